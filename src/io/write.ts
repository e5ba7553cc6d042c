import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import { sameBytes } from '../formats/text';
import type { Change, DiskEntry, Stored } from '../model/output';
import { TEMPORARY_ENDING, foldersAbove, joinPath, parentOf } from '../model/paths';
import { Failure } from '../model/problem';
import { diskReader } from './disk';
import { explain, throwIfDiskFails } from './disk-errors';
import { absolute, type Root } from './root';

const WRITER = randomUUID().slice(0, 8);

interface Applied {
  /** By path: why the change was not made. */
  failures: Map<string, string>;
  createdFolders: string[];
}

export interface WriteOptions {
  /** Whether a folder that a removal left empty may go too. */
  mayPrune: (folder: string) => boolean;
  /** Skips the remaining changes after a failure, for changes that build on each other. */
  stopsAtFailure?: boolean;
  onProgress?: (done: number, total: number) => void;
}

/** A reader sees the old file or the new one, never half of one. */
export function writeAtomically(root: Root, path: string, bytes: Uint8Array, mode?: number): void {
  replace(root, path, (temporary) => {
    fs.writeFileSync(temporary, bytes, { flag: 'wx', mode });
    // The mode given above passed through the umask.
    if (mode !== undefined) fs.chmodSync(temporary, mode);
  });
}

function replace(root: Root, path: string, create: (temporary: string) => void): void {
  const temporary = absolute(root, joinPath(parentOf(path), `.${WRITER}${TEMPORARY_ENDING}`));
  try {
    create(temporary);
    patiently(() => fs.renameSync(temporary, absolute(root, path)));
  } catch (error) {
    fs.rmSync(temporary, { force: true });
    throw error;
  }
}

const BUSY_WAITS_MS = [10, 40, 150, 400];

/** On Windows, a virus scanner or an indexer that has a file open blocks its renaming for a moment. */
function patiently(work: () => void): void {
  for (const wait of BUSY_WAITS_MS) {
    try {
      work();
      return;
    } catch (error) {
      const { code = '' } = error as NodeJS.ErrnoException;
      if (!['EBUSY', 'EPERM', ...(process.platform === 'win32' ? ['EACCES'] : [])].includes(code)) {
        throw error;
      }
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, wait);
    }
  }
  work();
}

/** Makes each change only if the path still holds what the plan saw. One failure does not stop the rest. */
export function applyChanges(
  root: Root,
  changes: Change[],
  { mayPrune, stopsAtFailure, onProgress }: WriteOptions,
): Applied {
  const applied: Applied = { failures: new Map(), createdFolders: [] };
  let done = 0;
  const applyEach = (some: Change[]): void => {
    const read = diskReader(root);
    const realFolders = new Set<string>();
    for (const change of some) {
      root.cache.invalidate(change.path);
      try {
        const cause =
          stopsAtFailure && applied.failures.size > 0
            ? 'An earlier change failed.'
            : errorOf(read(change.path), change);
        if (cause) applied.failures.set(change.path, cause);
        else if (change.after.type === 'none') {
          patiently(() => fs.rmSync(absolute(root, change.path), { force: true }));
        } else {
          applied.createdFolders.push(...makeFolders(root, change.path, realFolders));
          put(root, change.path, change.after);
        }
      } catch (error) {
        applied.failures.set(change.path, explain(error));
      }
      root.cache.invalidate(change.path);
      onProgress?.(++done, changes.length);
    }
  };

  // Removals first: they free names that writes may need.
  const removals = changes.filter(({ after }) => after.type === 'none');
  applyEach(removals);
  pruneFolders(root, removals.flatMap(({ path }) => foldersAbove(path)).filter(mayPrune));
  applyEach(changes.filter(({ after }) => after.type !== 'none'));
  return applied;
}

function errorOf(now: DiskEntry, { before: expected, modeIsOurs }: Change): string | undefined {
  if (now.type === 'obstacle') return now.reason;
  if (now.type === 'behind-link') return `${now.link} is a link, and Ruledeck never writes through one.`;
  if (now.type === 'file' && ((now.mode ?? 0o200) & 0o200) === 0 && !modeIsOurs) {
    return 'It is read-only. Make it writable.';
  }
  const isUnchanged =
    now.type === 'none' ||
    (now.type === 'link' && expected.type === 'link' && now.target === expected.target) ||
    (now.type === 'file' && expected.type === 'file' && sameBytes(now.bytes, expected.bytes));
  return isUnchanged ? undefined : 'It changed while Ruledeck was working, and was left alone. Try again.';
}

function makeFolders(root: Root, path: string, known: Set<string>): string[] {
  return foldersAbove(path).filter((folder) => {
    if (known.has(folder)) return false;
    const isNew = fs.mkdirSync(absolute(root, folder), { recursive: true }) !== undefined;
    known.add(folder);
    return isNew;
  });
}

function put(root: Root, path: string, content: Exclude<Stored, { type: 'none' }>): void {
  if (content.type === 'file') {
    writeAtomically(root, path, content.bytes, content.mode);
  } else {
    replace(root, path, (temporary) => fs.symlinkSync(content.target, temporary));
  }
}

/**
 * Whether `folder` is a dot folder or lies in one. Any other folder is someone's code, even if our file was all that it
 * held.
 */
export const isAgentsFolder = (folder: string): boolean => /(^|\/)\./.test(folder);

/** Removes the empty ones of `folders`, but never one behind a link. */
export function pruneFolders(root: Root, folders: string[]): void {
  const read = diskReader(root);
  for (const folder of [...new Set(folders)].sort((a, b) => b.length - a.length)) {
    if (read(`${folder}/${TEMPORARY_ENDING}`).type !== 'none') continue;
    try {
      fs.rmdirSync(absolute(root, folder));
      root.cache.invalidate(folder);
    } catch (error) {
      // Any other error means that the folder is not empty, and so not ours to remove.
      throwIfDiskFails(error);
    }
  }
}

/** Applies changes that only add, and that no `undo` should take back. */
export function applyOutsideHistory(root: Root, changes: Change[]): void {
  const [failure] = applyChanges(root, changes, { mayPrune: () => false, stopsAtFailure: true }).failures;
  if (failure) throw new Failure('refused', failure.join(': '));
}
