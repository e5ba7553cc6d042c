import { lineAt, lineEndOf, linesWithEnds, tryDecode, withLf } from '../../formats/text';
import { FORMAT_VERSION } from '../../model/config';
import { LIMITS } from '../../model/limits';
import { memoize, type Memo } from '../../model/memoize';
import type { DiskEntry } from '../../model/output';
import { InputError, unlessBadInput } from '../../model/problem';
import { newerFormat } from '../../source/config';

// Finds, adds and removes our block in someone's file. Removing it gives back the bytes from before.

interface MarkerStyle {
  open: string;
  close: string;
}

export const MARKDOWN_MARKERS: MarkerStyle = { open: '<!-- ', close: ' -->' };
export const HASH_MARKERS: MarkerStyle = { open: '# ', close: '' };

export interface MarkedBlock {
  before: string;
  /** The lines between the markers, without line ends. Undefined when there is no block. */
  inside?: string[];
  /** All that follows the closing marker, from its own line on. */
  after: string;
  /** The line of the opening marker. */
  line: number;
  /** There was more than one block. `inside` holds the lines of all, and `after` the text between them. */
  repeated: boolean;
}

const MARKER = /^\s*(?:<!--|#) ruledeck:(begin|end|section|\/section)\b(?: v(\d+))?/;
/** What someone typed behind a marker is theirs. */
const behindMarker = (line = ''): string => line.replace(/^\s*(<!--.*?-->|# ruledeck:end|<!--.*|#.*)/, '');

function refuseTooManyLines(text: string): void {
  let lines = 0;
  for (let at = 0; text.length > LIMITS.sharedLines && at >= 0; at = text.indexOf('\n', at + 1)) {
    if (++lines > LIMITS.sharedLines) {
      throw new InputError(
        'too-large',
        `The file is over the limit of ${LIMITS.sharedLines} lines. Make it smaller.`,
      );
    }
  }
}

/** With `isExpected`, a block that seems quoted is taken after all, since someone left a fence open above it. */
export function parseBlock(text: string, isExpected = false): MarkedBlock {
  refuseTooManyLines(text);
  const usual = usualBlock(text);
  if (!usual) return searchBlock(text, isExpected);
  const { before, inside, after } = usual;
  return { before, inside: inside.split('\n'), after, line: lineAt(before, before.length), repeated: false };
}

/** The quick way, with no pass over the lines, for the usual file: one block as we wrote it, below no code fence. */
export function usualBlock(text: string): { before: string; inside: string; after: string } | undefined {
  const opening = `${beginMarker(MARKDOWN_MARKERS)}\n`;
  const closing = '\n<!-- ruledeck:end -->';
  const start = text.indexOf(opening);
  const end = text.lastIndexOf(closing);
  if (start < 0 || end < start + opening.length || text.includes('\r')) return undefined;
  // A search is quickest for a word whose first letter is rare.
  if ([':begin', ':end'].some((word) => text.includes(word, text.indexOf(word) + 1))) return undefined;
  const before = text.slice(0, start);
  return /```|~~~|[^\n]$/.test(before)
    ? undefined
    : { before, inside: text.slice(start + opening.length, end), after: text.slice(end + closing.length) };
}

function beginMarker({ open, close }: MarkerStyle): string {
  return `${open}ruledeck:begin v${FORMAT_VERSION} | Generated from .ruledeck/. Text outside this block is yours.${close}`;
}

export function searchBlock(text: string, isExpected: boolean): MarkedBlock {
  const lines = linesWithEnds(text);
  const unquoted = text.includes('ruledeck:') ? findBlocks(lines, true) : [];
  const [first, ...others] = unquoted.length === 0 && isExpected ? findBlocks(lines, false) : unquoted;
  if (!first) return { before: text, after: '', line: 1, repeated: false };

  const blocks = [first, ...others];
  const bare = (line: string): string => line.replace(/[\r\n]+$/, '');
  const isOutside = (index: number): boolean =>
    !blocks.some(({ begin, end }) => index >= begin && index <= end);
  const strays = ({ begin, end }: typeof first): string[] =>
    [lines[begin], end === first.end ? '' : lines[end]]
      .map((line) => behindMarker(line).trim())
      .filter(Boolean);
  return {
    before: lines.slice(0, first.begin).join(''),
    inside: blocks.flatMap((block) => [
      ...strays(block),
      ...lines.slice(block.begin + 1, block.end).map(bare),
    ]),
    after: behindMarker(lines[first.end]) + lines.filter((_, i) => i > first.end && isOutside(i)).join(''),
    line: first.begin + 1,
    repeated: others.length > 0,
  };
}

function findBlocks(lines: string[], skipsQuotations: boolean): { begin: number; end: number }[] {
  const blocks = [];
  let begin: number | undefined;
  for (let index = 0; index < lines.length; index++) {
    const [, marker, version] = MARKER.exec(lines[index] ?? '') ?? [];
    if (marker === 'begin') {
      if (Number(version) > FORMAT_VERSION) throw newerFormat(Number(version), index + 1);
      if (begin !== undefined) throw unpaired('begin', 'end', begin);
      begin = index;
    } else if (marker === 'end') {
      if (begin === undefined) throw unpaired('end', 'begin', index);
      blocks.push({ begin, end: index });
      begin = undefined;
    } else if (begin === undefined && skipsQuotations) {
      index = endOfQuotation(lines, index);
    }
  }
  if (begin !== undefined) throw unpaired('begin', 'end', begin);
  return blocks;
}

/**
 * A marker in a code fence is someone's example. This returns the line that closes a fence opened at `start`, or else
 * `start`. A fence that was left open does not count, nor one that only a rule's own fence would close.
 */
function endOfQuotation(lines: string[], start: number): number {
  const fence = fenceAfter(undefined, lines[start] ?? '');
  if (!fence) return start;
  let inSection = false;
  for (let index = start + 1; index < lines.length; index++) {
    const line = lines[index] ?? '';
    const marker = MARKER.exec(line)?.[1];
    if (marker) inSection = marker === 'section';
    if (!fenceAfter(fence, line)) return inSection ? start : index;
  }
  return start;
}

/**
 * Takes the open fence, if any, and returns the one that is open after `line`. This is not CommonMark, and must not
 * become it: markers are a stored format, so every version has to find the same block in a file.
 */
function fenceAfter(open: string | undefined, line: string): string | undefined {
  const [, fence, rest = ''] = /^\s*(`{3,}|~{3,})(.*)/.exec(line) ?? [];
  if (!fence) return open;
  if (open) return fence.startsWith(open) && rest.trim() === '' ? undefined : open;
  return fence.startsWith('`') && rest.includes('`') ? undefined : fence;
}

function unpaired(found: string, missing: string, index: number): InputError {
  const cause = `This "ruledeck:${found}" marker has no "ruledeck:${missing}", so it is unclear which text is yours.`;
  return new InputError(
    'damaged-markers',
    `${cause} Put that marker back, or delete the whole block.`,
    index + 1,
  );
}

/** The file's text with `inside` as its block, or undefined if no file is needed. No `block` means no file yet. */
export function formatBlock(
  block: MarkedBlock | undefined,
  inside: string[],
  { open, close }: MarkerStyle,
  lineEnd: string = lineEndOf((block?.before ?? '') + (block?.after ?? '')),
): string | undefined {
  if (inside.length === 0) return block && withoutBlock(block);
  const lines = [beginMarker({ open, close }), ...inside, `${open}ruledeck:end${close}`].join('\n');
  const marked = lineEnd === '\n' ? lines : lines.replaceAll('\n', lineEnd);
  if (!block) return marked + lineEnd;

  const { before, after } = block;
  if (block.inside) return before + marked + after;
  // The block follows a blank line only if the text ends with a line end, so that removal can restore either case.
  return before + lineEnd + marked + lineEnd;
}

function withoutBlock({ before, inside, after }: MarkedBlock): string | undefined {
  if (!inside) return before;
  const rest = after.replace(/^[ \t]*(\r\n|\r|\n)/, '');
  if (before === '') return rest || undefined;
  const isBlank = (line = ''): boolean => /^[\r\n]/.test(line);
  // Text that was added below the block must not join the text above.
  const isNeeded = rest !== '' && !(isBlank(rest) && isBlank(linesWithEnds(before).at(-1)));
  return (isNeeded ? before : before.replace(/(\r\n|\r|\n)$/, '')) + rest;
}

export function textOutside({ before, after }: Pick<MarkedBlock, 'before' | 'after'>): string {
  return (before + after).trim();
}

const memoizedHandWritten = memoize<string>();

export function handWrittenText(entry: DiskEntry, memo: Memo): string {
  if (entry.type !== 'file') return '';
  return memoizedHandWritten(memo, entry.bytes, [], () => {
    const text = tryDecode(entry.bytes)?.text ?? '';
    return withLf(unlessBadInput(() => textOutside(usualBlock(text) ?? parseBlock(text))) ?? text);
  });
}
