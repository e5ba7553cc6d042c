import { CHECKS, type CheckCode } from '../../model/checks';
import type { Keys, Kind } from '../../model/item';
import type { Fix, Problem } from '../../model/problem';
import type { Line, Snippet } from './lines';

/** One text that lint reads: an item's source, or a file of an agent's. */
export interface Document {
  path: string;
  /** The whole text, with LF line ends. Lines that Ruledeck generated are blank. */
  text: string;
  /** `page` is any other Markdown that was asked for by its path. */
  kind: Kind | 'page';
  item?: string;
  /** The folders that paths in the text may start from, the likeliest first. */
  bases: string[];
  /** The folder of the package that the document belongs to. */
  dir?: string;
  /** The document's globs as written, each with its forms from the root. */
  globs: { written: string; fromRoot: string[] }[];
  lines: Line[];
  header: Keys;
  body: string;
  /** The agents that get the document. */
  readers: string[];
}

/** The project around the rules. Lint only ever reads it. */
export interface Codebase {
  /** Every file that git would not ignore. */
  files: readonly string[];
  exists: (path: string) => boolean;
  isIgnored: (path: string) => boolean;
  /** By path: the texts of the files that define commands, such as package.json. */
  manifests: ReadonlyMap<string, string>;
}

export function proseOf({ lines }: Document): Line[] {
  return lines.filter(({ fence, isHeader }) => fence === undefined && !isHeader);
}

/** Where `text` first stands in the front matter, or else the first line. */
export function spanInHeader(document: Document, text: string): Snippet {
  const line = document.lines.find((each) => each.isHeader && each.text.includes(text));
  return line
    ? { start: line.start + line.text.indexOf(text), text }
    : (document.lines[0] ?? { start: 0, text: '' });
}

export function finding(
  document: Pick<Document, 'path' | 'text' | 'item'>,
  code: CheckCode,
  span: Snippet,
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
  /** The paths of the channels that import reads. */
  places: string[];
  /** The paths of the channels that import leaves alone, each with the reason. */
  passedOver: Map<string, string>;
  /** The folders of the project's own code. */
  folders: string[];
  /** The files that git would not ignore. */
  files: string[];
  links: string[];
  isIgnored: (path: string) => boolean;
}
