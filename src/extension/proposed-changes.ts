import * as vscode from 'vscode';
import type { Comparison } from '../model/report';

// The multi-file diff of a change that is not applied yet. Both sides are read-only.

const SCHEME = 'ruledeck-proposed';
const TITLE = 'Ruledeck preview';

/** By the query of a side's URI. */
const texts = new Map<string, string>();
let sides = 0;

function sideOf(path: string, text: string | undefined): vscode.Uri | undefined {
  if (text === undefined) return undefined;
  const query = String(++sides);
  texts.set(query, text);
  return vscode.Uri.from({ scheme: SCHEME, path: `/${path}`, query });
}

/** A link or a binary file has no text to compare, so the remark on it stands in. */
function rowOf({ path, disk, wanted, remark }: Comparison): (vscode.Uri | undefined)[] {
  const [before, after] = remark === undefined ? [disk, wanted] : [undefined, remark];
  return [
    vscode.Uri.from({ scheme: SCHEME, path: `/${path}` }),
    sideOf(path, before),
    sideOf(path, after ?? (before === undefined ? '' : undefined)),
  ];
}

export async function showProposedChanges(comparisons: Comparison[]): Promise<void> {
  await closeProposedChanges();
  await vscode.commands.executeCommand('vscode.changes', TITLE, comparisons.map(rowOf));
}

/** The API has no type for the tab of a multi-file diff, so its title tells. */
export async function closeProposedChanges(): Promise<void> {
  const isOurs = ({ label, input }: vscode.Tab): boolean =>
    label.startsWith(TITLE) && !(input instanceof vscode.TabInputText);
  await vscode.window.tabGroups.close(
    vscode.window.tabGroups.all.flatMap(({ tabs }) => tabs).filter(isOurs),
    true,
  );
  texts.clear();
}

export function serveProposedChanges(): vscode.Disposable {
  return vscode.workspace.registerTextDocumentContentProvider(SCHEME, {
    provideTextDocumentContent: ({ query }) => texts.get(query) ?? '',
  });
}
