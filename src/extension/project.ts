import * as vscode from 'vscode';
import { relative } from '../io/disk';
import { SOURCE_FOLDER, isUnder } from '../model/paths';
import { count } from '../model/phrases';
import { Failure } from '../model/problem';
import type { ProjectState } from '../model/protocol';
import { fileAt, type FileReport, type Report } from '../model/report';
import { CHANNELS_IN, STORES_IN } from '../targets/lookup';
import type { WriteContext } from '../workspace/write/transaction';
import { confirmFirstSync } from './first-sync';
import type { WorkerClient } from './worker-client';

export const USER_PATHS = [
  SOURCE_FOLDER,
  ...CHANNELS_IN.user.map(({ path }) => path),
  ...STORES_IN.user.flatMap(({ files }) => files),
];

/** One workspace folder or the user scope, with its last known state. Its work runs one piece at a time. */
export class Project {
  state: ProjectState = { status: 'loading' };
  /** Counts the writes, so that a late click on "Undo" can tell that another write has come since. */
  writes = 0;
  /** The time from the start of the last write until the badges were fresh. */
  lastWriteMs = 0;
  private readonly madeAt = performance.now();
  private queue: Promise<unknown> = Promise.resolve();
  private waitingRefresh: Promise<void> | undefined;

  constructor(
    readonly folder: Pick<vscode.WorkspaceFolder, 'uri' | 'name'>,
    /** If true, `folder` is the home folder, of which only the source and the agents' files are ours to see. */
    readonly isUserScope: boolean,
    private readonly engine: WorkerClient,
    private readonly log: vscode.LogOutputChannel,
    private readonly onChange: () => void,
  ) {}

  get root(): string {
    return this.folder.uri.fsPath;
  }

  get report(): Report | undefined {
    return this.state.status === 'ready' ? this.state.report : undefined;
  }

  /** The report shows the agents' files, none of which is managed. */
  get isSurvey(): boolean {
    return this.state.status === 'ready' && this.state.survey !== undefined;
  }

  get hasSource(): boolean {
    const { state } = this;
    return state.status === 'ready' ? (state.survey?.hasSource ?? true) : state.status === 'unusable';
  }

  fileAt(path: string): FileReport | undefined {
    return this.report && fileAt(this.report, path);
  }

  uriOf(path: string): vscode.Uri {
    return vscode.Uri.joinPath(this.folder.uri, path);
  }

  pathOf(uri: vscode.Uri): string | undefined {
    const path = uri.scheme === this.folder.uri.scheme ? relative(this.root, uri.fsPath) : undefined;
    return path !== undefined && this.isUserScope && !USER_PATHS.some((own) => isUnder(path, own))
      ? undefined
      : path;
  }

  /** Shows the state that `recall` gives, if any, before the disk is first read. */
  startFrom(recall: () => Promise<ProjectState | undefined>): Promise<void> {
    return this.enqueue(async () => {
      const state = await recall();
      if (state) this.show(state, 'recalled');
    });
  }

  /**
   * Reads the state again. It never writes, so our own writes cannot start a loop. Calls that pile up share one read.
   */
  refresh(): Promise<void> {
    return (this.waitingRefresh ??= this.enqueue(() => {
      this.waitingRefresh = undefined;
      return this.look();
    }));
  }

  /** Commands can be called although hidden, so trust is checked here. */
  async trusted<T>(work: () => Promise<T>): Promise<T> {
    if (vscode.workspace.isTrusted) return work();
    throw new Failure(
      'refused',
      'Ruledeck does not write in Restricted Mode, nor run git. Trust this workspace first.',
    );
  }

  /** The extension's only way to write. Checks trust, waits for earlier work, and reads the state afterwards. */
  write<T>(work: (context: WriteContext) => Promise<T>): Promise<T> {
    return this.trusted(async () => {
      const started = performance.now();
      try {
        this.writes++;
        return await this.enqueue(() =>
          work({ unsaved: this.unsavedPaths() }).finally(() => this.look(true)),
        );
      } finally {
        this.lastWriteMs = Math.round(performance.now() - started);
      }
    });
  }

  /** Like `write`, for work that ends in a sync. The first sync after an import needs a yes. */
  async writeAndSync<T>(work: (context: WriteContext) => Promise<T>): Promise<T> {
    await this.trusted(() => confirmFirstSync(this.report));
    return this.write(work);
  }

  private unsavedPaths(): string[] {
    // A restored tab can be dirty before its document is loaded.
    const tabs = vscode.window.tabGroups.all.flatMap((group) => group.tabs).filter(({ isDirty }) => isDirty);
    const inTabs = tabs.flatMap(({ input }) => (input as { uri?: vscode.Uri } | undefined)?.uri ?? []);
    const inDocuments = vscode.workspace.textDocuments.filter(({ isDirty }) => isDirty).map(({ uri }) => uri);
    return [...inTabs, ...inDocuments].flatMap((uri) => this.pathOf(uri) ?? []);
  }

  private enqueue<T>(work: () => Promise<T>): Promise<T> {
    const result = this.queue.then(work);
    this.queue = result.catch(() => undefined);
    return result;
  }

  private async look(isAfterWrite = false): Promise<void> {
    const { root, state, isUserScope } = this;
    this.show(
      await this.engine
        .stateOf(root, state, { isUserScope, isAfterWrite })
        .catch((error: unknown): ProjectState => {
          this.log.error(error instanceof Failure ? error.message : (error as Error));
          const problem = error instanceof Failure ? error.problem : undefined;
          return { status: 'unusable', message: (error as Error).message, problem };
        }),
    );
  }

  private show(state: ProjectState, verb = 'read'): void {
    const isFirst = this.state.status === 'loading';
    this.state = state;
    this.onChange();
    if (isFirst && this.report) {
      const took = Math.round(performance.now() - this.madeAt);
      this.log.info(`${this.folder.name}: ${verb} ${count(this.report.items.length, 'item')} in ${took} ms`);
    }
  }
}
