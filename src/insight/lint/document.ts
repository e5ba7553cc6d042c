import { findFences } from '../../formats/front-matter';
import { fenceAfter } from '../../formats/markdown';
import { CHECKS, type CheckCode } from '../../model/checks';
import type { Keys, Kind } from '../../model/item';
import { unlessBadInput, type Fix, type Problem } from '../../model/problem';

/** One text that lint reads: an item's source, or a file of an agent's. */
export interface Document {
  path: string;
  /** With LF line ends. Lines that Ruledeck generated are blank. */
  text: string;
  /** `page` is any other Markdown that was asked for by its path. */
  kind: Kind | 'page';
  item?: string;
  /** The folders that its paths may start from, the likeliest first. */
  bases: string[];
  /** The package that it belongs to. */
  dir?: string;
  /** As written, each with its form from the root. */
  globs: { written: string; fromRoot: string[] }[];
  header: Keys;
  body: string;
  /** The agents that get it. */
  readers: string[];
}

/** The project around the rules. Lint only ever reads it. */
export interface Codebase {
  /** Every file that git would not ignore. */
  files: readonly string[];
  exists: (path: string) => boolean;
  isIgnored: (path: string) => boolean;
  read: (path: string) => string | undefined;
}

/** A stretch of a document's text. */
export interface Span {
  start: number;
  text: string;
}

export interface Line extends Span {
  /** The language of the code block that it is in. Empty for a block without one. */
  fence?: string;
  isHeader: boolean;
}

const linesOfText = new WeakMap<Document, Line[]>();

export function linesOf(document: Document): Line[] {
  const known = linesOfText.get(document);
  if (known) return known;
  const written = document.text.split('\n');
  const headerEnd = unlessBadInput(() => findFences(written))?.close ?? -1;
  let [start, open, language]: [number, string | undefined, string] = [0, undefined, ''];
  const lines = written.map((text, index): Line => {
    const wasOpen = open;
    open = fenceAfter(open, text);
    if (!wasOpen) language = /^\s*[`~]+\s*([\w-]*)/.exec(text)?.[1]?.toLowerCase() ?? '';
    const line = {
      start,
      text,
      isHeader: index <= headerEnd,
      fence: (wasOpen ?? open) ? language : undefined,
    };
    start += text.length + 1;
    return line;
  });
  linesOfText.set(document, lines);
  return lines;
}

export function proseOf(document: Document): Line[] {
  return linesOf(document).filter(({ fence, isHeader }) => fence === undefined && !isHeader);
}

/** Each match of `pattern`, or of its group `it`. The pattern needs the flags `g` and `d`. */
export function spansIn(
  { start, text }: Span,
  pattern: RegExp,
): (Span & { groups: Partial<Record<string, string>> })[] {
  return [...text.matchAll(pattern)].flatMap((match) => {
    const range = match.groups && 'it' in match.groups ? match.indices?.groups?.it : match.indices?.[0];
    return range ? [{ start: start + range[0], text: text.slice(...range), groups: match.groups ?? {} }] : [];
  });
}

export const CODE_SPAN = /(?<ticks>`+)(?<it>[^`]+?)\k<ticks>/dg;

/** With spaces in place of its code spans, so that positions hold. */
export function withoutCode(line: Span): Span {
  return { ...line, text: line.text.replace(CODE_SPAN, ({ length }) => ' '.repeat(length)) };
}

/** Where `text` first stands in the front matter, or else the first line. */
export function spanInHeader(document: Document, text: string): Span {
  const line = linesOf(document).find((each) => each.isHeader && each.text.includes(text));
  return line
    ? { start: line.start + line.text.indexOf(text), text }
    : (linesOf(document)[0] ?? { start: 0, text: '' });
}

export function finding(
  document: Pick<Document, 'path' | 'text' | 'item'>,
  code: CheckCode,
  span: Span,
  message: string,
  fixes: Fix[] = [],
): Problem {
  const before = document.text.slice(0, span.start);
  const column = span.start - before.lastIndexOf('\n');
  return {
    severity: CHECKS[code].severity,
    code,
    file: document.path,
    line: before.split('\n').length,
    column,
    endColumn: column + span.text.length,
    message,
    items: document.item ? [document.item] : undefined,
    fixes,
  };
}

export const changeTo = (text: string | undefined): Fix[] =>
  text === undefined ? [] : [{ title: `Change to ${text}`, text }];

export interface Walk {
  /** The channels that import reads. */
  places: string[];
  /** Channels that it leaves alone, each with the reason. */
  passedOver: Map<string, string>;
  /** The folders of the project's own code. */
  folders: string[];
  /** The files that git would not ignore. */
  files: string[];
  links: string[];
  isIgnored: (path: string) => boolean;
}
