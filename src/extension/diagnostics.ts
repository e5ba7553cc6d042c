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
        ...linted.filter((problem) => isFixableThere(report, problem)),
        ...reported.filter(({ severity, code }) => severity !== 'error' && !isCheck(code)),
      ]
    : reported;
}

/** A mirror's text is mended in its source, which has the same finding. Another tool would undo any fix in its files. */
function isFixableThere(report: Report | undefined, { file, severity }: Problem): boolean {
  if (severity === 'error' || itemsAt(report, file).length === 0) return true;
  const sources = itemsFrom(report, file);
  if (sources.length > 0) return sources.some(({ inPlace }) => !inPlace?.owner);
  return !itemsAt(report, file).some(
    ({ inPlace, outputs }) =>
      inPlace?.owner ?? outputs.some(({ path, state }) => path === file && state === 'synced'),
  );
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
