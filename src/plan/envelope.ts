import { FORMAT_VERSION } from '../model/config';
import { InputError } from '../model/problem';
import { newerFormat } from '../source/config';
import { fenceAfter } from '../source/markdown';
import { lineEndOf, linesWithEnds } from '../source/text';

// Finds, adds and removes our block in someone's file. Removing it gives back the bytes from before.

export interface MarkerStyle {
  open: string;
  close: string;
}

export const MARKDOWN_MARKERS: MarkerStyle = { open: '<!-- ', close: ' -->' };
export const HASH_MARKERS: MarkerStyle = { open: '# ', close: '' };

export interface Envelope {
  before: string;
  /** The lines between the markers, without line ends. Undefined when there is no block. */
  inside?: string[];
  /** From the line end of the closing marker on. */
  after: string;
  /** The line of the opening marker. */
  line: number;
  /** There was more than one block. `inside` holds the lines of all, and `after` the text between them. */
  repeated: boolean;
}

const MARKER = /^\s*(?:<!--|#) ruledeck:(begin|end|section|\/section)(?=\s|$)(?: v(\d+))?/;

export function openEnvelope(text: string): Envelope {
  const lines = linesWithEnds(text);
  const [first, ...others] = text.includes('ruledeck:') ? findBlocks(lines) : [];
  if (!first) return { before: text, after: '', line: 1, repeated: false };

  const blocks = [first, ...others];
  const bare = (line: string): string => line.replace(/[\r\n]+$/, '');
  const isOutside = (index: number): boolean =>
    !blocks.some(({ begin, end }) => index >= begin && index <= end);
  const closing = lines[first.end] ?? '';
  return {
    before: lines.slice(0, first.begin).join(''),
    inside: blocks.flatMap(({ begin, end }) => lines.slice(begin + 1, end).map(bare)),
    after:
      closing.slice(bare(closing).length) + lines.filter((_, i) => i > first.end && isOutside(i)).join(''),
    line: first.begin + 1,
    repeated: others.length > 0,
  };
}

function findBlocks(lines: string[]): { begin: number; end: number }[] {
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
    } else if (begin === undefined) {
      index = endOfQuotation(lines, index);
    }
  }
  if (begin !== undefined) throw unpaired('begin', 'end', begin);
  return blocks;
}

function unpaired(found: string, missing: string, index: number): InputError {
  const cause = `This "ruledeck:${found}" marker has no "ruledeck:${missing}", so it is unclear which text is yours.`;
  return new InputError(
    'damaged-markers',
    `${cause} Put that marker back, or delete the whole block.`,
    index + 1,
  );
}

/**
 * Markers in a code fence are someone's example, so this returns the line that closes a fence opened at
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

/** The file's text with `inside` as its block. Undefined in: no file yet. Undefined out: no file needed. */
export function closeEnvelope(
  envelope: Envelope | undefined,
  inside: string[],
  { open, close }: MarkerStyle,
  lineEnd: string = lineEndOf((envelope?.before ?? '') + (envelope?.after ?? '')),
): string | undefined {
  if (inside.length === 0) return envelope && withoutBlock(envelope);
  const begin = `${open}ruledeck:begin v${FORMAT_VERSION} | Generated from .ruledeck/. Text outside this block is yours.${close}`;
  const block = [begin, ...inside, `${open}ruledeck:end${close}`].join('\n').replaceAll('\n', lineEnd);
  if (!envelope) return block + lineEnd;

  const { before, after } = envelope;
  if (envelope.inside) return before + block + after;
  // The file ends as it did before, with a line end or without, which is how removal knows what to strip.
  return /(^|[\r\n])$/.test(before) ? before + lineEnd + block + lineEnd : before + lineEnd + lineEnd + block;
}

function withoutBlock({ before, inside, after }: Envelope): string | undefined {
  if (!inside) return before;
  const rest = after.replace(/^(\r\n|\r|\n)/, '');
  if (before === '') return rest || undefined;
  const lines = linesWithEnds(before);
  const isBlank = (line = ''): boolean => /^[\r\n]/.test(line);
  // Text that was added right below the block keeps the blank line, or it would join the text above.
  if (!isBlank(lines.at(-1)) || (rest !== '' && !isBlank(rest))) return before + rest;
  const above = lines.slice(0, -1).join('');
  return after === '' ? above.replace(/(\r\n|\r|\n)$/, '') : above + rest;
}

export function textOutside({ before, after }: Envelope): string {
  return (before + after).trim();
}
