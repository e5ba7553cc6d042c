import { posix } from 'node:path';
import { distance } from 'fastest-levenshtein';
import { Minimatch } from 'minimatch';
import { atAnyDepth, fixedFolderOf } from '../../formats/globs';
import { decodedLink, looksLikeFile } from '../../formats/markdown';
import { baseOf, foldersAbove, parentOf } from '../../model/paths';
import type { Problem } from '../../model/problem';
import { formatAt, nativeAt } from '../../targets/lookup';
import { changeTo, finding, proseOf, spanInHeader, type Codebase, type Document } from './document';
import { spansIn, type Line, type Snippet } from './lines';

// Paths, links, imports and globs that lead nowhere. In doubt, these checks stay quiet.

const IMPORT = /(?<!\S)@(?<it>[^\s`]*[\p{L}\p{N}])/dgu;
const BARE_PATH =
  /(?<![^\s("'*])(?<it>(?:\.\/)?(?:[\w.-]+\/)+[\w.-]*\w\.[a-z]\w{0,4})(?=$|[\s)"'*]|[.,;:](?:\s|$))/dg;
const PATH = /^(?:\.{1,2}\/)*(?:[\p{L}\p{N}_.@-]+\/)+(?:[\p{L}\p{N}_.-]*)$/u;
const FILE_ENDING =
  /\.([cm]?[jt]sx?|jsonc?|ya?ml|toml|mdx?|txt|py|go|rs|rb|php|java|kt|swift|cs|c|cc|cpp|h|sh|sql|s?css|html|vue|svelte|proto|prisma|graphql|tf|xml|ini|cfg)$/;
const PLACEHOLDER =
  /(^|[/_.-])(foo|bar|baz|xxx+|path\/to|my|your|some|examples?|name|[xyzN]|YYYY)([/_.A-Z-]|$)|\.\.\.|[{<$%]|^[A-Z_]+\//;
/** Words which show that a line is about what could be, was, or must not be. */
const HYPOTHETICAL =
  /\b(e\.g\.|for (example|instance)|such as|examples?|like|if|unless|creat(e[sd]?|ing)|generat\w+|writ(es?|ten|ing) (\w+ )?(to|in)|save[sd]?|outputs?|new|never|not|no|don't|avoid|instead of|former(ly)?|legacy|removed|deleted|renamed|optional)(?!\w)/i;
const BUILD_OUTPUT =
  /(^|\/)(node_modules|dist|build|out|target|coverage|tmp|temp|vendor|\.git|\.next|\.venv)\//;

interface PathIndex {
  codebase: Codebase;
  /** Files and folders, by their last name. */
  byName: Map<string, string[]>;
}

export function indexPaths(codebase: Codebase): PathIndex {
  const byName = new Map<string, string[]>();
  for (const path of new Set(codebase.files.flatMap((file) => [...foldersAbove(file), file]))) {
    if (!byName.get(baseOf(path))?.push(path)) byName.set(baseOf(path), [path]);
  }
  return { codebase, byName };
}

export function stalePaths(document: Document, index: PathIndex): Problem[] {
  return proseOf(document).flatMap((line) => [
    ...brokenReferences(document, line, index),
    ...missingPaths(document, line, index),
  ]);
}

function resolves(written: string, { bases }: Document, { codebase }: PathIndex): boolean {
  return bases
    .map((base) => posix.join(base, written))
    .some((path) => path.startsWith('..') || codebase.exists(path) || codebase.isIgnored(path));
}

function brokenReferences(document: Document, line: Line, index: PathIndex): Problem[] {
  const prose = line.prose;
  const isBroken = ({ text }: Snippet): boolean =>
    !PLACEHOLDER.test(text) && !resolves(decodedLink(text).replace(/^\/|:\d+$/g, ''), document, index);
  const links = line.links
    .map(withoutMdcScheme)
    .filter(
      ({ text }) =>
        !/^[a-z][\w+.-]*:|^(\/\/|~|www\.)/i.test(text) &&
        (FILE_ENDING.test(text) || /^\.\.?\/|^\w.*\/.*\.\w+$/.test(text)),
    );
  const imports = spansIn(prose, IMPORT).filter(
    ({ text }) =>
      looksLikeFile(text) && (text.startsWith('.') || FILE_ENDING.test(text)) && !isPackageFile(text, index),
  );
  return [
    ...links
      .filter(isBroken)
      .map((span) => notThere(document, 'broken-link', span, 'This link leads to', index)),
    ...imports
      .filter(isBroken)
      .map((span) => notThere(document, 'broken-import', span, 'This imports', index)),
  ];
}

/** Cursor writes `mdc:` in front of a path from the root. */
function withoutMdcScheme({ start, text }: Snippet): Snippet {
  const path = text.replace(/^mdc:/, '');
  return { start: start + text.length - path.length, text: path };
}

function isPackageFile(path: string, { codebase }: PathIndex): boolean {
  return codebase.manifests.get('package.json')?.includes(`"@${path.split('/', 1).join('')}/`) ?? false;
}

function missingPaths(document: Document, line: Line, index: PathIndex): Problem[] {
  if (HYPOTHETICAL.test(line.prose.text)) return [];
  const isSomewhere = (path: string): boolean => {
    const tail = path.replace(/^(\.{1,2}\/)+|\/$/g, '');
    return index.byName.get(baseOf(tail))?.some((other) => `/${other}`.endsWith(`/${tail}`)) ?? false;
  };
  const isMissing = ({ text }: Snippet): boolean => {
    const [first = ''] = text.replace(/^\.\//, '').split('/');
    const isFile = FILE_ENDING.test(text);
    if (
      !PATH.test(text) ||
      !(isFile || text.endsWith('/')) ||
      PLACEHOLDER.test(text) ||
      BUILD_OUTPUT.test(text)
    ) {
      return false;
    }
    // A path whose first folder is not here may be a package, a site, or a file of some other project.
    const isAnchored =
      resolves(first, document, index) && first !== '..' && (isFile || text.slice(0, -1).includes('/'));
    const isUsual =
      isFile && /^(src|docs?|lib|tests?|scripts|app|apps|packages|config|cmd|internal)$/.test(first);
    const isAgentFile = Boolean(formatAt(text) ?? nativeAt(text.replace(/\/$/, '')));
    const asSource = text.replace(/\.(jsx?|mjs)$/, (ending) => ending.replace('j', 't'));
    return (
      (isAnchored || isUsual) &&
      !isAgentFile &&
      ![text, asSource].some((path) => resolves(path, document, index) || isSomewhere(path))
    );
  };
  return [...line.code.filter(({ isInLink }) => !isInLink), ...spansIn(line.unlinkedProse, BARE_PATH)]
    .map((span) => ({ ...span, text: span.text.replace(/:\d+(-\d+)?$/, '') }))
    .filter(isMissing)
    .map((span) => notThere(document, 'missing-path', span, 'The text names', index));
}

function notThere(
  document: Document,
  code: 'missing-path' | 'broken-link' | 'broken-import',
  span: Snippet,
  lead: string,
  index: PathIndex,
): Problem {
  const [base = ''] = document.bases;
  const found = likelyPath(posix.join(base, span.text).replace(/\/$/, ''), index);
  const fix = found && posix.relative(`/${base}`, `/${found}`) + (span.text.endsWith('/') ? '/' : '');
  const wayOut = fix ? `Did you mean "${fix}"?` : 'Update it, or remove it.';
  return finding(
    document,
    code,
    span,
    `${lead} ${span.text}, which does not exist. ${wayOut}`,
    changeTo(fix),
  );
}

/** What a missing path may mean: the only file of that name anywhere, or else a neighbour with nearly that name. */
function likelyPath(path: string, { byName, codebase }: PathIndex): string | undefined {
  const [moved, ...others] = byName.get(baseOf(path)) ?? [];
  if (moved && others.length === 0) return moved;
  const stem = (file: string): string =>
    baseOf(file)
      .replace(/\.\w+$/, '')
      .toLowerCase();
  return codebase.files.find(
    (file) =>
      parentOf(file) === parentOf(path) &&
      distance(stem(file), stem(path)) <= Math.min(2, stem(path).length / 4),
  );
}

/** Returns the check for globs that match no file. The check caches each glob's answer. */
export function deadGlobs({ files, isIgnored, exists }: Codebase): (document: Document) => Problem[] {
  const known = new Map<string, boolean>();
  const isLive = (glob: string): boolean => {
    const folder = fixedFolderOf(glob);
    const matcher = new Minimatch(atAnyDepth(glob), { dot: true, nocomment: true });
    const hasMatch =
      known.get(glob) ??
      ((folder !== '' && isIgnored(`${folder}/`)) ||
        files.some((file) => file.startsWith(folder) && matcher.match(file)));
    known.set(glob, hasMatch);
    return hasMatch || exists(glob);
  };
  return (document) => {
    const globs = document.globs.filter(({ written }) => !written.startsWith('!'));
    const dead = globs.filter(({ fromRoot }) => !fromRoot.some(isLive));
    // People list every ending that a rule could be for. Beside a live glob, only a folder that is gone is news.
    const isNews = ({ fromRoot }: (typeof dead)[number]): boolean =>
      dead.length === globs.length ||
      fromRoot.every((glob) => !/^[*{]/.test(atAnyDepth(glob)) && !exists(fixedFolderOf(glob) || glob));
    const effect = dead.length === globs.length ? 'so the rule never loads' : 'so it has no effect';
    return dead
      .filter(isNews)
      .map(({ written }) =>
        finding(
          document,
          'dead-glob',
          spanInHeader(document, written),
          `"${written}" matches no file, ${effect}. Update it, or remove it.`,
        ),
      );
  };
}
