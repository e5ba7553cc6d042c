import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { canonical, hashOf } from '../../formats/hash';
import { plainText, tryDecode, withLf } from '../../formats/text';
import { isKeys } from '../../formats/yaml';
import type { BaseFinder } from '../../importer/adopt/find-entry-edits';
import { statOf } from '../../io/disk';
import { orRefuse } from '../../io/disk-errors';
import { absolute, type Root } from '../../io/root';
import { writeAtomically } from '../../io/write';
import { MIB } from '../../model/limits';
import type { Memo } from '../../model/memoize';
import type { Output } from '../../model/output';
import { PRIVATE_FOLDER } from '../../model/paths';
import { hashOfSection, readPieces } from '../../plan/block/sections';
import { entriesOfType, type LockEntry } from '../../plan/lock-entry';
import type { DiskWorkspace } from '../read/load';

// The lock has only hashes. To merge an edit with a changed source we need the text that was edited.
// Each line of this file is a hash and that text as JSON. A line counts only if its text still has that hash.

const BASES_FILE = `${PRIVATE_FOLDER}/bases`;
const LARGEST_BASE = MIB;
const LINES_A_WRITE = 50;
const SLACK_BYTES = 4 * MIB;

interface MergeBase {
  content: string | Uint8Array;
  hash: string;
}

function basesOf(output: Output, memo: Memo): MergeBase[] {
  const isSmall = ({ length }: MergeBase['content']): boolean => length <= LARGEST_BASE;
  const hashed = (contents: MergeBase['content'][]): MergeBase[] =>
    contents.filter(isSmall).map((content) => ({ content, hash: hashOf(content) }));
  switch (output.format) {
    case 'block':
      return output.sections
        .filter(({ text }) => isSmall(text))
        .map((section) => ({ content: section.text, hash: hashOfSection(section, memo) }));
    case 'settings':
      return hashed(output.owned.filter(({ value }) => isKeys(value)).map(({ value }) => canonical(value)));
    case 'lines':
      return hashed([output.text]);
    case 'file':
      return hashed([output.bytes]);
    case 'link':
      return [];
  }
}

function savedLines(root: Root): string[] {
  return statOf(root, BASES_FILE)?.isFile()
    ? orRefuse(BASES_FILE, () => fs.readFileSync(absolute(root, BASES_FILE), 'utf8')).split('\n')
    : [];
}

const hashIn = (line: string): string => line.slice(0, line.indexOf('\t'));

/** Saves the texts of the entries that the lock is about to gain. */
export function saveBases(
  { root, compiled, lock }: DiskWorkspace,
  gained: LockEntry[],
  ofMirrors: MergeBase['content'][] = [],
): void {
  const stats = statOf(root, BASES_FILE);
  if (stats && !stats.isFile()) return;
  const hashes = baseHashesOf(gained);
  const paths = new Set(gained.map(({ path }) => path));
  const unsaved = (output: Output): MergeBase[] => {
    if (!stats) return basesOf(output, root.memo);
    return basesOf(output, root.memo).filter(({ hash }) => hashes.has(hash));
  };
  const outputs = stats ? compiled.outputs.filter(({ path }) => paths.has(path)) : compiled.outputs;
  const mirrored = ofMirrors
    .filter(({ length }) => length <= LARGEST_BASE)
    .map((content) => ({ content, hash: hashOf(content) }));
  const fresh = [
    ...new Map([...outputs.flatMap(unsaved), ...mirrored].map((base) => [base.hash, base])).values(),
  ];
  if (fresh.length === 0) return;

  orRefuse(BASES_FILE, () => {
    if (stats && isOvergrown(stats.size, compiled.outputs, root.memo)) {
      const locked = baseHashesOf([...lock.byPath.values(), ...lock.mirrors.values()].flat());
      const live = new Set(savedLines(root).filter((line) => locked.has(hashIn(line))));
      writeAtomically(root, BASES_FILE, Buffer.from([...live].join('\n')));
    }
    // Each batch starts on a line of its own, in case the last one was cut short.
    for (let start = 0; start < fresh.length; start += LINES_A_WRITE) {
      fs.appendFileSync(
        absolute(root, BASES_FILE),
        `\n${fresh
          .slice(start, start + LINES_A_WRITE)
          .map(lineFor)
          .join('')}`,
      );
    }
  });
}

/** The hashes of the texts that we generated. For an accepted formatting, that is the hash of the wanted text. */
function baseHashesOf(entries: LockEntry[]): Set<string> {
  return new Set(
    entriesOfType(entries, 'content', 'setting', 'formatted', 'mirror').map((entry) =>
      entry.type === 'formatted' ? entry.wantedHash : entry.hash,
    ),
  );
}

function lineFor({ content, hash }: MergeBase): string {
  const text = typeof content === 'string' ? content : tryDecode(content)?.text;
  return text === undefined ? '' : `${hash}\t${JSON.stringify(withLf(text))}\n`;
}

function isOvergrown(size: number, outputs: Output[], memo: Memo): boolean {
  const needed = (): number =>
    outputs.flatMap((output) => basesOf(output, memo)).reduce((sum, { content }) => sum + content.length, 0);
  return size > SLACK_BYTES && size > 2 * needed() + SLACK_BYTES;
}

/** Returns a function that finds the text with one of these hashes: in our records, or else in git. */
export function baseFinder(root: Root): BaseFinder {
  let saved: string[] | undefined;
  return (path, hashes) => {
    if (hashes.length === 0) return undefined;
    const fits = (text: unknown): text is string => typeof text === 'string' && hashes.includes(hashOf(text));
    const lines = (saved ??= savedLines(root)).filter((line) => hashes.includes(hashIn(line)));
    return lines.map(textIn).find(fits) ?? committedTexts(root, path).find(fits);
  };
}

function textIn(line: string): unknown {
  try {
    return JSON.parse(line.slice(line.indexOf('\t')));
  } catch {
    return undefined;
  }
}

/** The file at HEAD and each of its sections. In a fresh clone the outputs came from git, not from a sync. */
function committedTexts(root: Root, path: string): string[] {
  const { status, stdout } = spawnSync('git', ['cat-file', 'blob', `HEAD:./${path}`], {
    cwd: root.path,
    maxBuffer: 64 * MIB,
  });
  const text = status === 0 ? plainText(stdout) : '';
  return text ? [text, ...readPieces(text.split('\n')).pieces.map((piece) => piece.text)] : [];
}
