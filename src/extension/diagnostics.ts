import * as vscode from 'vscode';
import type { Problem, Severity } from '../model/problem';
import type { Project } from './project';
import type { Projects } from './projects';

const SEVERITIES: Record<Severity, vscode.DiagnosticSeverity> = {
  error: vscode.DiagnosticSeverity.Error,
  warning: vscode.DiagnosticSeverity.Warning,
  info: vscode.DiagnosticSeverity.Information,
};

/** The editor cuts a range back to the end of its line. */
const WHOLE_LINE = 10_000;

export function showDiagnostics(projects: Projects): vscode.Disposable {
  const collection = vscode.languages.createDiagnosticCollection('ruledeck');
  const update = (): void => {
    collection.clear();
    collection.set(
      projects.all.flatMap((project) =>
        problemsOf(project).map((problem): [vscode.Uri, vscode.Diagnostic[]] => [
          project.uriOf(problem.file),
          [toDiagnostic(problem)],
        ]),
      ),
    );
  };
  return vscode.Disposable.from(collection, projects.onDidChange(update));
}

function problemsOf({ state }: Project): Problem[] {
  if (state.status === 'unusable') return state.problem ? [state.problem] : [];
  return state.status === 'ready' ? state.report.problems : [];
}

function toDiagnostic({ line, message, severity, code }: Problem): vscode.Diagnostic {
  const range = new vscode.Range(line - 1, 0, line - 1, WHOLE_LINE);
  return Object.assign(new vscode.Diagnostic(range, message, SEVERITIES[severity]), {
    source: 'Ruledeck',
    code,
  });
}
