import fs from 'node:fs';
import { hashOf } from '../../formats/hash';
import { filesUnder, statOf } from '../../io/disk';
import { orRefuse } from '../../io/disk-errors';
import { absolute, type Root } from '../../io/root';
import type { Config } from '../../model/config';
import type { DiskReader } from '../../model/output';
import { PRIVATE_FOLDER } from '../../model/paths';
import { entriesOfType } from '../../plan/lock-entry';
import type { Lockfile } from '../../plan/workspace';

// What `mode: symlink` has to ask the disk.

/** While this file exists, this machine gets copies. */
const NO_LINKS_FILE = `${PRIVATE_FOLDER}/no-links`;

export function wantsLinks(root: Root, { mode }: Config): boolean {
  return mode === 'symlink' && canLink(root);
}

export function canLink(root: Root): boolean {
  return !statOf(root, NO_LINKS_FILE);
}

/**
 * Call after a link could not be made. Tests whether any link can be, and if not writes NO_LINKS_FILE and returns true.
 */
export function fallBackToCopies(root: Root): boolean {
  const file = absolute(root, NO_LINKS_FILE);
  try {
    fs.symlinkSync('.', `${file}-probe`);
    fs.unlinkSync(`${file}-probe`);
    return false;
  } catch {
    orRefuse(NO_LINKS_FILE, () =>
      fs.writeFileSync(file, 'Links failed here, so outputs are copies. Delete this to try again.\n'),
    );
    return true;
  }
}

/** A link may replace a folder only if each file in the folder is an untouched output or an imported original. */
export function isClearable(
  root: Root,
  folder: string,
  { byPath, importedOriginals }: Lockfile,
  read: DiskReader,
): boolean {
  if (!statOf(root, folder)?.isDirectory()) return true;
  const files = filesUnder(root, folder);
  const isOurs = (path: string): boolean => {
    const disk = read(path);
    return (
      disk.type === 'file' &&
      [...entriesOfType(byPath.get(path), 'content'), ...(importedOriginals.get(path) ?? [])].some(
        ({ hash }) => hash === hashOf(disk.bytes),
      )
    );
  };
  return files.length > 0 && files.every(isOurs);
}
