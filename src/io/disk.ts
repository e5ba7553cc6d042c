import fs from 'node:fs';
import nodePath from 'node:path';
import { LIMITS, describeSize } from '../model/limits';
import { once } from '../model/memoize';
import { NOTHING, type DiskEntry, type DiskReader } from '../model/output';
import { isSafePath, parentOf } from '../model/paths';
import { explain, throwIfDiskFails } from './disk-errors';
import { cachedByPath, type Root } from './root';

/** The path from `folder` to `file`, with `/` as the separator. Undefined if `file` is outside `folder`. */
export function relative(folder: string, file: string): string | undefined {
  const path = nodePath.relative(folder, file).split(nodePath.sep).join('/');
  return path === '..' || path.startsWith('../') || nodePath.isAbsolute(path) ? undefined : path;
}

export function modeOf(stats: fs.Stats): number | undefined {
  return process.platform === 'win32' ? undefined : stats.mode & 0o777;
}

/** The folder's entries, sorted by name. Empty for anything that is not a folder we can read. */
export function listFolder(root: Root, folder: string): fs.Dirent[] {
  try {
    return root.cache.list(folder);
  } catch (error) {
    throwIfDiskFails(error);
    return [];
  }
}

/** The paths of the files and links in `folder`, at any depth. Links are listed, not followed. */
export function filesUnder(
  root: Root,
  folder: string,
  skips: (name: string) => boolean = () => false,
): string[] {
  return listFolder(root, folder)
    .filter(({ name }) => !skips(name))
    .flatMap((entry) => {
      const path = `${folder}/${entry.name}`;
      return entry.isDirectory() ? filesUnder(root, path, skips) : [path];
    });
}

export function statOf(root: Root, path: string): fs.Stats | undefined {
  try {
    return root.cache.stat(path);
  } catch (error) {
    throwIfDiskFails(error);
    return undefined;
  }
}

/** Reads without following any link. A reader looks at each folder once, so use a new one after a write. */
export function diskReader(root: Root): DiskReader {
  if (root.cache.isInPass) return (path) => cachedEntry(root, path);
  const troubleWith = once((folder): DiskEntry | undefined => inspectFolder(root, folder, troubleWith));
  return (path) => inspectPath(root, path, troubleWith);
}

/** Gives undefined for a real folder, and otherwise the entry that holds for every path below `folder`. */
type TroubleFinder = (folder: string) => DiskEntry | undefined;

const cachedTrouble = cachedByPath((root, folder): DiskEntry | undefined =>
  inspectFolder(root, folder, (parent) => cachedTrouble(root, parent)),
);
const cachedEntry = cachedByPath((root, path) =>
  inspectPath(root, path, (folder) => cachedTrouble(root, folder)),
);

function inspectPath(root: Root, path: string, troubleWith: TroubleFinder): DiskEntry {
  if (!isSafePath(path)) return { type: 'obstacle', reason: 'The path leaves the workspace or enters .git.' };
  try {
    return troubleWith(parentOf(path)) ?? inspectFile(root, path);
  } catch (error) {
    throwIfDiskFails(error);
    return { type: 'obstacle', reason: explain(error) };
  }
}

function inspectFolder({ cache }: Root, folder: string, troubleWith: TroubleFinder): DiskEntry | undefined {
  if (folder === '') return undefined;
  const above = troubleWith(parentOf(folder));
  if (above) return above;
  const stats = cache.stat(folder);
  if (!stats) return NOTHING;
  if (stats.isSymbolicLink()) {
    return { type: 'behind-link', link: folder, target: cache.readLink(folder, stats) };
  }
  if (stats.isDirectory()) return undefined;
  return { type: 'obstacle', reason: `${folder} is a file, where a folder is needed. Move it away.` };
}

function inspectFile({ cache }: Root, path: string): DiskEntry {
  const stats = cache.stat(path);
  if (!stats) return NOTHING;
  if (stats.isSymbolicLink()) return { type: 'link', target: cache.readLink(path, stats) };
  if (!stats.isFile()) {
    const what = stats.isDirectory() ? 'a folder' : 'a special file';
    return { type: 'obstacle', reason: `It is ${what}, where a plain file is needed. Move it away.` };
  }
  if (stats.size > LIMITS.assetBytes) {
    return {
      type: 'obstacle',
      reason: `It is over the limit of ${describeSize(LIMITS.assetBytes)}. Move it away.`,
    };
  }
  return { type: 'file', bytes: cache.read(path, stats), mode: modeOf(stats), modified: stats.mtimeMs };
}
