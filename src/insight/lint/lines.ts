import { findFences } from '../../formats/front-matter';
import { blankOut, codeBlockByLine, pathSpanOf, structureOf } from '../../formats/markdown';
import type { Span } from '../../formats/text';
import { unlessBadInput } from '../../model/problem';

// A document's lines, each with the code and the links that stand on it.

/** A stretch of a document's text. */
export interface Snippet {
  start: number;
  text: string;
}

export interface Line extends Snippet {
  /** The language of the code block that the line is in. Empty for a block without one. */
  fence?: string;
  isHeader: boolean;
  /** The line with spaces in place of its code spans, so that positions hold. */
  prose: Snippet;
  /** `prose`, with spaces in place of its inline links too. */
  unlinkedProse: Snippet;
  /** What the line's code spans hold. */
  code: (Snippet & { isInLink: boolean })[];
  /** The paths that the line's links lead to. */
  links: Snippet[];
}

export function linesOf(text: string): Line[] {
  const written = text.split('\n');
  const headerEnd = unlessBadInput(() => findFences(written))?.close ?? -1;
  const body = blankOut(text, [{ start: 0, end: written.slice(0, headerEnd + 1).join('\n').length }]);
  const { codeBlocks, codeSpans, links } = /[`~\]\t]| {4}/.test(text)
    ? structureOf(body)
    : { codeBlocks: [], codeSpans: [], links: [] };
  const blocks = codeBlockByLine(text, codeBlocks);
  const prose = blankOut(text, codeSpans);
  const unlinked = blankOut(
    text,
    links.filter(({ isDefinition }) => !isDefinition),
  );
  const unlinkedProse = blankOut(unlinked, codeSpans);
  const codeUpTo = cutter(
    text,
    codeSpans.map(({ content }) => content),
  );
  const linksUpTo = cutter(
    text,
    links.map((link) => pathSpanOf(text, link)),
  );

  let next = 0;
  return written.map((line, index) => {
    const start = next;
    const end = start + line.length;
    next = end + 1;
    return {
      start,
      text: line,
      fence: blocks[index]?.language,
      isHeader: index <= headerEnd,
      prose: { start, text: prose.slice(start, end) },
      unlinkedProse: { start, text: unlinkedProse.slice(start, end) },
      code: codeUpTo(start, end).map((code) => ({
        ...code,
        isInLink: !unlinked.startsWith(code.text, code.start),
      })),
      links: linksUpTo(start, end),
    };
  });
}

/** Returns a function that gives the pieces of `spans` on one line. Call it for each line, in order. */
function cutter(text: string, spans: Span[]): (lineStart: number, lineEnd: number) => Snippet[] {
  let first = 0;
  return (lineStart, lineEnd) => {
    while ((spans[first]?.end ?? Infinity) <= lineStart) first++;
    const pieces: Snippet[] = [];
    for (let index = first, span = spans[index]; span && span.start < lineEnd; span = spans[++index]) {
      const start = Math.max(span.start, lineStart);
      pieces.push({ start, text: text.slice(start, Math.min(span.end, lineEnd)) });
    }
    return pieces;
  };
}

/** Each match of `pattern`, or of its group named `it`. The pattern needs the flags `g` and `d`. */
export function spansIn(
  { start, text }: Snippet,
  pattern: RegExp,
): (Snippet & { groups: Partial<Record<string, string>> })[] {
  return [...text.matchAll(pattern)].flatMap((match) => {
    const range = match.groups && 'it' in match.groups ? match.indices?.groups?.it : match.indices?.[0];
    return range ? [{ start: start + range[0], text: text.slice(...range), groups: match.groups ?? {} }] : [];
  });
}
