import { isPersonal } from '../../importer/copy';
import { filesUnder } from '../../io/disk';
import { DEPENDENCY_FOLDERS, SKILL_FILE, baseOf, isJunk, isSafePath, parentOf } from '../../model/paths';
import type { OutputRef } from '../../model/report';
import { entriesOfType } from '../../plan/lock-entry';
import { isCredentialFile } from '../../plan/packs/layout';
import { itemOf } from '../../plan/state';
import { channelAmong, skillFolderAt } from '../../targets/lookup';
import type { DiskWorkspace } from '../../workspace/read/load';

/** A file that someone put into a generated skill. */
export interface AddedFile {
  path: string;
  /** The file's path inside the skill. */
  sideFile: string;
  /** The item that the skill was generated from. */
  item: string;
  isPersonal: boolean;
}

/** The files that people added to generated skills: only those at `outputRefs`, or all. */
export function findAddedFiles(
  { root, lock, compiled, targets, read }: DiskWorkspace,
  outputRefs?: OutputRef[],
): AddedFile[] {
  const known = new Set([
    ...lock.byPath.keys(),
    ...lock.importedOriginals.keys(),
    ...compiled.outputs.map(({ path }) => path),
  ]);
  const isAsked = (path: string): boolean => outputRefs?.some((outputRef) => outputRef.path === path) ?? true;
  const isMain = (path: string): boolean =>
    baseOf(path) === SKILL_FILE &&
    isSafePath(path) &&
    skillFolderAt(path, channelAmong(targets, path)) === parentOf(path);
  return [...lock.byPath].flatMap(([main, entries]) => {
    const [item] = isMain(main)
      ? entriesOfType(entries, 'content').flatMap(({ part }) => itemOf(part) ?? [])
      : [];
    // The files behind a link are someone else's.
    if (item === undefined || read(main).type === 'behind-link') return [];
    const folder = parentOf(main);
    return filesUnder(root, folder, (name) => isJunk(name) || DEPENDENCY_FOLDERS.includes(name))
      .filter((path) => !known.has(path) && isAsked(path))
      .map((path) => ({
        path,
        sideFile: path.slice(folder.length + 1),
        item,
        isPersonal: isPersonal(path) || isCredentialFile(path),
      }));
  });
}
