import { lineEndOf, type Span } from '../text';

export const sourceOf = (text: string, { start, end }: Span): string => text.slice(start, end);

/** The line ends in `insert` become those of the text. */
export function replaceSpan(text: string, { start, end }: Span, insert: string): string {
  return text.slice(0, start) + insert.replaceAll('\n', lineEndOf(text)) + text.slice(end);
}

export const insertAt = (text: string, offset: number, insert: string): string =>
  replaceSpan(text, { start: offset, end: offset }, insert);

export function lineStartAt(text: string, offset: number): number {
  let start = offset;
  while (start > 0 && !'\r\n'.includes(text.charAt(start - 1))) start--;
  return start;
}

export function lineEndAt(text: string, offset: number): number {
  return offset + text.slice(offset).search(/[\r\n]|$/);
}

/** The start of the next line, or the end of the text. */
export function nextLineAt(text: string, offset: number): number {
  const end = lineEndAt(text, offset);
  return Math.min(end + (text.startsWith('\r\n', end) ? 2 : 1), text.length);
}

/** Steps back over the line end in front of `offset`, if there is one. */
export function beforeLineEnd(text: string, offset: number): number {
  return offset - (/\r\n$|[\r\n]$/.exec(text.slice(Math.max(offset - 2, 0), offset))?.[0].length ?? 0);
}

export function indentAt(text: string, offset: number): string {
  return /^[ \t]*/.exec(text.slice(lineStartAt(text, offset)))?.[0] ?? '';
}

export const columnAt = (text: string, offset: number): number => offset - lineStartAt(text, offset);

export const startsLine = (text: string, offset: number): boolean =>
  columnAt(text, offset) <= indentAt(text, offset).length;

export const restOfLine = (text: string, offset: number): string =>
  text.slice(offset, lineEndAt(text, offset));

export const indented = (lines: string[], indent: string): string[] =>
  lines.map((line) => line && indent + line);

export const within = (spans: Span[], { start, end }: Span): Span[] =>
  spans.filter((span) => span.start >= start && span.start < end);

export const sourcesWithin = (text: string, spans: Span[], outer: Span): string[] =>
  within(spans, outer).map((span) => sourceOf(text, span));

/** Inserts whole lines at the start of a line or the end of the text. A file without a final newline stays without. */
export function insertLines(text: string, offset: number, lines: string[]): string {
  const joined = lines.join('\n');
  return insertAt(text, offset, columnAt(text, offset) > 0 ? `\n${joined}` : `${joined}\n`);
}

/** Takes out the lines that the span touches, which undoes `insertLines`. Comments on them stay. */
export function removeLines(text: string, span: Span, comments: Span[]): string {
  const start = lineStartAt(text, span.start);
  const end = lineEndAt(text, span.end);
  const kept = indented(sourcesWithin(text, comments, { start, end }), indentAt(text, start));
  if (kept.length > 0) return replaceSpan(text, { start, end }, kept.join('\n'));
  const from = end === text.length ? beforeLineEnd(text, start) : start;
  return text.slice(0, from) + text.slice(nextLineAt(text, end));
}

/** Replaces a value. Comments inside it move above its line. */
export function replaceValue(text: string, span: Span, source: string, comments: Span[]): string {
  const kept = indented(sourcesWithin(text, comments, span), indentAt(text, span.start));
  const replaced = replaceSpan(text, span, source);
  return kept.length > 0 ? insertLines(replaced, lineStartAt(text, span.start), kept) : replaced;
}
