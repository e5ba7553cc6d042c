import { createHash } from 'node:crypto';
import { version } from '../../package.json';
import { git } from '../io/git';
import type { Root } from '../io/root';
import { CHECKS, isCheck } from '../model/checks';
import { joinPath } from '../model/paths';
import type { Problem, Severity } from '../model/problem';
import { asJson, publicProblem } from './format';
import { plain } from './terminal';

// How `check` and `lint` report to a CI system.

export interface GateOptions {
  format: 'text' | 'json' | 'github' | 'gitlab' | 'sarif';
  level: 'advisory' | 'warning' | 'blocking';
}

/** Caps each severity at what `level` allows. Only `blocking` keeps errors, and so can fail. */
export function atLevel(problems: Problem[], level: GateOptions['level']): Problem[] {
  const capped = (severity: Severity): Severity =>
    level === 'advisory' ? 'info' : level === 'warning' && severity === 'error' ? 'warning' : severity;
  return problems.map((problem) => ({ ...problem, severity: capped(problem.severity) }));
}

export function formatted(
  root: Root,
  problems: Problem[],
  format: Exclude<GateOptions['format'], 'text'>,
): string[] {
  if (format === 'json') {
    return [
      asJson({
        passed: !problems.some(({ severity }) => severity === 'error'),
        problems: problems.map(publicProblem),
      }),
    ];
  }
  // Forges want paths from the root of the repository, which may lie above the workspace.
  const prefix = git(root.path, ['rev-parse', '--show-prefix']).stdout.trim().replace(/\/$/, '');
  const placed = problems.map((problem) => ({ ...problem, file: joinPath(prefix, problem.file) }));
  return format === 'github'
    ? placed.map(annotation)
    : [asJson(format === 'gitlab' ? codeQuality(placed) : sarif(placed))];
}

/** A line break in someone's text would start a workflow command of its own. */
function annotation({ severity, code, file, line, column, endColumn, message }: Problem): string {
  const data = (text: string): string => plain(text.replace(/[%\r\n]/g, encodeURIComponent));
  const property = (text: string): string => data(text).replace(/[:,]/g, encodeURIComponent);
  const columns =
    column && endColumn && endColumn > column ? `,col=${column},endColumn=${endColumn - 1}` : '';
  return `::${severity === 'info' ? 'notice' : severity} file=${property(file)},line=${line}${columns},title=${property(`ruledeck ${code}`)}::${data(message)}`;
}

/**
 * A hash for each problem. The line number is left out, so that a finding keeps its hash when the text above it
 * changes.
 */
function fingerprints(problems: Problem[]): string[] {
  const seen = new Map<string, number>();
  return problems.map(({ code, file, message }) => {
    const key = JSON.stringify([code, file, message]);
    seen.set(key, (seen.get(key) ?? 0) + 1);
    return createHash('sha256')
      .update(`${key}${seen.get(key) ?? 0}`)
      .digest('hex')
      .slice(0, 32);
  });
}

function codeQuality(problems: Problem[]): object[] {
  const prints = fingerprints(problems);
  return problems.map(({ severity, code, file, line, message }, index) => ({
    type: 'issue',
    description: message,
    check_name: code,
    categories: ['Clarity'],
    fingerprint: prints[index],
    severity: { error: 'major', warning: 'minor', info: 'info' }[severity],
    location: { path: file, lines: { begin: line, end: line } },
  }));
}

function sarif(problems: Problem[]): object {
  const codes = [...new Set(problems.map(({ code }) => code))];
  const prints = fingerprints(problems);
  const rules = codes.map((id) => ({ id, shortDescription: { text: isCheck(id) ? CHECKS[id].about : id } }));
  const results = problems.map(({ severity, code, file, line, column, endColumn, message }, index) => ({
    ruleId: code,
    ruleIndex: codes.indexOf(code),
    level: severity === 'info' ? 'note' : severity,
    message: { text: message },
    partialFingerprints: { 'ruledeck/v1': prints[index] },
    locations: [
      {
        physicalLocation: {
          artifactLocation: { uri: file.split('/').map(encodeURIComponent).join('/') },
          region: { startLine: line, startColumn: column, endColumn },
        },
      },
    ],
  }));
  return {
    $schema: 'https://json.schemastore.org/sarif-2.1.0.json',
    version: '2.1.0',
    runs: [{ tool: { driver: { name: 'Ruledeck', version, rules } }, columnKind: 'utf16CodeUnits', results }],
  };
}
