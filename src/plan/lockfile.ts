import crypto from 'node:crypto';
import { asBuffer, tryDecode, withLf } from '../formats/text';
import { FORMAT_VERSION } from '../model/config';
import { rememberer } from '../model/memoize';
import { newerFormat } from '../source/config';

/** A part of a file that we wrote. */
export interface LockEntry {
  path: string;
  /** The item's id for a whole file or a section, and the key and value for a setting. */
  part: string;
  hash: string;
}

export interface Lock {
  /** After a merge, one part may have two entries. Either hash proves that we wrote it. */
  entries: LockEntry[];
  /** Lines that were neither an entry nor one of git's conflict markers. */
  unreadable: number[];
}

const TITLE = 'What Ruledeck last wrote: path, part, hash. After a merge, keep both sides and sync.';
const SKIPPED_LINE = /^(\s*$|#[^\t]*$|<{7}|={7}|>{7}|\|{7})/;

/** Line ends do not count in text, because git changes them on the way to another system. */
export function hashOf(content: string | Uint8Array): string {
  if (typeof content === 'string') return sha256(content);
  return rememberHash(content, [], () => hashOfBytes(asBuffer(content)));
}

/** The plan, the history and the merge bases all want the same hashes. */
const rememberHash = rememberer<string>('always');

export function hashOfSection(section: { text: string }): string {
  return rememberHash(section, [], () => sha256(section.text));
}

function hashOfBytes(bytes: Buffer): string {
  const hasLineEnds = bytes.includes(13) && !bytes.includes(0);
  return sha256(
    hasLineEnds ? Buffer.from(bytes.toString('latin1').replaceAll('\r\n', '\n'), 'latin1') : bytes,
  );
}

function sha256(content: string | Uint8Array): string {
  // The one-step form is twice as fast on small texts, and came with Node 20.12.
  const { hash } = crypto as Partial<typeof crypto>;
  return (hash?.('sha256', content) ?? crypto.createHash('sha256').update(content).digest('hex')).slice(
    0,
    20,
  );
}

/** Damage costs only proof: without its entry a file is treated as someone else's. */
export function parseLock(bytes: Uint8Array): Lock {
  const text = tryDecode(bytes)?.text;
  const lock: Lock = { entries: [], unreadable: text === undefined ? [1] : [] };
  for (const [index, line] of withLf(text ?? '')
    .split('\n')
    .entries()) {
    const entry = entryOn(line);
    if (entry) lock.entries.push(entry);
    if (entry || SKIPPED_LINE.test(line)) continue;
    const version = /^version:? (\d+)\s*$/i.exec(line)?.[1];
    if (!version) lock.unreadable.push(index + 1);
    else if (Number(version) > FORMAT_VERSION) throw newerFormat(version, index + 1);
  }
  return lock;
}

function entryOn(line: string): LockEntry | undefined {
  const [path, part, hash] = line.trimEnd().split('\t');
  return path && part && hash && !SKIPPED_LINE.test(line) ? { path, part, hash } : undefined;
}

const rememberByPart = rememberer<Map<string, string[]>>('always');

/** Of the entries of one path. */
export function hashesByPart(entries: LockEntry[]): ReadonlyMap<string, string[]> {
  return rememberByPart(entries, [entries.length], () => {
    const byPart = new Map<string, string[]>();
    for (const { part, hash } of entries) byPart.set(part, [...(byPart.get(part) ?? []), hash]);
    return byPart;
  });
}

/** Undefined when there is nothing to record, and so no need for the file. */
export function formatLock(entries: LockEntry[], title = TITLE): Uint8Array | undefined {
  return formatLockByPath([entries], title);
}

const rememberLines = rememberer<string>();

/** The same, from lists that share no path. */
export function formatLockByPath(lists: LockEntry[][], title = TITLE): Uint8Array | undefined {
  const texts = lists.map((entries) => rememberLines(entries, [], () => linesOf(entries)));
  const lines = texts.sort().join('');
  return lines === '' ? undefined : Buffer.from(`# ${title}\nversion ${FORMAT_VERSION}\n${lines}`);
}

function linesOf(entries: LockEntry[]): string {
  const lines = entries.map(({ path, part, hash }) => [path, part, `${hash}\n`].join('\t')).sort();
  return lines.filter((line, index) => line !== lines[index - 1]).join('');
}
