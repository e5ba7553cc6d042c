import { hashOf } from '../../formats/hash';
import { trimBlankLines } from '../../formats/text';
import { NO_MEMO, memoize, type Memo } from '../../model/memoize';
import type { Section } from '../../model/output';

/** A section, or, without a key, text that someone put between sections. */
export type Piece = Omit<Section, 'key'> & { key?: string };

export interface Inside {
  pieces: Piece[];
  /** The first error that makes it unsafe to judge sections one by one. `line` counts from 1. */
  damage?: { line: number; cause: string };
}

const OPEN = /^\s*<!-- ruledeck:section (\S+) -->\s*$/;
const CLOSE = /^\s*<!-- ruledeck:\/section -->\s*$/;
const ONE_LINE = /^(.*?) ?<!-- ruledeck:line (\S+) -->\s*$/s;

// A rule may talk about our markers. One more backslash keeps that text, and is undone on reading.
export const escapeText = (text: string): string => text.replace(/((?:<!--|#) ruledeck\\*):/g, '$1\\:');
export const unescapeText = (text: string): string => text.replace(/((?:<!--|#) ruledeck\\*)\\:/g, '$1:');

function encodeKey(key: string): string {
  return key.replace(/[\s%<>@]/g, encodeURIComponent);
}

function decodeKey(key: string): string {
  try {
    return decodeURIComponent(key);
  } catch {
    return key;
  }
}

/** The key of the section that starts on this line, if one does. */
export function keyStartingOn(line: string): string | undefined {
  const key = line.includes('<!-- ruledeck:')
    ? (OPEN.exec(line)?.[1] ?? ONE_LINE.exec(line)?.[2])
    : undefined;
  return key && decodeKey(key);
}

const WRITTEN_PIECE =
  /\n+(?:<!-- ruledeck:section (\S+) -->\n\n|(?! )([^\n]*\S) <!-- ruledeck:line (\S+) -->(?=\n))/;
const WRITTEN_END = '\n\n<!-- ruledeck:/section -->';

/** The quick `readPieces`, in one pass, for a block that is laid out as we write it. Undefined for any other block. */
export function readWrittenPieces(inside: string): Piece[] | undefined {
  const pieces = new Map<string, Piece>();
  const pattern = new RegExp(WRITTEN_PIECE, 'y');
  for (let at = 0; at < inside.length - 1 || inside[at] !== '\n';) {
    pattern.lastIndex = at;
    const match = pattern.exec(inside);
    if (!match) return undefined;
    const start = pattern.lastIndex;
    const line = match[2];
    const end = line === undefined ? inside.indexOf(WRITTEN_END, start) : start;
    const key = decodeKey(match[1] ?? match[3] ?? '');
    const text = line ?? inside.slice(start, end);
    if (end < 0 || pieces.has(key) || text.includes(' ruledeck') || text !== text.trim()) return undefined;
    pieces.set(key, { key, text, oneLine: line !== undefined });
    at = line === undefined ? end + WRITTEN_END.length : end;
  }
  return [...pieces.values()];
}

export function readPieces(lines: string[]): Inside {
  const inside: Inside = { pieces: [] };
  const keys = new Set<string>();
  let open: { key: string; line: number } | undefined;
  const pending: string[] = [];

  const damage = (line: number, cause: string): void => {
    inside.damage ??= { line, cause };
  };
  const takePending = (): string => trimBlankLines(pending.splice(0).join('\n'));
  const addLoose = (): void => {
    const text = takePending();
    if (text) inside.pieces.push({ text, oneLine: false });
  };
  const addSection = (key: string, text: string, oneLine: boolean, line: number): void => {
    if (keys.has(key)) damage(line, `The section of ${key} is there twice`);
    keys.add(key);
    inside.pieces.push({ key, text: unescapeText(text), oneLine });
  };

  for (const [index, line] of lines.entries()) {
    const isMarked = line.includes('<!-- ruledeck:');
    const opened = isMarked ? OPEN.exec(line)?.[1] : undefined;
    const [, text = '', lineKey] = (isMarked && !open && ONE_LINE.exec(line)) || [];
    if (opened) {
      if (open) damage(open.line, 'This section is never closed');
      addLoose();
      open = { key: decodeKey(opened), line: index + 1 };
    } else if (isMarked && CLOSE.test(line)) {
      if (open) addSection(open.key, takePending(), false, open.line);
      else damage(index + 1, 'This marker closes no section');
      open = undefined;
    } else if (lineKey) {
      addLoose();
      addSection(decodeKey(lineKey), text.trim(), true, index + 1);
    } else {
      if (!open && /^(<{7}|>{7}) /.test(line)) damage(index + 1, 'A git merge conflict is still open');
      pending.push(line);
    }
  }
  if (open) damage(open.line, 'This section is never closed');
  addLoose();
  return inside;
}

const memoizedWritten = memoize<string>();

/** The inside of a block, laid out as Markdown formatters would leave it. */
export function writePieces(pieces: Piece[], memo: Memo = NO_MEMO): string[] {
  const isListEntry = (piece: Piece | undefined): boolean =>
    piece?.oneLine === true && piece.text.startsWith('- ');
  const lines = pieces.flatMap((piece, index) => {
    const text = memoizedWritten(memo, piece, [], () => writePiece(piece));
    return isListEntry(piece) && isListEntry(pieces[index - 1]) ? [text] : ['', text];
  });
  return lines.length > 0 ? [...lines, ''] : [];
}

function writePiece({ key, text, oneLine }: Piece): string {
  if (key === undefined) return text;
  if (oneLine) return `${escapeText(text)} <!-- ruledeck:line ${encodeKey(key)} -->`;
  return `<!-- ruledeck:section ${encodeKey(key)} -->\n\n${escapeText(text)}\n\n<!-- ruledeck:/section -->`;
}

const memoizedHash = memoize<string>();

export function hashOfSection(section: Section, memo: Memo): string {
  return memoizedHash(memo, section, [], () => hashOf(section.text));
}
