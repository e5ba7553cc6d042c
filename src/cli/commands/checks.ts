import { statOf } from '../../io/disk';
import type { Root } from '../../io/root';
import { barOf, describeTokens, type AgentContext, type ContextEntry } from '../../model/context';
import { createMemo } from '../../model/memoize';
import { count, listOf } from '../../model/phrases';
import { Failure, type Problem } from '../../model/problem';
import type { FileReport } from '../../model/report';
import { STATE_MEANINGS } from '../../model/state';
import { setUpCi, sourceAdvice, type CiSystem } from '../../operations/ci';
import { agentContext, fullText } from '../../operations/context';
import { doctor } from '../../operations/doctor';
import { lint } from '../../operations/lint/lint';
import { packsBehind } from '../../operations/packs/update';
import { findRoot, projectRoot } from '../../workspace/read/root';
import { check } from '../../workspace/status/status';
import { ALL_IS_WELL } from '../cached-answer';
import { atLevel, formatted, type GateOptions } from '../ci-formats';
import { adviceLines, asJson, fileLines, group, publicProblem, writtenLines } from '../format';
import { withoutInfo } from '../outcome';
import { existingPath, readingsOf } from '../paths';
import { problemLines } from '../problem-lines';
import { paint, plain, print, printAsIs, printError } from '../terminal';

// The commands that judge, and write nothing but a CI job.

const amountOf = (problems: Problem[], wanted: Problem['severity']): number =>
  problems.filter(({ severity }) => severity === wanted).length;

function driftProblem({ path, state, reason, blocked }: FileReport): Problem {
  // The reason of a blocked file names its own way out, and neither `adopt` nor `sync --force` would help.
  const choices = blocked ? '' : ' Run "ruledeck adopt" to keep it, or "ruledeck sync --force".';
  const message = reason ? reason + choices : `${STATE_MEANINGS[state]} Run "ruledeck sync".`;
  return { severity: 'error', code: state, file: path, line: 1, message };
}

export async function runCheck(
  folder: Root,
  { format, level, latest }: GateOptions & { latest?: boolean },
): Promise<number> {
  const root = findRoot(folder);
  const { drift, ...checked } = check(root);
  const behind = latest ? await packsBehind(root) : [];
  const passed = checked.passed && behind.length === 0;
  const problems = [...checked.problems, ...behind];
  const code = passed || level !== 'blocking' ? 0 : 1;
  if (format !== 'text') {
    print(formatted(root, atLevel([...drift.map(driftProblem), ...withoutInfo(problems)], level), format));
    return code;
  }
  print(fileLines(drift));
  printError(problemLines(atLevel(withoutInfo(problems), level)));
  const advice = problems.some((problem) => problem.code === 'personal-toggles')
    ? [
        "This check judges the team's state, and your personal toggles in .ruledeck/local.yaml differ from it.",
      ]
    : adviceLines(drift);
  const verdict = code === 0 ? `Check would fail, but its level is "${level}"` : 'Check failed';
  if (passed) print([ALL_IS_WELL.check]);
  else {
    print(
      drift.length > 0
        ? [`${verdict}: ${count(drift.length, 'file')} not in sync.`, ...advice]
        : [`${verdict}.`],
    );
  }
  return code;
}

/** Adds a Memo, because `lint` and `context` meet the same texts once for each agent. */
function memoizingRoot(folder: Root): Root {
  return { ...projectRoot(folder), memo: createMemo() };
}

export function runLint(
  folder: Root,
  given: string[],
  options: GateOptions & { since?: string; strict?: boolean },
): number {
  const root = memoizingRoot(folder);
  const paths = given.map((each) => existingPath(each, folder, root));
  const found = lint(root, { paths, since: options.since }).map((problem): Problem =>
    options.strict && problem.severity === 'warning' ? { ...problem, severity: 'error' } : problem,
  );
  const problems = atLevel(found, options.level);
  if (options.format === 'text') {
    const amounts = (['error', 'warning', 'info'] as const).flatMap((severity) =>
      amountOf(problems, severity) > 0
        ? count(amountOf(problems, severity), severity === 'info' ? 'note' : severity)
        : [],
    );
    const lines = problemLines(problems).map(
      (line, index) => `${line} ${paint.dim(`[${problems[index]?.code ?? ''}]`)}`,
    );
    print([...lines, amounts.length > 0 ? `${listOf(amounts)}.` : 'No problems found.']);
  } else print(formatted(root, problems, options.format));
  return amountOf(problems, 'error') > 0 ? 1 : 0;
}

export function runDoctor(folder: Root, { json }: { json?: boolean }): number {
  const results = doctor(findRoot(folder));
  const problems = results.flatMap((each) => each.problems);
  if (json) print([asJson({ problems: problems.map(publicProblem) })]);
  else {
    print(
      results.flatMap(({ title, problems: own }) => [
        `${own.length > 0 ? paint.yellow('fix') : paint.green('ok ')}  ${title}`,
        ...own.map(({ file, line, message }) => plain(`     ${file}:${line}: ${message}`)),
      ]),
    );
  }
  return problems.length > 0 ? 1 : 0;
}

export async function runCi(folder: Root, system: CiSystem, options: { package?: string }): Promise<number> {
  const { path, written, next } = await setUpCi(findRoot(folder), system, options.package);
  print(
    written.length > 0
      ? [
          ...writtenLines(written),
          ...sourceAdvice(options.package),
          next ?? 'Commit it, and each change gets "check" and "lint".',
        ]
      : [`${path} runs Ruledeck already, and was left as it is.`],
  );
  return 0;
}

export function runContext(
  folder: Root,
  target: string,
  given: string | undefined,
  options: { json?: boolean; text?: boolean; cwd?: string; clone?: boolean },
): number {
  const root = memoizingRoot(folder);
  const readings = given === undefined ? [] : readingsOf(given, folder, root);
  // The file need not exist: rules for a file that is still to be written are worth seeing too.
  const file = readings.find((path) => statOf(root, path)) ?? readings[0];
  if (given !== undefined && file === undefined) {
    throw new Failure('unusable', `${given} is outside ${root.path}. Name a file of the project.`);
  }
  const cwd = options.cwd === undefined ? undefined : existingPath(options.cwd, folder, root) || undefined;
  if (cwd !== undefined && !statOf(root, cwd)?.isDirectory()) {
    throw new Failure(
      'unusable',
      `${cwd} is not a folder. Give --cwd the folder that the agent is started in.`,
    );
  }
  const start = { cwd, clone: options.clone };
  if (options.text) {
    printAsIs([plain(fullText(root, target, file, start).trimEnd())]);
    return 0;
  }
  const context = agentContext(root, target, file, start);
  const { entries, max, basis, absent } = context;
  const tokens = tokensOf(entries.filter(({ when }) => when === 'start'));
  print(options.json ? [asJson({ entries, tokens, most: max, basis, absent })] : contextLines(context));
  return 0;
}

const tokensOf = (entries: ContextEntry[]): number => entries.reduce((sum, { tokens }) => sum + tokens, 0);

function contextLines(context: AgentContext): string[] {
  const { name, tokens, max, basis, file, entries, absent } = context;
  const entryLine = ({ path, item, why, duplicateOf, cut, ...entry }: ContextEntry): string => {
    const marks = [
      ...(duplicateOf ? [`repeats ${duplicateOf}`] : []),
      ...(cut ? [`${cut} cut off`] : []),
    ].map((mark) => `  ${paint.yellow(plain(mark))}`);
    return `  ${`~${describeTokens(entry.tokens)}`.padStart(6)}  ${plain(item ? `${item} in ${path}` : path)}  ${paint.dim(plain(why))}${marks.join('')}`;
  };
  return [
    `${plain(name)}  ${barOf(context, 20)}  about ${describeTokens(tokens)} tokens at start, of ${describeTokens(max)} (${basis})`,
    ...group('At start', entries.filter(({ when }) => when === 'start').map(entryLine)),
    ...group(
      file ? `On demand, for ${file}` : 'On demand',
      entries.filter(({ when }) => when !== 'start').map(entryLine),
    ),
    ...group(
      'Not loaded',
      absent.map(({ item, reason }) => `  ${plain(item)}  ${paint.dim(plain(reason))}`),
    ),
    '',
    'Token counts are estimates.',
  ];
}
