import os from 'node:os';
import * as vscode from 'vscode';
import { SOURCE_FOLDER, parentOf } from '../model/paths';
import { CHANNELS_IN } from '../targets/lookup';
import { Project, USER_PATHS } from './project';
import type { ReportCache } from './report-cache';
import { watch, type Touch } from './watch';
import type { WorkerClient } from './worker-client';

/** Keeps one project for each folder of the workspace, and keeps each up to date with its disk. */
export class Projects {
  private readonly entries = new Map<string, { project: Project; watcher: vscode.Disposable }>();
  private readonly changed = new vscode.EventEmitter<void>();
  private readonly touched = new vscode.EventEmitter<Touch>();
  private readonly listeners: { dispose(): unknown }[];
  private userWatcher: { isSetUp: boolean; watcher: vscode.Disposable } | undefined;
  readonly user: Project;
  readonly onDidChange = this.changed.event;
  /** Fires for any file of a project, also one that cannot change the report. */
  readonly onDidTouchFile = this.touched.event;

  constructor(
    private readonly engine: WorkerClient,
    private readonly reportCache: ReportCache,
    private readonly log: vscode.LogOutputChannel,
  ) {
    this.listeners = [
      this.changed,
      this.touched,
      vscode.workspace.onDidChangeWorkspaceFolders(() => this.followFolders()),
      vscode.workspace.onDidGrantWorkspaceTrust(() => this.changed.fire()),
    ];
    const home = { uri: vscode.Uri.file(os.homedir()), name: 'User' };
    this.user = new Project(home, true, engine, log, () => {
      this.watchUser();
      this.changed.fire();
    });
    // The user scope is read last, since starting the worker would slow down folders that have a stored report.
    void this.followFolders().then(() => this.user.refresh());
  }

  /** The projects of the folders and, once it is set up, the user scope. */
  get all(): Project[] {
    const { folders, user } = this;
    const isShown =
      ['ready', 'unusable'].includes(user.state.status) && !folders.some(({ root }) => root === user.root);
    return isShown ? [...folders, user] : folders;
  }

  get folders(): Project[] {
    return (vscode.workspace.workspaceFolders ?? []).flatMap(
      ({ uri }) => this.entries.get(uri.fsPath)?.project ?? [],
    );
  }

  at(root: string | undefined): Project | undefined {
    return this.all.find((project) => project.root === root);
  }

  /** The projects that hold a file, innermost first. Folders may be nested, so there can be several. */
  locate(uri: vscode.Uri): { project: Project; path: string }[] {
    return this.all
      .flatMap((project) => {
        const path = project.pathOf(uri);
        return path === undefined ? [] : [{ project, path }];
      })
      .sort((a, b) => a.path.length - b.path.length);
  }

  /** Waits for each project's first state, since commands may arrive earlier. */
  async loaded(): Promise<void> {
    await Promise.all(
      [...this.folders, this.user]
        .filter(({ state }) => state.status === 'loading')
        .map((project) => project.refresh()),
    );
  }

  /** A home folder is too large to watch whole, and agents write their logs there all the time. */
  private watchUser(): void {
    const isSetUp = this.user.state.status !== 'absent';
    if (this.userWatcher?.isSetUp === isSetUp) return;
    this.userWatcher?.watcher.dispose();
    const folders = [
      SOURCE_FOLDER,
      ...CHANNELS_IN.user.filter(({ type }) => type !== 'joined').map(({ path }) => path),
    ];
    const within = (paths: string[], glob: string): vscode.RelativePattern[] =>
      [...new Set(paths)].map((path) => new vscode.RelativePattern(this.user.uriOf(path), glob));
    const patterns = isSetUp
      ? [...within(folders, '**'), ...within(USER_PATHS.map(parentOf), '*')]
      : within(['', SOURCE_FOLDER], '*');
    this.userWatcher = { isSetUp, watcher: watch(this.user, patterns, () => undefined) };
  }

  private async followFolders(): Promise<void> {
    const folders = (vscode.workspace.workspaceFolders ?? []).filter(({ uri }) => uri.scheme === 'file');
    for (const [root, { watcher }] of this.entries) {
      if (folders.some(({ uri }) => uri.fsPath === root)) continue;
      watcher.dispose();
      this.entries.delete(root);
    }
    const opening = folders
      .filter(({ uri }) => !this.entries.has(uri.fsPath))
      .map((folder) => this.open(folder));
    this.changed.fire();
    await Promise.all(opening);
  }

  /**
   * Resolves once the stored report has been tried. The worker reads the folder in any case, and is then ready for the
   * first toggle.
   */
  private open(folder: vscode.WorkspaceFolder): Promise<void> {
    const project: Project = new Project(folder, false, this.engine, this.log, () => {
      this.changed.fire();
      if (project.report && !project.isSurvey) this.reportCache.renewSoon(project.root);
    });
    const watcher = watch(project, [new vscode.RelativePattern(folder, '**')], (touch) =>
      this.touched.fire(touch),
    );
    this.entries.set(project.root, { project, watcher });
    const recalled = project.startFrom(() => this.reportCache.recall(project.root));
    void project.refresh();
    return recalled;
  }

  dispose(): void {
    for (const { watcher } of this.entries.values()) watcher.dispose();
    this.userWatcher?.watcher.dispose();
    for (const listener of this.listeners) listener.dispose();
  }
}
