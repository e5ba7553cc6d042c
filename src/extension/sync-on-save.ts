import * as vscode from 'vscode';
import { resolveLinks } from '../io/links';
import { rootAt } from '../io/root';
import { Failure } from '../model/problem';
import { describeFirstSync } from './first-sync';
import { SHOW_PANEL, describeLeft, describeNotWritten, logOutcome, notify, notifyOfFailure } from './notify';
import type { Project } from './project';
import type { Services } from './services';
import { isSourcePath, isWatchedPath } from './watched-paths';

/** "Save All" raises one event for each file. */
const QUIET_MS = 20;

/** Only what a person does in this editor syncs. A change from outside just updates the badges. */
export function syncOnSave(services: Services): vscode.Disposable {
  const timers = new Map<Project, NodeJS.Timeout>();
  const warned = new Set<string>();

  const offerFirstSync = ({ root }: Project, effect: string): void => {
    if (warned.has(root + effect)) return;
    warned.add(root + effect);
    notify('info', `Saved, but not synced. ${effect}`, {
      'Sync Now': () => vscode.commands.executeCommand('ruledeck.sync', { root }),
    });
  };
  const run = async (project: Project): Promise<void> => {
    const firstSync = describeFirstSync(project.report);
    if (firstSync !== undefined) {
      offerFirstSync(project, firstSync);
      return;
    }
    const outcome = await project.write((context) => services.engine.call('sync', project.root, {}, context));
    logOutcome(services, project, 'Synced on save', outcome);
    const trouble = describeNotWritten(outcome) ?? describeLeft(outcome);
    if (!trouble || warned.has(trouble) || !settingsOf(project).get('warnOnSave')) return;
    warned.add(trouble);
    const silence = (): unknown =>
      settingsOf(project).update('warnOnSave', false, vscode.ConfigurationTarget.Global);
    notify('warning', trouble, { ...SHOW_PANEL, "Don't Show Again": silence });
  };
  // A config that is half typed shows in Problems, which is enough.
  const onError = (error: unknown): void =>
    error instanceof Failure && error.reason === 'unusable' ? undefined : notifyOfFailure(services, error);

  const syncSoon = (project: Project): void => {
    clearTimeout(timers.get(project));
    timers.set(
      project,
      setTimeout(() => void run(project).catch(onError), QUIET_MS),
    );
  };
  const touched = (uris: readonly vscode.Uri[]): void => {
    for (const { project, path } of uris.flatMap((uri) => services.projects.locate(uri))) {
      if (!vscode.workspace.isTrusted || !settingsOf(project).get('syncOnSave')) continue;
      touchesSource(project, path).then((does) => {
        if (does) syncSoon(project);
      }, onError);
    }
  };
  return vscode.Disposable.from(
    vscode.workspace.onDidSaveTextDocument(({ uri }) => touched([uri])),
    vscode.workspace.onDidDeleteFiles(({ files }) => touched(files)),
    vscode.workspace.onDidRenameFiles(({ files }) =>
      touched(files.flatMap(({ oldUri, newUri }) => [oldUri, newUri])),
    ),
    { dispose: () => timers.forEach((timer) => clearTimeout(timer)) },
  );
}

/** The source of an item in place may be edited through a link, or be so new that the report does not have it yet. */
async function touchesSource(project: Project, path: string): Promise<boolean> {
  if (isSourcePath(project, path)) return true;
  if (!project.report?.items.some(({ inPlace }) => inPlace?.isManaged)) return false;
  const { realPath = path } = resolveLinks(rootAt(project.root), path);
  if (!isSourcePath(project, realPath) && isWatchedPath(project, path)) await project.refresh();
  return isSourcePath(project, realPath);
}

function settingsOf(project: Project): vscode.WorkspaceConfiguration {
  return vscode.workspace.getConfiguration('ruledeck', project.folder.uri);
}
