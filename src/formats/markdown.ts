/** Follows fenced code line by line: takes the open fence, if any, and returns the one open after `line`. */
export function fenceAfter(open: string | undefined, line: string): string | undefined {
  const [, fence, rest = ''] = /^\s*(`{3,}|~{3,})(.*)/.exec(line) ?? [];
  if (!fence) return open;
  if (open) return fence.startsWith(open) && rest.trim() === '' ? undefined : open;
  return fence.startsWith('`') && rest.includes('`') ? undefined : fence;
}

/** The lines of LF text, with fenced code blanked out. */
export function proseLines(text: string): string[] {
  let fence: string | undefined;
  return text.split('\n').map((line) => {
    const wasOpen = fence;
    fence = fenceAfter(fence, line);
    return (wasOpen ?? fence) ? '' : line;
  });
}

const CODE_SPAN_OR_MENTION = /(`+)[^`].*?\1|(?<!\S)@([^\s`]*[\p{L}\p{N}])/gu;
// `@types/node` and `@alice` are prose. Only what looks like a file counts as an import.
const FILE_LIKE =
  /^\.\.?\/|^[^/~@][^@]*(\/[^@]*\.[a-z]\w*|\.(mdx?|mdc|txt|json|ya?ml|toml|[jt]sx?|py|go|rs|rb|sh|sql))$/i;

function mapProse(text: string, inLine: (line: string) => string): string {
  const prose = proseLines(text);
  return text
    .split('\n')
    .map((line, index) => (prose[index] ? inLine(line) : line))
    .join('\n');
}

export function looksLikeFile(path: string): boolean {
  return FILE_LIKE.test(path);
}

/** Replaces every `@file` import that an agent would expand. `rewrite` gets the path, and returns all of it with the `@`. */
export function mapImports(text: string, rewrite: (path: string) => string, isFile = looksLikeFile): string {
  if (!text.includes('@')) return text;
  return mapProse(text, (line) =>
    line.replace(CODE_SPAN_OR_MENTION, (whole, _span, path: string | undefined) =>
      path && isFile(path) ? rewrite(path) : whole,
    ),
  );
}

const CODE_SPAN_OR_LINK = /(`+)[^`].*?\1|(\]\(<?|^ {0,3}\[[^\]^]+\]:\s+<?)((?:[^\s()<>#?]|\([^\s()]*\))+)/g;

/** Rewrites the path of every Markdown link that is neither absolute nor a URL. Cursor's `mdc:` counts as a path. */
export function mapLinks(text: string, rewrite: (path: string) => string): string {
  if (!text.includes('](') && !text.includes(']:')) return text;
  return mapProse(text, (line) =>
    line.replace(CODE_SPAN_OR_LINK, (whole, _span, start: string, path: string | undefined) =>
      path && !/^(?!mdc:)[a-z][\w+.-]*:|^[/~$]/i.test(path) && (start.startsWith(']') || /[./]\w/.test(path))
        ? start + rewrite(path)
        : whole,
    ),
  );
}

/** A `%` that starts no escape is part of the name. */
export function decodedLink(link: string): string {
  try {
    return decodeURI(link);
  } catch {
    return link;
  }
}

function pathsIn(text: string, map: (text: string, rewrite: (path: string) => string) => string): string[] {
  const paths: string[] = [];
  map(text, (path) => String(paths.push(path)));
  return paths;
}

export const importsIn = (text: string): string[] => pathsIn(text, mapImports);
export const linksIn = (text: string): string[] => pathsIn(text, mapLinks);

export function codeSpan(text: string): string {
  const longestRun = Math.max(0, ...(text.match(/`+/g) ?? []).map((run) => run.length));
  const ticks = '`'.repeat(longestRun + 1);
  return longestRun > 0 ? `${ticks} ${text} ${ticks}` : ticks + text + ticks;
}

/** The first line of prose, without heading or list marks. */
export function firstLine(text: string): string {
  return /^[\s#>*-]*(.*)/.exec(text)?.[1]?.trim() ?? '';
}
