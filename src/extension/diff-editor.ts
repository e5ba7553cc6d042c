import * as vscode from 'vscode';
import { isEntryKind } from '../model/item';
import { baseOf } from '../model/paths';
import type { OutputRef } from '../model/report';
import { isDrift, needsChoice } from '../model/state';
import { notify } from './notify';
import type { Project } from './project';
import type { Services } from './services';

const SCHEME = 'ruledeck-wanted';

interface Address extends OutputRef {
  root: string;
  /** The document is the right side, and stands in for a file that is not on disk, or for a part of one. */
  isBlank?: boolean;
}

function uriOf(address: Address): vscode.Uri {
  return vscode.Uri.from({ scheme: SCHEME, path: `/${address.path}`, query: JSON.stringify(address) });
}

function addressOf(uri: vscode.Uri): Address {
  return JSON.parse(uri.query) as Address;
}

/** Opens a diff with the wanted text on the left, read-only, and the real file on the right. */
export async function openDiff(
  { engine }: Services,
  project: Project,
  outputRef: OutputRef,
  preserveFocus: boolean,
): Promise<void> {
  const items = project.report?.items ?? [];
  const own = items.find(({ id }) => id === outputRef.item);
  const copy = items.find(({ id, file }) => file === outputRef.path && own?.copies.includes(id));
  const [comparison] = await engine.call('compare', project.root, [outputRef]);
  const address = { root: project.root, ...outputRef };
  if (own && copy) {
    // The two files do not show how servers in two dialects differ, or skills that differ in another file.
    const isInFiles = !isEntryKind(own.kind) && comparison?.path === copy.file;
    await vscode.commands.executeCommand(
      'vscode.diff',
      isInFiles ? project.uriOf(own.file) : uriOf(address),
      isInFiles ? project.uriOf(copy.file) : uriOf({ ...address, isBlank: true }),
      own.inPlace ? `${own.file} ↔ ${copy.file}` : `${own.id} ↔ ${copy.id}`,
      { preview: true, preserveFocus },
    );
    return;
  }
  if (comparison?.remark) {
    notify('info', `${outputRef.path}: ${comparison.remark}`);
    return;
  }
  const right =
    comparison?.disk === undefined ? uriOf({ ...address, isBlank: true }) : project.uriOf(outputRef.path);
  const title = `${baseOf(outputRef.path)} (wanted ↔ on disk)`;
  await vscode.commands.executeCommand('vscode.diff', uriOf(address), right, title, {
    preview: true,
    preserveFocus,
  });
}

const previews = new Map<string, string>();

/** Shows a patch that is not applied yet, read-only. */
export async function showPreview(title: string, patch: string): Promise<void> {
  const uri = vscode.Uri.from({ scheme: SCHEME, path: `/${title}.diff`, fragment: String(Date.now()) });
  previews.clear();
  previews.set(uri.fragment, patch);
  await vscode.window.showTextDocument(uri, { preview: true });
}

/** Closes our diffs of `paths`, whose two sides are equal after an overwrite or an adoption. */
export async function closeDiffs(project: Project, paths: string[]): Promise<void> {
  const isSettled = ({ input, isDirty }: vscode.Tab): boolean => {
    if (isDirty || !(input instanceof vscode.TabInputTextDiff) || input.original.scheme !== SCHEME) {
      return false;
    }
    const { root, path } = addressOf(input.original);
    return root === project.root && paths.includes(path);
  };
  await vscode.window.tabGroups.close(
    vscode.window.tabGroups.all.flatMap(({ tabs }) => tabs).filter(isSettled),
    true,
  );
}

/** The drift that the active editor shows, be it our diff or a generated file. */
export function activeDrift({ projects }: Services): { project: Project; outputRef: OutputRef } | undefined {
  const input = vscode.window.tabGroups.activeTabGroup.activeTab?.input;
  let places: { project: Project | undefined; outputRef: OutputRef }[] = [];
  if (input instanceof vscode.TabInputTextDiff && input.original.scheme === SCHEME) {
    const { root, path, item } = addressOf(input.original);
    places = [{ project: projects.at(root), outputRef: { path, item } }];
  } else if (input instanceof vscode.TabInputText) {
    places = projects.locate(input.uri).map(({ project, path }) => ({ project, outputRef: { path } }));
  }
  for (const { project, outputRef } of places) {
    if (project && isDrift(project.fileAt(outputRef.path)?.state ?? 'synced')) return { project, outputRef };
  }
  return undefined;
}

export function serveDiffs(services: Services): vscode.Disposable {
  const { projects, engine } = services;
  const changed = new vscode.EventEmitter<vscode.Uri>();
  const provider: vscode.TextDocumentContentProvider = {
    onDidChange: changed.event,
    async provideTextDocumentContent(uri) {
      if (uri.fragment) return previews.get(uri.fragment) ?? '';
      const { root, isBlank, ...outputRef } = addressOf(uri);
      await projects.loaded();
      if (!projects.at(root)?.report) return '';
      const [comparison] = await engine.call('compare', root, [outputRef]);
      return (isBlank ? comparison?.disk : comparison?.wanted) ?? '';
    },
  };
  const updateContext = (): void => {
    const drift = activeDrift(services);
    const hasEdit = needsChoice(drift?.project.fileAt(drift.outputRef.path)?.state ?? 'synced');
    void vscode.commands.executeCommand('setContext', 'ruledeck.editorHasDrift', drift !== undefined);
    void vscode.commands.executeCommand('setContext', 'ruledeck.editorHasEdit', hasEdit);
  };
  return vscode.Disposable.from(
    changed,
    vscode.workspace.registerTextDocumentContentProvider(SCHEME, provider),
    vscode.window.tabGroups.onDidChangeTabs(updateContext),
    vscode.window.tabGroups.onDidChangeTabGroups(updateContext),
    projects.onDidChange(() => {
      updateContext();
      for (const { uri } of vscode.workspace.textDocuments) if (uri.scheme === SCHEME) changed.fire(uri);
    }),
  );
}
