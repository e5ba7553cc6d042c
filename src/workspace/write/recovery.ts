import fs from 'node:fs';
import { diskReader, listFolder } from '../../io/disk';
import { orRefuse } from '../../io/disk-errors';
import { absolute, type Root } from '../../io/root';
import { applyChanges, isAgentsFolder, pruneFolders, writeAtomically } from '../../io/write';
import {
  LOCK_FILE,
  PRIVATE_FOLDER,
  SOURCE_FOLDER,
  TEMPORARY_ENDING,
  foldersAbove,
  joinPath,
  parentOf,
} from '../../model/paths';
import { Failure } from '../../model/problem';
import type { LockEntry } from '../../plan/lock-entry';
import { formatLock, parseLock } from '../../plan/lockfile';
import { INTENT_FILE, readIntent } from '../read/lockfile';
import { lastJournal, type RecordedChange } from './history';

// What lets the next run finish after one that was killed, or whose disk failed.

export function saveIntent(root: Root, entries: LockEntry[]): void {
  const bytes =
    entries.length > 0 && formatLock([...readIntent(root), ...entries], 'What Ruledeck is about to write.');
  if (bytes) orRefuse(INTENT_FILE, () => writeAtomically(root, INTENT_FILE, bytes));
}

export function dropIntent(root: Root): void {
  fs.rmSync(absolute(root, INTENT_FILE), { force: true });
}

/**
 * Moves the intent of an earlier run into the lock, so that an undo of this run keeps those entries. The intent stays
 * if the lock cannot be written.
 */
export function settleIntent(root: Root): void {
  const intent = readIntent(root);
  const before = diskReader(root)(LOCK_FILE);
  if (intent.length === 0 || (before.type !== 'file' && before.type !== 'none')) return;
  const bytes = formatLock([...(before.type === 'file' ? parseLock(before.bytes).entries : []), ...intent]);
  const changes = bytes ? [{ path: LOCK_FILE, before, after: { type: 'file' as const, bytes } }] : [];
  if (applyChanges(root, changes, { mayPrune: () => false }).failures.size === 0) dropIntent(root);
}

/**
 * Removes the temporary files and empty folders of a run that died. The history names every path that the run may have
 * touched, except for `init`, which has no history and writes in the source folder.
 */
export function sweep(root: Root, isAfterCrash: boolean): void {
  const changes = isAfterCrash ? lastChanges(root) : [];
  const folders = [
    SOURCE_FOLDER,
    PRIVATE_FOLDER,
    `${PRIVATE_FOLDER}/history`,
    ...changes.map(({ path }) => parentOf(path)),
  ];
  const read = diskReader(root);
  for (const folder of new Set(folders)) {
    const paths = listFolder(root, folder).flatMap(({ name }) =>
      name.endsWith(TEMPORARY_ENDING) ? joinPath(folder, name) : [],
    );
    for (const path of paths.filter((each) => ['file', 'link'].includes(read(each).type))) {
      fs.rmSync(absolute(root, path), { force: true });
    }
  }
  const comeOrGo = changes.filter(({ before, after }) => before.type === 'none' || after.type === 'none');
  pruneFolders(root, comeOrGo.flatMap(({ path }) => foldersAbove(path)).filter(isAgentsFolder));
}

function lastChanges(root: Root): RecordedChange[] {
  try {
    return lastJournal(root)?.record.changes ?? [];
  } catch (error) {
    // `undo` reports a damaged history.
    if (error instanceof Failure) return [];
    throw error;
  }
}
