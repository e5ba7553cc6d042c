import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import type { Change, DiskEntry, Stored } from '../model/output';
import { TEMPORARY_ENDING, foldersAbove, joinPath, parentOf } from '../model/paths';
import { Failure } from '../model/problem';
import { sameBytes } from '../source/text';
import { absolute, diskReader, explain } from './disk';

const WRITER = randomUUID().slice(0, 8);

export interface Applied {
  /** By path: why its change was not made. */
  failures: Map<string, string>;
  createdFolders: string[];
}

export interface WriteOptions {
  /** Whether a folder that a removal left empty may go too. */
  mayPrune: (folder: string) => boolean;
  onProgress?: (done: number, total: number) => void;
}

/** A reader sees the old file or the new one, never half of one. */
export function writeAtomically(root: string, path: string, bytes: Uint8Array, mode?: number): void {
  replace(root, path, (temporary) => {
    fs.writeFileSync(temporary, bytes, { flag: 'wx', mode });
    // The mode given above passed through the umask.
    if (mode !== undefined) fs.chmodSync(temporary, mode);
  });
}

function replace(root: string, path: string, create: (temporary: string) => void): void {
  const temporary = absolute(root, joinPath(parentOf(path), `.${WRITER}${TEMPORARY_ENDING}`));
  try {
    create(temporary);
    fs.renameSync(temporary, absolute(root, path));
  } catch (error) {
    fs.rmSync(temporary, { force: true });
    throw error;
  }
}

/** Makes each change only if the path still holds what the plan saw. One failure does not stop the rest. */
export function applyChanges(
  root: string,
  changes: Change[],
  { mayPrune, onProgress }: WriteOptions,
): Applied {
  const applied: Applied = { failures: new Map(), createdFolders: [] };
  let done = 0;
  const applyEach = (some: Change[]): void => {
    const read = diskReader(root);
    const realFolders = new Set<string>();
    for (const change of some) {
      try {
        const fault = faultOf(read(change.path), change.before);
        if (fault) applied.failures.set(change.path, fault);
        else if (change.after.type === 'none') fs.rmSync(absolute(root, change.path), { force: true });
        else {
          applied.createdFolders.push(...makeFolders(root, change.path, realFolders));
          put(root, change.path, change.after);
        }
      } catch (error) {
        applied.failures.set(change.path, explain(error));
      }
      onProgress?.(++done, changes.length);
    }
  };

  // Removals first: they free names that writes may need.
  const removals = changes.filter(({ after }) => after.type === 'none');
  applyEach(removals);
  pruneFolders(
    root,
    removals.filter(({ path }) => !applied.failures.has(path)),
    mayPrune,
  );
  applyEach(changes.filter(({ after }) => after.type !== 'none'));
  return applied;
}

function faultOf(now: DiskEntry, expected: Stored): string | undefined {
  if (now.type === 'obstacle') return now.reason;
  if (now.type === 'behind-link') return `${now.link} is a link, and Ruledeck never writes through one.`;
  const isUnchanged =
    now.type === 'none' ||
    (now.type === 'link' && expected.type === 'link' && now.target === expected.target) ||
    (now.type === 'file' && expected.type === 'file' && sameBytes(now.bytes, expected.bytes));
  return isUnchanged ? undefined : 'It changed while Ruledeck was working, and was left alone. Try again.';
}

function makeFolders(root: string, path: string, known: Set<string>): string[] {
  return foldersAbove(path).filter((folder) => {
    if (known.has(folder)) return false;
    const isNew = fs.mkdirSync(absolute(root, folder), { recursive: true }) !== undefined;
    known.add(folder);
    return isNew;
  });
}

function put(root: string, path: string, content: Exclude<Stored, { type: 'none' }>): void {
  if (content.type === 'file') {
    writeAtomically(root, path, content.bytes, content.mode);
  } else {
    replace(root, path, (temporary) => fs.symlinkSync(content.target, temporary));
  }
}

function pruneFolders(root: string, removals: Change[], mayPrune: (folder: string) => boolean): void {
  const folders = [...new Set(removals.flatMap(({ path }) => foldersAbove(path)))].filter(mayPrune);
  for (const folder of folders.sort((a, b) => b.length - a.length)) {
    try {
      fs.rmdirSync(absolute(root, folder));
    } catch {
      // Not empty, so not ours to remove.
    }
  }
}

/** For what only adds, and that no `undo` should take back. */
export function applyOutsideHistory(root: string, changes: Change[]): void {
  const [failure] = applyChanges(root, changes, { mayPrune: () => false }).failures;
  if (failure) throw new Failure('refused', failure.join(': '));
}
