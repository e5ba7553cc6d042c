import type { CustomTarget } from '../model/config';
import { isUnder } from '../model/paths';
import { TARGETS } from './registry';
import type { Read, StoreRead, Target } from './types';

/** The files and folders that we write for an agent. */
export function pathsOf({ reads, stores = [] }: Target): string[] {
  const own = ({ borrowed }: Read | StoreRead): boolean => !borrowed;
  return [
    ...reads.filter((read) => own(read) && !read.channel.readOnly).map(({ channel }) => channel.path),
    ...stores.filter((read) => own(read) && !read.readOnly).flatMap(({ store }) => store.files),
  ];
}

/**
 * The record of a custom target. Paths that are not moved stay shared with the built-in agent, so placing still sees
 * who reads whose files.
 */
export function customRecord({ id, name, like, paths, outputs }: CustomTarget): Target {
  const blank: Target = {
    id,
    name,
    evidence: 'second-hand',
    detectPaths: [],
    reads: [],
    sameSkill: 'unknown',
    templates: outputs,
  };
  const base = TARGETS.find((target) => target.id === like);
  if (!base) return blank;

  const moved = (path: string): string => {
    const [from] = Object.keys(paths)
      .filter((each) => isUnder(path, each))
      .sort((a, b) => b.length - a.length);
    return from === undefined ? path : (paths[from] ?? '') + path.slice(from.length);
  };
  const reads = base.reads
    .filter(({ borrowed, channel }) => !borrowed && !channel.readOnly)
    .filter(
      ({ listed, channel: { path } }) =>
        !listed ||
        moved(path) !== path ||
        base.list?.defaults.includes(path) !== false ||
        base.reads.length === 1,
    )
    .map((read): Read => {
      const path = moved(read.channel.path);
      // A nested file would be looked for under its whole new path.
      return path === read.channel.path
        ? { ...read, listed: undefined }
        : { channel: { ...read.channel, path, movedFrom: read.channel }, ignoresLinks: read.ignoresLinks };
    });
  const stores = (base.stores ?? [])
    .filter(({ borrowed, readOnly }) => !borrowed && !readOnly)
    .map(({ store }): StoreRead => {
      const [first, ...others] = store.files;
      return {
        store: moved(first) === first ? store : { ...store, files: [moved(first), ...others.map(moved)] },
      };
    });
  // Someone who names a new path wants it used, in place of the shared files for the same kind of item.
  const isMoved = ({ channel }: Read): boolean => channel.movedFrom !== undefined;
  const kept = reads.filter(
    (read) => isMoved(read) || !reads.some((other) => isMoved(other) && roleOf(other) === roleOf(read)),
  );
  const { manualSkill, scopedSkills, sameSkill } = base;
  return { ...blank, reads: kept, stores, manualSkill, scopedSkills, sameSkill };
}

function roleOf({ channel }: Read): string {
  return channel.type === 'joined' ? 'rules' : channel.type;
}
