import { posix } from 'node:path';
import { listFolder, modeOf, statOf } from '../../io/disk';
import { resolveLinks, type Resolved } from '../../io/links';
import type { Root } from '../../io/root';
import type { Stored } from '../../model/output';
import { baseOf, compareText, foldersAbove, isSafePath, joinPath, parentOf } from '../../model/paths';
import type { FilePlan } from '../../plan/state';
import { nativeAt } from '../../targets/lookup';

/** By path: what is taken to be there, in place of what the disk has. */
export type Overrides = ReadonlyMap<string, Stored>;

export type ViewEntry =
  | { type: 'folder' | 'link' | 'special' }
  | { type: 'file'; size: number; mode?: number; read: () => Uint8Array };

/** The disk as it is, or as it would be after a sync, in a fresh clone, or with every item switched on. */
export interface DiskView {
  /** Does not follow a link at the end of `path`. */
  at(path: string): ViewEntry | undefined;
  resolve(path: string): Resolved;
  /** The sorted names in a folder, given by its real path. */
  list(folder: string): string[];
}

const LONGEST_LINK_TEXT = 400;

/** With `readsTextLinks`, a file that git checked out in place of a link counts as that link. */
export function diskView(root: Root, overrides: Overrides = new Map(), readsTextLinks = false): DiskView {
  const added = new Map<string, Set<string>>();
  for (const [path, { type }] of overrides) {
    for (const each of type === 'none' ? [] : [...foldersAbove(path), path]) {
      added.set(parentOf(each), (added.get(parentOf(each)) ?? new Set<string>()).add(baseOf(each)));
    }
  }
  const isCovered = (path: string): boolean =>
    overrides.size > 0 && [path, ...foldersAbove(path)].some((each) => overrides.has(each));

  const at: DiskView['at'] = (path) => {
    const stored = overrides.get(path);
    if (stored?.type === 'link') return { type: 'link' };
    if (stored?.type === 'file') {
      return { type: 'file', size: stored.bytes.length, mode: stored.mode, read: () => stored.bytes };
    }
    if (path === '') return { type: 'folder' };
    const stats = isCovered(path) ? undefined : statOf(root, path);
    if (!stats) return added.has(path) ? { type: 'folder' } : undefined;
    if (!stats.isFile()) {
      return { type: stats.isDirectory() ? 'folder' : stats.isSymbolicLink() ? 'link' : 'special' };
    }
    return { type: 'file', size: stats.size, mode: modeOf(stats), read: () => root.cache.read(path, stats) };
  };

  /** Where links are not allowed, git checks one out as a file that holds only its target. */
  const targetInText = (path: string): string | undefined => {
    const entry = readsTextLinks ? at(path) : undefined;
    if (entry?.type !== 'file' || entry.size > LONGEST_LINK_TEXT || !nativeAt(path)) return undefined;
    const text = Buffer.from(entry.read()).toString();
    const end = posix.join(parentOf(path), text).replace(/\/$/, '');
    const isLink = /^[^\s@]+$/.test(text) && end !== path && isSafePath(end) && at(end);
    return isLink ? posix.relative(`/${parentOf(path)}`, `/${end}`) : undefined;
  };

  const targetOf = (path: string, onDisk: string | undefined): string | undefined => {
    const stored = overrides.get(path);
    if (stored?.type === 'link') return stored.target;
    return (isCovered(path) ? undefined : onDisk) ?? targetInText(path);
  };

  return {
    at,
    resolve: (path) => resolveLinks(root, path, targetOf, added),
    list(folder) {
      const onDisk = isCovered(folder) ? [] : listFolder(root, folder).map(({ name }) => name);
      if (overrides.size === 0) return onDisk;
      return [...new Set([...onDisk, ...(added.get(folder) ?? [])])]
        .filter(
          (name) => overrides.get(joinPath(folder, name))?.type !== 'none' || at(joinPath(folder, name)),
        )
        .sort(compareText);
    },
  };
}

/** What the paths hold once `plans` are carried out. */
export function plannedFiles(plans: FilePlan[]): Map<string, Stored> {
  return new Map(plans.flatMap(({ changes }) => changes.map(({ path, after }) => [path, after])));
}
