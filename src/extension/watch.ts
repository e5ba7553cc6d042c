import * as vscode from 'vscode';
import { TEMPORARY_ENDING } from '../model/paths';
import type { Project } from './project';
import { mayBringItems, mayChangeReport } from './watched-paths';

/** One save can raise several events, and a checkout thousands. */
const QUIET_MS = 60;
/** A build adds folders for a long while, and few of them hold an item. */
const FOLDERS_QUIET_MS = 1000;

export interface Touch {
  project: Project;
  path: string;
  /** The file was changed, not added or removed. */
  isEdit: boolean;
}

/** Refreshes the project when its report may have changed. */
export function watch(
  project: Project,
  patterns: vscode.RelativePattern[],
  onTouch: (touch: Touch) => void,
): vscode.Disposable {
  const timers = new Map<number, NodeJS.Timeout>();
  const refreshAfter = (pause: number): void => {
    clearTimeout(timers.get(pause));
    timers.set(
      pause,
      setTimeout(() => void project.refresh(), pause),
    );
  };
  const notice = (uri: vscode.Uri, event: 'added' | 'edited' | 'removed'): void => {
    const path = project.pathOf(uri);
    if (path === undefined || path.endsWith(TEMPORARY_ENDING)) return;
    onTouch({ project, path, isEdit: event === 'edited' });
    if (mayChangeReport(project, path, event === 'removed')) refreshAfter(QUIET_MS);
    else if (event === 'added' && mayBringItems(project, path)) refreshAfter(FOLDERS_QUIET_MS);
  };
  const watchers = patterns.map((pattern) => vscode.workspace.createFileSystemWatcher(pattern));
  const listeners = watchers.flatMap((watcher) => [
    watcher.onDidCreate((uri) => notice(uri, 'added')),
    watcher.onDidChange((uri) => notice(uri, 'edited')),
    watcher.onDidDelete((uri) => notice(uri, 'removed')),
  ]);
  return vscode.Disposable.from(...listeners, ...watchers, {
    dispose: () => timers.forEach((timer) => clearTimeout(timer)),
  });
}
