import type { AgentSetup } from '../../compile/readers';
import { resolveLinks } from '../../io/links';
import type { Root } from '../../io/root';
import type { Scope } from '../../model/config';
import type { DiskReader } from '../../model/output';
import { unlessBadInput } from '../../model/problem';
import { handWrittenText } from '../../plan/block/markers';
import type { LockEntry } from '../../plan/lock-entry';
import { theirEntries } from '../../plan/settings/file-list';
import { CHANNELS_IN, STORES_IN, joinedPaths } from '../../targets/lookup';
import { TARGETS_IN } from '../../targets/registry';
import type { FileList } from '../../targets/types';

export function readAgentSetup(
  root: Root,
  read: DiskReader,
  lock: ReadonlyMap<string, LockEntry[]>,
  scope: Scope,
): AgentSetup {
  const hiding = TARGETS_IN[scope].flatMap(({ reads }) => reads.flatMap(({ hiddenBy }) => hiddenBy ?? []));
  const links = new Map<string, string>();
  for (const { path } of CHANNELS_IN[scope]) {
    // `read` hides a link that import has taken, so that link counts as gone.
    if (read(path).type === 'link') links.set(path, resolveLinks(root, path).realPath ?? '');
  }
  const handWritten = new Map<string, string>();
  for (const path of [...joinedPaths(scope), ...hiding]) {
    const text = handWrittenText(read(path), root.memo);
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
