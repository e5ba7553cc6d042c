import * as vscode from 'vscode';
import { isCheck } from '../model/checks';
import type { Problem } from '../model/problem';
import { fenceAfter } from '../source/markdown';
import { rangeOf, toDiagnostic } from './diagnostics';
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
  const { at, text } = suppression(document, problem);
  return [...fixes, action(`Ignore ${problem.code} here`, new vscode.Range(at, at), text, false)];
}

/** Nothing may stand above the front matter, so a finding on the first line is ignored for the whole file. */
function suppression(
  document: vscode.TextDocument,
  { line, code, file }: Problem,
): { at: vscode.Position; text: string } {
  const above = document.getText(new vscode.Range(0, 0, line - 1, 0)).split(/\r?\n/);
  const isYaml = /\.ya?ml$/.test(file);
  if (line === 1 && !isYaml && document.lineAt(0).text.startsWith('---')) {
    return {
      at: document.lineAt(document.lineCount - 1).range.end,
      text: `\n<!-- ruledeck-disable ${code} -->\n`,
    };
  }
  const isInHeader = above[0] === '---' && above.filter((text) => text === '---').length === 1;
  const words = `ruledeck-disable-next-line ${code}`;
  const comment =
    isYaml || isInHeader || above.reduce<string | undefined>(fenceAfter, undefined)
      ? `# ${words}`
      : `<!-- ${words} -->`;
  const indent = /^\s*/.exec(document.lineAt(line - 1).text)?.[0] ?? '';
  return { at: new vscode.Position(line - 1, 0), text: `${indent}${comment}\n` };
}
