import fs from 'node:fs';
import nodePath from 'node:path';
import type { AgentSetup } from '../../compile/readers';
import { endTrace } from '../../io/cache/trace';
import { absolute, relative, statOf } from '../../io/disk';
import type { Config } from '../../model/config';
import type { DiskReader } from '../../model/output';
import { unlessBadInput } from '../../model/problem';
import { handWrittenText } from '../../plan/block/markers';
import type { LockEntry } from '../../plan/lockfile';
import { theirEntries } from '../../plan/settings/file-list';
import { CHANNELS_IN, STORES_IN, joinedPaths } from '../../targets/lookup';
import { TARGETS_IN } from '../../targets/registry';
import type { FileList } from '../../targets/types';

export function readAgentSetup(
  root: string,
  read: DiskReader,
  lock: ReadonlyMap<string, LockEntry[]>,
  scope: Config['scope'],
): AgentSetup {
  const hiding = TARGETS_IN[scope].flatMap(({ reads }) => reads.flatMap(({ hiddenBy }) => hiddenBy ?? []));
  const links = new Map<string, string>();
  for (const { path } of CHANNELS_IN[scope]) {
    // A link that import has taken is as good as gone.
    const end = read(path).type === 'link' ? linkEnd(root, path) : undefined;
    if (end !== undefined) links.set(path, end);
  }
  const handWritten = new Map<string, string>();
  for (const path of [...joinedPaths(scope), ...hiding]) {
    const text = handWrittenText(read(path));
    if (text) handWritten.set(path, text);
  }
  const lists = new Map(
    TARGETS_IN[scope].flatMap(({ id, list }) => (list ? [[id, readList(list, read, lock)] as const] : [])),
  );
  const spellings = STORES_IN[scope]
    .filter(({ files, dialect }) => files.length > 1 && !dialect.join)
    .flatMap(({ files }) => files);
  return {
    links,
    handWritten,
    lists,
    existing: new Set(spellings.filter((path) => read(path).type !== 'none')),
  };
}

/** Where a link ends up, also when nothing is there yet. Empty for a place outside the workspace. */
export function linkEnd(root: string, path: string, hopsLeft = 8): string | undefined {
  if (!statOf(root, path)?.isSymbolicLink()) return undefined;
  endTrace();
  const realRoot = fs.realpathSync(root);
  const link = absolute(realRoot, path);
  const end = relative(realRoot, nodePath.resolve(link, '..', fs.readlinkSync(link))) ?? '';
  return (end && hopsLeft > 0 ? linkEnd(root, end, hopsLeft - 1) : undefined) ?? end;
}

function readList(
  list: FileList,
  read: DiskReader,
  lock: ReadonlyMap<string, LockEntry[]>,
): { file: string; entries?: string[] } {
  const file = list.files.find((path) => read(path).type !== 'none') ?? list.files[0];
  const disk = read(file);
  return {
    file,
    entries:
      disk.type === 'file' ? unlessBadInput(() => theirEntries(list, lock.get(file) ?? [], disk)) : undefined,
  };
}
