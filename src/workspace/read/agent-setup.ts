import type { AgentSetup } from '../../compile/readers';
import { plainText } from '../../formats/text';
import { resolveLinks } from '../../io/links';
import type { Root } from '../../io/root';
import type { Scope } from '../../model/config';
import type { InPlaceItem } from '../../model/item';
import type { DiskReader } from '../../model/output';
import { joinPath } from '../../model/paths';
import { unlessBadInput } from '../../model/problem';
import { handWrittenText } from '../../plan/block/markers';
import { isOurLink } from '../../plan/link';
import type { LockEntry } from '../../plan/lock-entry';
import { theirEntries } from '../../plan/settings/file-list';
import { CHANNELS_IN, STORES_IN, joinedPaths, nativeAt } from '../../targets/lookup';
import { TARGETS_IN } from '../../targets/registry';
import type { FileList } from '../../targets/types';
import { holdsOnlyShares } from './shared-blocks';
import { canLink } from './symlinks';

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

/** Adds what placing has to know of the items in place. A link of ours is an output, and no part of the set-up. */
export function setupAround(
  items: InPlaceItem[],
  setup: AgentSetup,
  root: Root,
  read: DiskReader,
  lock: ReadonlyMap<string, LockEntry[]>,
  scope: Scope,
): AgentSetup {
  const isTaken = (path: string): boolean => {
    const disk = read(path);
    const target = disk.type === 'link' ? disk.target : disk.type === 'file' && plainText(disk.bytes);
    return disk.type !== 'none' && !(target && isOurLink(target, lock.get(path)));
  };
  const dirs = new Set(['', ...items.flatMap(({ dir }) => dir ?? [])]);
  const mains = [...dirs].flatMap((dir) => joinedPaths(scope).map((name) => joinPath(dir, name)));
  // An item that is off counts too, or a file of ours would hide it once it is back.
  const paths = items.flatMap(({ inPlace }) => inPlace.paths);
  const ids = new Set(items.map(({ id }) => id));
  const hides = (path: string): boolean =>
    isTaken(path) && !holdsOnlyShares(read(path), lock.get(path), (id) => ids.has(id));
  // What is off comes back to its paths.
  const held = new Set(
    items.flatMap(({ inPlace }) => (inPlace.isOff ? [...inPlace.paths, ...inPlace.pointers] : [])),
  );
  const taken = new Set(mains.filter((path) => isTaken(path) || held.has(path)));
  const fallbacks = TARGETS_IN[scope].flatMap(({ id, fallbacks: all = [] }) =>
    all
      .filter(
        ({ path, unless }) =>
          !unless.some(hides) && paths.some((each) => nativeAt(each)?.channel.path === path),
      )
      .slice(0, 1)
      .map(({ path }) => [id, path] as const),
  );
  return {
    ...setup,
    links: new Map([...setup.links].filter(([path]) => isTaken(path))),
    inPlace: { fallbacks: new Map(fallbacks), taken, canLink: canLink(root) },
  };
}
