import fs from 'node:fs';
import nodePath from 'node:path';
import type { Surroundings } from '../compile/readers';
import type { Config } from '../model/config';
import type { DiskEntry } from '../model/output';
import { unlessBadInput } from '../model/problem';
import { rememberer } from '../model/remember';
import { openEnvelope, textOutside, usualBlock } from '../plan/envelope';
import { theirEntries } from '../plan/list';
import type { LockEntry } from '../plan/lock';
import { tryDecode, withLf } from '../source/text';
import { CHANNELS_IN, STORES_IN } from '../targets/locations';
import { TARGETS_IN } from '../targets/records';
import type { FileList } from '../targets/types';
import { absolute, relative, statOf, type DiskReader } from './disk';
import { endTrace } from './trace';

export function joinedPaths(scope: Config['scope']): string[] {
  return CHANNELS_IN[scope].filter(({ type }) => type === 'joined').map(({ path }) => path);
}

export function readSurroundings(
  root: string,
  read: DiskReader,
  lock: ReadonlyMap<string, LockEntry[]>,
  scope: Config['scope'],
): Surroundings {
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

const rememberHandWritten = rememberer<string>();

export function handWrittenText(entry: DiskEntry): string {
  if (entry.type !== 'file') return '';
  return rememberHandWritten(entry.bytes, [], () => {
    const text = tryDecode(entry.bytes)?.text ?? '';
    return withLf(unlessBadInput(() => textOutside(usualBlock(text) ?? openEnvelope(text))) ?? text);
  });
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
