import * as vscode from 'vscode';
import { isCheck } from '../model/checks';
import type { Problem } from '../model/problem';
import { rangeOf, toDiagnostic } from './diagnostics';
import { ignoreComment } from './ignore-comment';
import type { Services } from './services';

export function offerQuickFixes({ projects, insights }: Services): vscode.Disposable {
  return vscode.languages.registerCodeActionsProvider(
    { scheme: 'file' },
    {
      async provideCodeActions(document, range, { diagnostics }) {
        const [place] = projects.locate(document.uri);
        if (!place || !diagnostics.some(({ source }) => source === 'Ruledeck')) return [];
        const { problems = [] } = await insights.upToDate(place.project);
        return problems
          .filter((problem) => problem.file === place.path && rangeOf(problem).intersection(range))
          .flatMap((problem) => actionsFor(document, problem));
      },
    },
    { providedCodeActionKinds: [vscode.CodeActionKind.QuickFix] },
  );
}

function actionsFor(document: vscode.TextDocument, problem: Problem): vscode.CodeAction[] {
  const action = (
    title: string,
    range: vscode.Range,
    text: string,
    isPreferred: boolean,
  ): vscode.CodeAction => {
    const edit = new vscode.WorkspaceEdit();
    edit.replace(document.uri, range, text);
    return Object.assign(new vscode.CodeAction(title, vscode.CodeActionKind.QuickFix), {
      edit,
      isPreferred,
      diagnostics: [toDiagnostic(problem)],
    });
  };
  const fixes = (problem.fixes ?? []).map(({ title, text }) => action(title, rangeOf(problem), text, true));
  if (!isCheck(problem.code) || !/\.(mdc?|ya?ml)$/.test(problem.file)) return fixes;
  const { line, text } = ignoreComment(document.getText().split(/\r?\n/), problem);
  const at = document.validatePosition(new vscode.Position(line - 1, 0));
  return [...fixes, action(`Ignore ${problem.code} here`, new vscode.Range(at, at), text, false)];
}
