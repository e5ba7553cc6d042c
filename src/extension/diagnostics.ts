import * as vscode from 'vscode';
import { isCheck } from '../model/checks';
import type { Problem, Severity } from '../model/problem';
import type { Report } from '../model/report';
import { itemsAt, itemsFrom } from './in-place-paths';
import type { Project } from './project';
import type { Services } from './services';

const SEVERITIES: Record<Severity, vscode.DiagnosticSeverity> = {
  error: vscode.DiagnosticSeverity.Error,
  warning: vscode.DiagnosticSeverity.Warning,
  info: vscode.DiagnosticSeverity.Information,
};

/** The editor cuts a range back to the end of its line. */
const WHOLE_LINE = 10_000;

export function showDiagnostics({ projects, insights }: Services): vscode.Disposable {
  const collection = vscode.languages.createDiagnosticCollection('ruledeck');
  const update = (): void => {
    collection.clear();
    collection.set(
      projects.all.flatMap((project) =>
        problemsOf(project, insights.of(project).problems).map(
          (problem): [vscode.Uri, vscode.Diagnostic[]] => [
            project.uriOf(problem.file),
            [toDiagnostic(problem)],
          ],
        ),
      ),
    );
  };
  return vscode.Disposable.from(collection, projects.onDidChange(update), insights.onDidChange(update));
}

/** Lint's errors and checks replace those of the report, because lint also sees what is not saved yet. */
function problemsOf({ state, report }: Project, linted: Problem[] | undefined): Problem[] {
  if (state.status === 'unusable') return state.problem ? [state.problem] : [];
  const reported = state.status === 'ready' ? state.report.problems : [];
  return linted
    ? [
        ...linted.filter((problem) => isFixableThere(report, problem, linted)),
        ...reported.filter(({ severity, code }) => severity !== 'error' && !isCheck(code)),
      ]
    : reported;
}

/** Another tool would undo a fix in its files, and what an equal copy shares with its source is mended there. */
function isFixableThere(
  report: Report | undefined,
  { file, code, severity }: Problem,
  all: Problem[],
): boolean {
  const items = severity === 'error' ? [] : itemsAt(report, file);
  if (items.length === 0) return true;
  if (items.every(({ inPlace }) => inPlace?.owner)) return false;
  const isInSource = (other: Problem): boolean =>
    other.code === code && itemsFrom(report, other.file).some((item) => items.includes(item));
  // An equal copy is one item with its source already, so there is nothing to merge.
  return itemsFrom(report, file).length > 0 || (code !== 'near-duplicate' && !all.some(isInSource));
}

export function rangeOf({ line, column = 1, endColumn = column }: Problem): vscode.Range {
  return new vscode.Range(line - 1, column - 1, line - 1, endColumn > column ? endColumn - 1 : WHOLE_LINE);
}

export function toDiagnostic(problem: Problem): vscode.Diagnostic {
  const { message, severity, code } = problem;
  return Object.assign(new vscode.Diagnostic(rangeOf(problem), message, SEVERITIES[severity]), {
    source: 'Ruledeck',
    code,
  });
}
