import type * as CommonMark from './commonmark';
import type { Span } from './text';

// Code, links and imports in Markdown. All texts here have LF line ends.

export function structureOf(text: string): CommonMark.Structure {
  // The parser is loaded on first use, because most runs meet no text that needs it.
  return (require('./commonmark') as typeof CommonMark).parseStructure(text);
}

export function codeBlocksIn(text: string): CommonMark.CodeBlock[] {
  return /```|~~~| {4}|\t/.test(text) ? structureOf(text).codeBlocks : [];
}

/** For each line, the code block that the line belongs to, fences included. */
export function codeBlockByLine(
  text: string,
  blocks = codeBlocksIn(text),
): (CommonMark.CodeBlock | undefined)[] {
  let lineStart = 0;
  let next = 0;
  return text.split('\n').map(({ length }) => {
    while ((blocks[next]?.end ?? Infinity) < lineStart) next++;
    lineStart += length + 1;
    return (blocks[next]?.start ?? Infinity) < lineStart ? blocks[next] : undefined;
  });
}

/** The lines of the text, with those of code blocks emptied. */
export function proseLines(text: string): string[] {
  const blocks = codeBlockByLine(text);
  return text.split('\n').map((line, index) => (blocks[index] ? '' : line));
}

/** Replaces each of `spans`. A span that starts within an earlier one is skipped. */
export function mapSpans(text: string, spans: Span[], replace: (found: string) => string): string {
  let result = '';
  let done = 0;
  for (const { start, end } of spans.toSorted((a, b) => a.start - b.start)) {
    if (start < done) continue;
    result += text.slice(done, start) + replace(text.slice(start, end));
    done = end;
  }
  return result + text.slice(done);
}

/** Puts spaces in place of `spans`, so that offsets and lines hold. */
export function blankOut(text: string, spans: Span[]): string {
  return mapSpans(text, spans, (found) => found.replace(/[^\n]+/g, ({ length }) => ' '.repeat(length)));
}

// `@types/node` and `@alice` are prose. Only what looks like a file counts as an import.
const FILE_LIKE =
  /^\.\.?\/|^[^/~@][^@]*(\/[^@]*\.[a-z]\w*|\.(mdx?|mdc|txt|json|ya?ml|toml|[jt]sx?|py|go|rs|rb|sh|sql))$/i;

export function looksLikeFile(path: string): boolean {
  return FILE_LIKE.test(path);
}

const MENTION = /(?<!\S)@([^\s`]*[\p{L}\p{N}])/gu;

/** Each `@file` that an agent would expand, with its `@`. */
function importSpans(text: string, isFile: (path: string) => boolean): Span[] {
  const mentions = text.includes('@')
    ? [...text.matchAll(MENTION)].filter(([, path = '']) => isFile(path))
    : [];
  if (mentions.length === 0) return [];
  const { codeBlocks, codeSpans } = structureOf(text);
  const prose = blankOut(text, [...codeBlocks, ...codeSpans]);
  return mentions.flatMap(({ 0: found, index }) =>
    prose[index] === '@' ? { start: index, end: index + found.length } : [],
  );
}

/** Replaces every import. `rewrite` gets the import's path, and returns the whole new import, `@` included. */
export function mapImports(text: string, rewrite: (path: string) => string, isFile = looksLikeFile): string {
  return mapSpans(text, importSpans(text, isFile), (found) => rewrite(found.slice(1)));
}

export function importsIn(text: string, isFile = looksLikeFile): string[] {
  return importSpans(text, isFile).map(({ start, end }) => text.slice(start + 1, end));
}

/** A link's destination without its query and its fragment. */
export function pathSpanOf(text: string, { destination: { start, end } }: CommonMark.Link): Span {
  return { start, end: start + text.slice(start, end).search(/[#?]|$/) };
}

/** The path of each link that is neither absolute nor a URL. Cursor's `mdc:` counts as a path. */
function linkSpans(text: string): Span[] {
  if (!text.includes('](') && !text.includes(']:')) return [];
  return structureOf(text).links.flatMap((link) => {
    const span = pathSpanOf(text, link);
    const path = text.slice(span.start, span.end);
    const isRelative = path !== '' && !/^(?!mdc:)[a-z][\w+.-]*:|^[/~$]/i.test(path);
    // People write `[Note]: word` as prose.
    return isRelative && (!link.isDefinition || /[./]\w/.test(path)) ? span : [];
  });
}

export function mapLinks(text: string, rewrite: (path: string) => string): string {
  return mapSpans(text, linkSpans(text), rewrite);
}

export function linksIn(text: string): string[] {
  return linkSpans(text).map(({ start, end }) => text.slice(start, end));
}

/** Decodes the `%` escapes of a link. If a `%` starts no valid escape, the link is taken as written. */
export function decodedLink(link: string): string {
  try {
    return decodeURI(link);
  } catch {
    return link;
  }
}

export function codeSpan(text: string): string {
  const longestRun = Math.max(0, ...(text.match(/`+/g) ?? []).map((run) => run.length));
  const ticks = '`'.repeat(longestRun + 1);
  return longestRun > 0 ? `${ticks} ${text} ${ticks}` : ticks + text + ticks;
}

/** The first line of prose, without heading or list marks. */
export function firstLine(text: string): string {
  return /^[\s#>*-]*(.*)/.exec(text)?.[1]?.trim() ?? '';
}
