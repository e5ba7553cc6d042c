import fs from 'node:fs';
import { hashOf } from '../formats/hash';
import { sameBytes } from '../formats/text';
import { diskReader, filesUnder, listFolder, statOf } from '../io/disk';
import { absolute, type Root } from '../io/root';
import { applyChanges, pruneFolders, type WriteOptions } from '../io/write';
import { NOTHING, type Change, type DiskEntry, type Stored } from '../model/output';
import { LOCK_FILE, PRIVATE_FOLDER, SOURCE_FOLDER } from '../model/paths';
import { listOf } from '../model/phrases';
import { Failure, orFail } from '../model/problem';
import type { Written } from '../model/report';
import type { LockEntry } from '../plan/lock-entry';
import { formatLock, parseLock } from '../plan/lockfile';
import {
  forget,
  hasHistory,
  lastJournal,
  savedContents,
  type Journal,
  type RecordedChange,
} from '../workspace/write/history';
import { isMutexHeld, withMutex } from '../workspace/write/mutex';
import { requireSaved, summarize, type WriteContext } from '../workspace/write/transaction';

const KEPT_FOLDER = `${PRIVATE_FOLDER}/kept`;

type Undone =
  | { result: 'nothing' }
  /** Files changed after the transaction, so nothing was touched. */
  | { result: 'blocked'; label: string; changed: string[] }
  | {
      result: 'undone';
      label: string;
      written: Written[];
      /** Where a forced undo put the newer files. */
      keptIn?: string;
    };

/** Takes back the last transaction, whole or not at all. */
export async function undo(root: Root, force = false, context: WriteContext = {}): Promise<Undone> {
  if (!hasHistory(root) && !isMutexHeld(root)) return { result: 'nothing' };
  const undone = await withMutex(root, (): Undone => {
    const journal = lastJournal(root);
    if (!journal) return { result: 'nothing' };
    const { label, createdFolders } = journal.record;
    const { changes, changedSince } = reverse(journal);
    requireSaved(changes, context);
    if (changedSince.length > 0 && !force) {
      return { result: 'blocked', label, changed: changedSince.map(({ path }) => path) };
    }

    const options = {
      mayPrune: (folder: string) => createdFolders.includes(folder),
      onProgress: context.onProgress,
    };
    const keptIn = changedSince.length > 0 ? keepCopies(root, changedSince, options) : undefined;
    applyAll(root, changes, options);
    // An undo that was cut short may have emptied these folders already.
    pruneFolders(root, createdFolders);
    forget(journal);
    return { result: 'undone', label, written: summarize(changes), keptIn };
  });
  removeHollowSource(root);
  return undone;
}

/** An import may have created the source folder. Once that is undone, only our own empty records are left. */
function removeHollowSource(root: Root): void {
  const isHollow = listFolder(root, SOURCE_FOLDER).every(
    ({ name }) => `${SOURCE_FOLDER}/${name}` === PRIVATE_FOLDER,
  );
  if (isHollow && !hasHistory(root) && !statOf(root, KEPT_FOLDER)) {
    fs.rmSync(absolute(root, SOURCE_FOLDER), { recursive: true, force: true });
  }
}

function applyAll(root: Root, changes: Change[], options: WriteOptions): void {
  const failures = [...applyChanges(root, changes, options).failures].map((failure) => failure.join(': '));
  if (failures.length > 0) throw new Failure('refused', `${listOf(failures, 3)} Then undo again to finish.`);
}

function keepCopies(root: Root, changes: Change[], options: WriteOptions): string {
  let number = 1;
  while (statOf(root, `${KEPT_FOLDER}/${number}`)) number++;
  const folder = `${KEPT_FOLDER}/${number}`;
  applyAll(
    root,
    changes.map(({ path, before }) => ({ path: `${folder}/${path}`, before: NOTHING, after: before })),
    options,
  );
  return folder;
}

function reverse(journal: Journal): { changes: Change[]; changedSince: Change[] } {
  const { root, record } = journal;
  const contentOf = savedContents(journal);
  const read = diskReader(root);
  // A path may have changed twice in one transaction. Its net change goes from its first content to its last.
  const net = new Map<string, RecordedChange>();
  for (const change of record.changes) {
    net.set(change.path, { ...change, before: net.get(change.path)?.before ?? change.before });
  }

  const changes: Change[] = [];
  const changedSince: Change[] = [];
  for (const [path, recorded] of net) {
    const original = contentOf(recorded);
    const isOurFolder =
      statOf(root, path)?.isDirectory() && filesUnder(root, path).every((file) => net.has(file));
    const now = isOurFolder ? NOTHING : read(path);
    if (now.type === 'obstacle' || now.type === 'behind-link') {
      // What we put in place of a folder is removed first, and the way is checked again on writing.
      if (original.type !== 'none') changes.push({ path, before: NOTHING, after: original });
    } else if (!isSame(now, original)) {
      const isAsLeft = matches(now, recorded.after);
      const after = path === LOCK_FILE && !isAsLeft ? rewoundLock(now, original, net) : original;
      const change = { path, before: now, after, modeIsOurs: true };
      changes.push(change);
      if (!isAsLeft && path !== LOCK_FILE && now.type !== 'none') changedSince.push(change);
    }
  }
  return { changes, changedSince };
}

function isSame(a: Stored, b: Stored): boolean {
  if (a.type === 'file' && b.type === 'file') return sameBytes(a.bytes, b.bytes) && a.mode === b.mode;
  return b.type !== 'file' && matches(a, b);
}

/** Windows gives a link's target back with its own separator. */
const withSlashes = (target: string): string => target.replaceAll('\\', '/');

function matches(now: DiskEntry, trace: RecordedChange['after']): boolean {
  if (now.type === 'file' && trace.type === 'file') return hashOf(now.bytes) === trace.hash;
  if (now.type === 'link' && trace.type === 'link') {
    return withSlashes(now.target) === withSlashes(trace.target);
  }
  return now.type === trace.type;
}

/** For a lock that has changed since the transaction: only the entries of the restored files go back. */
function rewoundLock(now: Stored, original: Stored, restored: ReadonlyMap<string, unknown>): Stored {
  const entriesOf = (lock: Stored): LockEntry[] =>
    lock.type === 'file' ? orFail('unusable', LOCK_FILE, () => parseLock(lock.bytes).entries) : [];
  const bytes = formatLock([
    ...entriesOf(now).filter(({ path }) => !restored.has(path)),
    ...entriesOf(original).filter(({ path }) => restored.has(path)),
  ]);
  return bytes ? { type: 'file', bytes } : NOTHING;
}
