import * as vscode from 'vscode';
import { Failure } from '../model/problem';
import { SHOW_PANEL, describeLeft, describeNotWritten, logOutcome, notify, notifyOfFailure } from './notify';
import type { Project } from './project';
import { isSourcePath } from './projects';
import type { Services } from './services';

/** "Save All" raises one event for each file. */
const QUIET_MS = 20;

/** Only what a person does in this editor syncs. A change from outside just updates the badges. */
export function syncOnSave(services: Services): vscode.Disposable {
  const timers = new Map<Project, NodeJS.Timeout>();
  const warned = new Set<string>();

  const run = async (project: Project): Promise<void> => {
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

  const touched = (uris: readonly vscode.Uri[]): void => {
    for (const { project, path } of uris.flatMap((uri) => services.projects.locate(uri))) {
      if (
        !isSourcePath(project, path) ||
        !vscode.workspace.isTrusted ||
        !settingsOf(project).get('syncOnSave')
      ) {
        continue;
      }
      clearTimeout(timers.get(project));
      timers.set(
        project,
        setTimeout(() => void run(project).catch(onError), QUIET_MS),
      );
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

function settingsOf(project: Project): vscode.WorkspaceConfiguration {
  return vscode.workspace.getConfiguration('ruledeck', project.folder.uri);
}
