import { diskReader } from '../../io/disk';
import type { Root } from '../../io/root';
import { addTo } from '../../model/collections';
import { memoize, memoizeByText, type Memo } from '../../model/memoize';
import type { Stored } from '../../model/output';
import { LOCK_FILE, PRIVATE_FOLDER } from '../../model/paths';
import { Failure, orFail, unlessBadInput } from '../../model/problem';
import { entriesOfType, type LockEntry } from '../../plan/lock-entry';
import { parseLock } from '../../plan/lockfile';
import type { Lockfile } from '../../plan/workspace';
import { outputPathError } from '../../source/custom-targets';
import { formatAt, nativeAt, storesAt } from '../../targets/lookup';

/** The lock comes with the repository, so an entry for a path that we would never write proves nothing. */
export function readLock(root: Root): Lockfile {
  const stored = diskReader(root)(LOCK_FILE);
  if (stored.type === 'obstacle') throw new Failure('unusable', `${LOCK_FILE}: ${stored.reason}`);
  if (stored.type === 'link' || stored.type === 'behind-link') {
    const link = stored.type === 'link' ? LOCK_FILE : stored.link;
    throw new Failure(
      'unusable',
      `${link} is a link, and Ruledeck never writes through one. Put a copy in its place.`,
    );
  }
  const intent = readIntent(root);
  return intent.length > 0
    ? sortOut(stored, intent, root.memo)
    : memoizedLock(root.memo, stored, [], () => sortOut(stored, [], root.memo));
}

const memoizedLock = memoize<Lockfile>();

/** Memoized by path, because each write changes the lock but leaves nearly all of its paths. */
const memoizedFormat = memoizeByText(formatAt);

function sortOut(stored: Stored, intent: LockEntry[], memo: Memo): Lockfile {
  const lock: Lockfile = {
    stored,
    byPath: new Map(),
    importedOriginals: new Map(),
    mirrors: new Map(),
    problems: [],
  };
  const written =
    stored.type === 'file' ? orFail('unusable', LOCK_FILE, () => parseLock(stored.bytes)) : undefined;
  const entries = [...(written?.entries ?? []), ...intent];
  const unreadable = written?.unreadable ?? [];
  const warn = (line: number, cause: string): void => {
    const message = `${cause} The next sync drops it.`;
    lock.problems.push({ severity: 'warning', code: 'bad-lock', file: LOCK_FILE, line, message });
  };
  for (const line of unreadable.slice(0, 1)) warn(line, 'This line is not a lock entry.');
  const custom = new Set(
    entriesOfType(entries, 'custom').flatMap(({ path }) => (outputPathError(path) ? [] : path)),
  );
  const isOutput = (path: string): boolean =>
    lock.byPath.has(path) || memoizedFormat(memo, path) !== undefined || custom.has(path);
  for (const entry of entries) {
    const { path } = entry;
    // A mirror's entry counts only for a file that is found as an item, so its path needs no check.
    if (entry.type === 'mirror') addTo(lock.mirrors, path, entry);
    else if (entry.type === 'original' && (nativeAt(path) ?? storesAt(path)[0])) {
      addTo(lock.importedOriginals, path, entry);
    } else if (entry.type !== 'original' && isOutput(path)) addTo(lock.byPath, path, entry);
    else warn(1, `An entry names ${path}, which Ruledeck never writes.`);
  }
  return lock;
}

/**
 * The intent: lock entries for what is about to be written. Without them, a file that was written before the lock would
 * look edited.
 */
export const INTENT_FILE = `${PRIVATE_FOLDER}/intent`;

export function readIntent(root: Root): LockEntry[] {
  const stored = diskReader(root)(INTENT_FILE);
  return (stored.type === 'file' && unlessBadInput(() => parseLock(stored.bytes).entries)) || [];
}
