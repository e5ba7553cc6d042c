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

/** Rewrites the path of every `@file` import that an agent would expand. */
export function mapImports(text: string, rewrite: (path: string) => string): string {
  if (!text.includes('@')) return text;
  const prose = proseLines(text);
  const inLine = (line: string): string =>
    line.replace(CODE_SPAN_OR_MENTION, (whole, _span, path: string | undefined) =>
      path && FILE_LIKE.test(path) ? `@${rewrite(path)}` : whole,
    );
  return text
    .split('\n')
    .map((line, index) => (prose[index] ? inLine(line) : line))
    .join('\n');
}

export function importsIn(text: string): string[] {
  const paths: string[] = [];
  mapImports(text, (path) => {
    paths.push(path);
    return path;
  });
  return paths;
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
