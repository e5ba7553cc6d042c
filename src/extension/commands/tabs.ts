import * as vscode from 'vscode';
import { homeOf, type ItemRef } from '../../model/item';
import { isUnder } from '../../model/paths';
import type { Project } from '../project';

export function cursorAt(line: number | undefined): vscode.Range | undefined {
  return line === undefined ? undefined : new vscode.Range(line - 1, 0, line - 1, 0);
}

export async function show(project: Project, path: string, line?: number): Promise<void> {
  const uri = project.uriOf(path);
  const isFolder = await vscode.workspace.fs.stat(uri).then(
    ({ type }) => (type & vscode.FileType.Directory) !== 0,
    () => false,
  );
  if (isFolder) await vscode.commands.executeCommand('revealInExplorer', uri);
  else await vscode.commands.executeCommand('vscode.open', uri, { selection: cursorAt(line) });
}

/**
 * Closes the tabs of an item that is gone, since saving one would bring the old file back. Returns whether there was a
 * tab.
 */
export async function closeTabsOf(project: Project, item: Pick<ItemRef, 'kind' | 'file'>): Promise<boolean> {
  const isOfItem = ({ input }: vscode.Tab): boolean =>
    filesIn(input).some((uri) => isUnder(project.pathOf(uri) ?? '', homeOf(item)));
  const tabs = vscode.window.tabGroups.all.flatMap((group) => group.tabs).filter(isOfItem);
  await vscode.window.tabGroups.close(tabs);
  return tabs.length > 0;
}

function filesIn(input: unknown): vscode.Uri[] {
  if (input instanceof vscode.TabInputTextDiff) return [input.original, input.modified];
  return input instanceof vscode.TabInputText ? [input.uri] : [];
}
