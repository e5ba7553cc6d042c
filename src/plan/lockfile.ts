import { addTo } from '../model/collections';
import { memoize, type Memo } from '../model/memoize';
import { entryOfLine, lineOfEntry, type LockEntry } from './lock-entry';
import { formatLines, parseLockLines, withTitle } from './lock-lines';

const TITLE = 'What Ruledeck last wrote: path, part, hash. After a merge, keep both sides and sync.';

/** A damaged line loses only the proof that a file is ours: the file is then treated as someone else's. */
export function parseLock(bytes: Uint8Array): { entries: LockEntry[]; unreadable: number[] } {
  const { lines, unreadable } = parseLockLines(bytes);
  return { entries: lines.map(entryOfLine), unreadable };
}

/** Undefined when there is nothing to record, and so no need for the file. */
export function formatLock(entries: LockEntry[], title = TITLE): Uint8Array | undefined {
  return withTitle(title, formatLines(entries.map(lineOfEntry)));
}

const memoizedLines = memoize<string>();

/** `formatLock` for lists of entries that share no path. */
export function formatLockByPath(lists: LockEntry[][], memo: Memo): Uint8Array | undefined {
  const texts = lists.map((entries) =>
    memoizedLines(memo, entries, [], () => formatLines(entries.map(lineOfEntry))),
  );
  return withTitle(TITLE, texts.sort().join(''));
}

/** The content hashes among the entries of one path. */
export function hashesByPart(entries: LockEntry[]): ReadonlyMap<string, string[]> {
  const byPart = new Map<string, string[]>();
  for (const entry of entries) if (entry.type === 'content') addTo(byPart, entry.part, entry.hash);
  return byPart;
}

/** The `entries` of one path that are not among its `old` entries. */
export function newEntries(entries: LockEntry[], old: LockEntry[] | undefined): LockEntry[] {
  if (!old) return entries;
  const hashes = hashesByPart(old);
  const others = new Set(
    old.filter(({ type }) => type !== 'content').map((entry) => lineOfEntry(entry).join('\t')),
  );
  return entries.filter((entry) =>
    entry.type === 'content'
      ? !hashes.get(entry.part)?.includes(entry.hash)
      : !others.has(lineOfEntry(entry).join('\t')),
  );
}
