import fs from 'node:fs';
import nodePath from 'node:path';
import { LIMITS, describeSize } from '../model/limits';
import { byText } from '../model/memoize';
import { NOTHING, type DiskEntry, type DiskReader } from '../model/output';
import { isSafePath, parentOf } from '../model/paths';
import { Failure } from '../model/problem';
import { byPathUntilTouched, currentPass, lookAt, readNames, readWhole } from './cache/file-cache';
import { endTrace } from './cache/trace';

export function absolute(root: string, path: string): string {
  return absoluteIn(root)(path);
}

// Joining is slow, and only a path that may climb, or Windows, needs it.
const absoluteIn = byText((root) =>
  byText((path): string =>
    nodePath.sep === '/' && path !== '' && !path.includes('..')
      ? `${root}/${path}`
      : nodePath.join(root, path),
  ),
);

/** Undefined for a place outside the workspace. */
export function relative(root: string, file: string): string | undefined {
  const path = nodePath.relative(root, file).split(nodePath.sep).join('/');
  return path === '..' || path.startsWith('../') || nodePath.isAbsolute(path) ? undefined : path;
}

const CAUSES: Record<string, string> = {
  EACCES: 'Permission denied. Check who owns it and its folder.',
  EPERM: 'Permission denied. Check who owns it, and close programs that have it open.',
  EBUSY: 'Another program has it open. Close that program.',
  EROFS: 'The disk is read-only. Work on a copy that can be written.',
  ENOSPC: 'The disk is full. Free some space.',
  EDQUOT: 'The disk quota is used up. Free some space.',
  EIO: 'The disk reported an error. Try again, and have the disk checked.',
  ELOOP: 'Its links form a loop. Remove one of them.',
  ENOENT: 'It does not exist, or is a link to nothing. Restore it, or remove the link.',
  ENAMETOOLONG: 'The name is too long for this disk. Shorten it.',
};

/** The cause of a failed disk call and the way out. Any other error is a bug, and is thrown on. */
export function explain(error: unknown): string {
  const { code, syscall, message } = error as NodeJS.ErrnoException;
  if (!code || !syscall) throw error;
  return CAUSES[code] ?? `${message}.`;
}

export function modeOf(stats: fs.Stats): number | undefined {
  return process.platform === 'win32' ? undefined : stats.mode & 0o777;
}

/** Reads without following any link. It remembers folders, so use one reader for one pass. */
export function diskReader(root: string): DiskReader {
  return currentPass() ? lastingReader(root) : readerOf(root, once);
}

const lastingReader = byText((root) => byPathUntilTouched(readerOf(root, byPathUntilTouched)));

/** Asks `make` once about each path. */
export function once<Result>(make: (path: string) => Result): (path: string) => Result {
  const known = new Map<string, Result>();
  return (path) => {
    const result = known.get(path);
    if (result !== undefined || known.has(path)) return result as Result;
    const made = make(path);
    known.set(path, made);
    return made;
  };
}

function readerOf(root: string, remembering: typeof once): DiskReader {
  /** Undefined for a real folder, and otherwise what is true of everything in it. */
  const troubleWith = remembering((folder): DiskEntry | undefined =>
    folder === '' ? undefined : (troubleWith(parentOf(folder)) ?? inspectFolder(root, folder)),
  );
  return (path) => {
    if (!isSafePath(path)) {
      return { type: 'obstacle', reason: 'The path leaves the workspace or enters .git.' };
    }
    try {
      return troubleWith(parentOf(path)) ?? inspectFile(absolute(root, path));
    } catch (error) {
      throwIfDiskFails(error);
      return { type: 'obstacle', reason: explain(error) };
    }
  };
}

function inspectFolder(root: string, folder: string): DiskEntry | undefined {
  const place = absolute(root, folder);
  const stats = lookAt(place);
  if (!stats) return NOTHING;
  if (stats.isSymbolicLink()) return { type: 'behind-link', link: folder, target: fs.readlinkSync(place) };
  if (stats.isDirectory()) return undefined;
  return { type: 'obstacle', reason: `${folder} is a file, where a folder is needed. Move it away.` };
}

function inspectFile(file: string): DiskEntry {
  const stats = lookAt(file);
  if (!stats) return NOTHING;
  if (stats.isSymbolicLink()) return { type: 'link', target: fs.readlinkSync(file) };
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
  return { type: 'file', bytes: readWhole(file, stats), mode: modeOf(stats), modified: stats.mtimeMs };
}

/** Sorted, and empty for anything that is not a folder we can read. */
export function listFolder(root: string, folder: string): fs.Dirent[] {
  try {
    return readNames(absolute(root, folder));
  } catch (error) {
    throwIfDiskFails(error);
    return [];
  }
}

/** Files and links at any depth. Links are listed, not followed. */
export function filesUnder(
  root: string,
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

export function statOf(root: string, path: string): fs.Stats | undefined {
  try {
    return lookAt(absolute(root, path));
  } catch (error) {
    throwIfDiskFails(error);
    return undefined;
  }
}

/** A failing disk must not pass for an empty one, nor for one file that cannot be read. It stops the operation. */
export function throwIfDiskFails(error: unknown): void {
  if (!['ENOENT', 'ENOTDIR', 'ENOTEMPTY'].includes((error as NodeJS.ErrnoException).code ?? '')) endTrace();
  if (['EIO', 'EMFILE', 'ENFILE', 'ENOMEM', 'ESTALE'].includes((error as NodeJS.ErrnoException).code ?? '')) {
    throw error;
  }
}

/** Gives a failed disk call that nobody has explained its file, cause and way out. Other errors stay as they are. */
export function asFailure(error: unknown): unknown {
  const { syscall, path } = error as NodeJS.ErrnoException;
  return syscall ? new Failure('refused', `${path ?? syscall}: ${explain(error)}`) : error;
}

/** Without its own records Ruledeck cannot write safely, so a failure here stops the operation. */
export function orRefuse<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw new Failure('refused', `${path}: ${explain(error)}`);
  }
}
