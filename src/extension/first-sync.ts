import * as vscode from 'vscode';
import { count, listOf } from '../model/phrases';
import { waitingOriginals, type Report } from '../model/report';

// The first sync after an import replaces people's files, so nothing sets it off unasked.

/** Says what that sync does. Undefined unless it is pending. */
export function describeFirstSync(report: Report | undefined): string | undefined {
  const paths = report ? waitingOriginals(report).map(({ path }) => path) : [];
  return paths.length > 0
    ? `The first sync replaces or removes ${count(paths.length, 'imported file')}: ${listOf(paths, 3)}.`
    : undefined;
}

/** Throws a `CancellationError` if that sync is pending and the user does not want it now. */
export async function confirmFirstSync(report: Report | undefined): Promise<void> {
  const effect = describeFirstSync(report);
  if (effect === undefined) return;
  const options = { modal: true, detail: `${effect} Undo brings them back.` };
  const question = 'This also runs the first sync after the import. Go ahead?';
  if (!(await vscode.window.showWarningMessage(question, options, 'Sync'))) {
    throw new vscode.CancellationError();
  }
}
