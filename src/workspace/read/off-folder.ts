import { isEnabled } from '../../compile/select';
import { isPersonal } from '../../importer/copy';
import { diskReader, filesUnder } from '../../io/disk';
import type { Root } from '../../io/root';
import type { LocalToggles } from '../../model/config';
import { OFF_FOLDER, offPath } from '../../model/in-place';
import type { InPlaceItem } from '../../model/item';
import type { DiskReader, Stored } from '../../model/output';
import { DEPENDENCY_FOLDERS, isJunk, isSafePath, parentOf } from '../../model/paths';
import { unlessBadInput } from '../../model/problem';
import { isJoinedAt } from '../../plan/in-place/held-text';
import {
  ENTRY_LIST_ENDING,
  OFF_GITIGNORE,
  entriesOff,
  withAllEntries,
  type Move,
} from '../../plan/in-place/moves';
import { diskView, type Overrides } from './disk-view';
import { ignoredPaths } from './git-ignored';

// What lies in the off folder, and what has to go there or come back.

export function offFiles(root: Root): string[] {
  return filesUnder(root, OFF_FOLDER, isJunk);
}

/** The disk with every item switched on, which is where items are looked for. */
export function withAllOn(root: Root): Overrides {
  const read = diskReader(root);
  const all = offFiles(root);
  const paths = all
    .filter(
      (path) =>
        path !== OFF_GITIGNORE &&
        !(path.endsWith(ENTRY_LIST_ENDING) && all.includes(path.slice(0, -ENTRY_LIST_ENDING.length))),
    )
    .map((path) => path.slice(OFF_FOLDER.length + 1))
    .filter(isSafePath);
  return new Map(
    paths.flatMap((path): [string, Stored][] => {
      const isSettings = all.includes(offPath(path) + ENTRY_LIST_ENDING);
      const stored = isSettings ? unlessBadInput(() => withAllEntries(read, path)) : read(offPath(path));
      return stored?.type === 'file' || stored?.type === 'link' ? [[path, stored]] : [];
    }),
  );
}

export function liesInOffFolder(
  {
    inPlace: {
      holders: [source],
      owner,
    },
  }: InPlaceItem,
  read: DiskReader,
): boolean {
  if (owner) return false;
  if (!source.entries) return read(offPath(source.path)).type !== 'none';
  const off = entriesOff(read, source.path);
  return source.entries.some((identity) => off.has(identity));
}

/** A move for each item that is to be off, or has files in the off folder. What git ignores never moves there. */
export function movesFor(root: Root, items: InPlaceItem[], local: LocalToggles): Move[] {
  const read = diskReader(root);
  const inOffFolder = offFiles(root).map((path) => path.slice(OFF_FOLDER.length + 1));
  const moves = items
    .filter(({ inPlace }) => inPlace.sharing && !inPlace.owner)
    .filter((item) => !isEnabled(item, local) || inOffFolder.length > 0)
    .map((item) => moveOf(root, item, !isEnabled(item, local), items, inOffFolder))
    .filter(
      ({ toOff, files, aliases, entries }) =>
        toOff ||
        [...files, ...aliases, ...entries.map(([path]) => path)].some((path) => inOffFolder.includes(path)),
    );
  const pathsOf = ({ files, aliases, entries }: Move): string[] => [
    ...files,
    ...aliases,
    ...entries.map(([path]) => path),
  ];
  const leaving = moves.filter(({ toOff }) => toOff).flatMap(pathsOf);
  const pending = leaving.filter((path) => read(path).type !== 'none' && !inOffFolder.includes(path));
  const ignored = pending.length > 0 ? ignoredPaths(root, pending) : new Set<string>();
  const mayMove = (path: string): boolean => !ignored.has(path);
  return moves
    .filter((move) => !move.toOff || mayMove(pathsOf(move)[0] ?? ''))
    .map((move) => ({
      ...move,
      files: move.files.filter(mayMove),
      aliases: move.aliases.filter(mayMove),
      entries: move.entries.filter(([path]) => mayMove(path)),
    }));
}

function moveOf(
  root: Root,
  item: InPlaceItem,
  toOff: boolean,
  items: InPlaceItem[],
  inOffFolder: string[],
): Move {
  const { links, pointers } = item.inPlace;
  const holders = item.inPlace.holders.filter(({ role }) => role !== 'copy');
  const inFiles = holders.filter(({ entries }) => !entries);
  const sideFiles = (item.kind === 'skill' ? holders : []).flatMap(({ path }) => [
    ...filesUnder(
      root,
      parentOf(path),
      (name) => isJunk(name) || DEPENDENCY_FOLDERS.includes(name) || isPersonal(name),
    ),
    ...inOffFolder.filter((each) => each.startsWith(`${parentOf(path)}/`)),
  ]);
  // A pointer to several items stays for the others.
  const own = pointers.filter(
    (path) => !items.some((other) => other !== item && other.inPlace.pointers.includes(path)),
  );
  const view = diskView(root);
  const aliases = [
    ...links,
    ...own.flatMap((path) => [
      path,
      ...(view.at(path)?.type === 'link' ? [view.resolve(path).realPath ?? path] : []),
    ]),
  ];
  const joined = inFiles
    .filter(({ foundAt }) => item.kind === 'ignore' || isJoinedAt(foundAt))
    .map(({ path }) => path);
  return {
    item: item.id,
    toOff,
    files: [...new Set([...inFiles.map(({ path }) => path), ...sideFiles])],
    aliases: [...new Set(aliases)],
    joined: [...joined, ...own.filter(isJoinedAt)],
    entries: holders.flatMap(({ path, entries }): Move['entries'] => (entries ? [[path, entries]] : [])),
  };
}
