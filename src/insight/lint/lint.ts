import { minimatch } from 'minimatch';
import { matchesGlobs } from '../../formats/globs';
import { CHECKS, isCheck } from '../../model/checks';
import type { LintConfig } from '../../model/config';
import { describeTokens, type Load } from '../../model/context';
import { isEntryKind } from '../../model/item';
import { memoize, type Memo } from '../../model/memoize';
import { CONFIG_FILE, compareText } from '../../model/paths';
import type { Problem } from '../../model/problem';
import { offsetInConfig } from '../../source/config';
import { isSuppressed } from '../../source/suppression';
import type { Target } from '../../targets/types';
import { definitionsIn, staleCommands } from './commands';
import { invisibleCharacters, secrets } from './danger';
import { changeTo, finding, proseOf, type Codebase, type Document } from './document';
import { deadGlobs, indexPaths, stalePaths } from './paths';
import { badNames, itemSize, misreadText, nativeFileProblems, nearDuplicates, skillSpec } from './structure';

interface LintInput {
  documents: Document[];
  /** The paths of all items and side files. */
  names: string[];
  codebase: Codebase;
  /** A user's rules are for all projects, so they are not checked against one project's paths and commands. */
  isUserScope: boolean;
  config: LintConfig;
  targets: Target[];
  memo: Memo;
  /** Keeps the findings of a check for as long as the paths that it asked `codebase` about are untouched. */
  cached: (check: () => Problem[]) => () => Problem[];
}

type Checker = (document: Document) => Problem[];

const memoizedChecker = memoize<Checker>();
const memoizedCheck = memoize<() => Problem[]>();

export function lintDocuments(input: LintInput): Problem[] {
  const { documents, names, codebase, isUserScope, config, targets, memo, cached } = input;
  const checksOf = memoizedChecker(memo, codebase, [isUserScope, config, targets], () => checkerFor(input));
  return [
    ...documents.flatMap((document) =>
      memoizedCheck(memo, document, [checksOf], () => cached(() => checksOf(document)))(),
    ),
    ...nearDuplicates(documents, memo),
    ...badNames(names),
  ];
}

function checkerFor({ codebase, isUserScope, config, targets, memo }: LintInput): Checker {
  const paths = indexPaths(codebase);
  const defined = definitionsIn(codebase);
  const findDeadGlobs = deadGlobs(codebase);
  return (document) => {
    const danger = [...secrets(document), ...invisibleCharacters(document)];
    if (document.kind !== 'page' && isEntryKind(document.kind)) return danger;
    return [
      ...(isUserScope
        ? []
        : [...stalePaths(document, paths), ...staleCommands(document, defined), ...findDeadGlobs(document)]),
      ...skillSpec(document),
      ...nativeFileProblems(document),
      ...itemSize(document, config, memo),
      ...misreadText(document, targets, codebase),
      ...danger,
    ];
  };
}

/** Checks what the config asks of the whole project. `enabled` has the documents of the items that the team has on. */
export function lintProject(
  configText: string,
  config: LintConfig,
  enabled: Document[],
  ids: string[],
  loads: Load[],
): Problem[] {
  const at = (
    code: 'required-item' | 'required-section' | 'over-budget',
    word: string,
    message: string,
  ): Problem => {
    const start = offsetInConfig(configText, code === 'over-budget' ? word : 'lint', word);
    const snippet = start === undefined ? { start: 0, text: '' } : { start, text: word };
    return finding({ path: CONFIG_FILE, text: configText }, code, snippet, message);
  };
  const headings = (config.require.sections.length > 0 ? enabled : [])
    .filter(({ kind }) => kind === 'rule')
    .flatMap(proseOf)
    .flatMap(({ text }) => /^#{1,6} +(.*)/.exec(text)?.[1]?.trim().toLowerCase() ?? []);
  return [
    ...config.require.items
      .filter((id) => !ids.some((each) => each === id || minimatch(each, id)))
      .map((id) =>
        at(
          'required-item',
          id,
          `The config requires ${id}, which is missing or switched off. Add it, or switch it on.`,
        ),
      ),
    ...config.require.sections
      .filter((title) => !headings.includes(title.replace(/^#+ */, '').toLowerCase()))
      .map((title) =>
        at(
          'required-section',
          title,
          `The config requires a section "${title}", and no enabled rule has that heading. Add it.`,
        ),
      ),
    ...loads
      .filter(({ basis, tokens, max }) => basis === 'budget' && tokens > max)
      .map(({ name, tokens, max }) =>
        at(
          'over-budget',
          'budget',
          `${name} starts with about ${describeTokens(tokens)} tokens, over the budget of ${describeTokens(max)}. Scope or shorten some rules.`,
        ),
      ),
  ];
}

/** Applies the config and the suppressions. `fatal` problems keep an item from syncing, so nothing quiets them. */
export function settle(
  problems: Problem[],
  fatal: Problem[],
  config: LintConfig,
  textOf: (path: string) => string | undefined,
): Problem[] {
  const lines = new Map<string, string[]>();
  const linesOf = (path: string): string[] => {
    if (!lines.has(path)) lines.set(path, textOf(path)?.split('\n') ?? []);
    return lines.get(path) ?? [];
  };
  const isRepeat = ({ file, line, code }: Problem): boolean =>
    fatal.some((other) => other.file === file && other.line === line && other.code === code);
  const settled = problems.flatMap((problem): Problem[] => {
    const severity = isCheck(problem.code)
      ? (config.severity[problem.code] ?? CHECKS[problem.code].severity)
      : problem.severity;
    const isQuiet =
      severity === 'off' ||
      matchesGlobs(problem.file, config.ignore) ||
      isRepeat(problem) ||
      isSuppressed(problem.code, problem.line, linesOf(problem.file));
    return isQuiet ? [] : [{ ...problem, severity }];
  });
  return [...fatal, ...settled]
    .map((problem) => withRange(problem, linesOf(problem.file)[problem.line - 1] ?? ''))
    .sort((a, b) => compareText(a.file, b.file) || a.line - b.line || (a.column ?? 0) - (b.column ?? 0));
}

/** A problem from reading the source knows its line, and at most the word that it is about. */
function withRange({ word, ...problem }: Problem, line: string): Problem {
  if (problem.column !== undefined) return problem;
  const found = word?.text && line.includes(word.text) ? word : undefined;
  const text = found?.text ?? line.trim();
  const column = line.indexOf(text) + 1;
  return { ...problem, column, endColumn: column + text.length, fixes: changeTo(found?.meant) };
}
