import { isDeepStrictEqual } from 'node:util';
import * as vscode from 'vscode';
import type { Load } from '../model/context';
import { SOURCE_FOLDER, isUnder } from '../model/paths';
import { Failure, type Problem } from '../model/problem';
import type { Gaps } from '../model/protocol';
import { mayHaveGaps, stillOpen } from './gaps';
import type { Project } from './project';
import type { Projects } from './projects';
import { isWatchedPath } from './watched-paths';
import type { WorkerClient } from './worker-client';

/** What is slow to work out, and so follows a project's report by a moment. */
interface Insight {
  /** Absent until the first lint has ended. */
  problems?: Problem[];
  loads: Load[];
  /** Token counts, by item id. */
  tokens: Record<string, number>;
  gaps: Gaps;
}

interface Pending {
  timer?: NodeJS.Timeout;
  run?: Promise<void>;
  needsMeasure: boolean;
  tookMs?: number;
}

const TYPING_PAUSE_MS = 200;
/** A write changes the report twice: at once, and when the watcher has seen it. */
const AFTER_WRITE_MS = 300;
/** A build or an install adds files for a long while. */
const FILES_PAUSE_MS = 1000;
const LONGEST_PAUSE_MS = 5000;
const DEFINES_COMMANDS = /(^|\/)(package\.json|\w*makefile|\.?justfile|.*\.mk)$/i;

/** Lints and counts in a thread of its own, so that a toggle never waits for either. */
export class Insights {
  private readonly known = new WeakMap<Project, Insight>();
  private readonly pending = new Map<Project, Pending>();
  private readonly changed = new vscode.EventEmitter<void>();
  private readonly foundGaps = new vscode.EventEmitter<void>();
  private readonly listeners: { dispose(): unknown }[];
  readonly onDidChange = this.changed.event;
  readonly onDidFindGaps = this.foundGaps.event;

  constructor(
    private readonly projects: Projects,
    readonly engine: WorkerClient,
    private readonly log: vscode.LogOutputChannel,
  ) {
    const edited = ({ uri }: vscode.TextDocument, pause = TYPING_PAUSE_MS): void => {
      for (const { project, path } of projects.locate(uri)) {
        if (isWatchedPath(project, path)) this.schedule(project, pause);
      }
    };
    this.listeners = [
      this.changed,
      this.foundGaps,
      projects.onDidChange(() =>
        projects.all.forEach((project) => this.schedule(project, AFTER_WRITE_MS, { needsMeasure: true })),
      ),
      projects.onDidTouchFile(({ project, path, isEdit }) => {
        const isOurs = isUnder(path, SOURCE_FOLDER) || project.fileAt(path) !== undefined;
        if (/(^|\/)(\.git|node_modules)\//.test(path) || isOurs || (isEdit && !DEFINES_COMMANDS.test(path))) {
          return;
        }
        this.schedule(project, FILES_PAUSE_MS);
      }),
      vscode.workspace.onDidChangeTextDocument(({ document }) => edited(document)),
      vscode.workspace.onDidCloseTextDocument(edited),
      // The longer pause lets the sync on save go first.
      vscode.workspace.onDidSaveTextDocument((document) => edited(document, AFTER_WRITE_MS)),
    ];
  }

  of(project: Project): Insight {
    return this.known.get(project) ?? { loads: [], tokens: {}, gaps: [] };
  }

  gapsOf(project: Project): Gaps {
    return stillOpen(this.of(project).gaps, project.report);
  }

  /** Runs any pending work now and waits for it. A quick fix needs ranges in the text as it is now. */
  async upToDate(project: Project): Promise<Insight> {
    const pending = this.pending.get(project);
    if (pending?.timer) this.start(project, pending);
    await pending?.run;
    return this.of(project);
  }

  private schedule(project: Project, pause: number, { needsMeasure = false } = {}): void {
    const pending = this.pending.get(project) ?? { needsMeasure: true };
    this.pending.set(project, pending);
    pending.needsMeasure ||= needsMeasure;
    clearTimeout(pending.timer);
    // The pause grows with the last run: in a large project a run takes seconds, and would slow the next toggle.
    pending.timer = setTimeout(
      () => this.start(project, pending),
      Math.max(pause, Math.min(pending.tookMs ?? 0, LONGEST_PAUSE_MS)),
    );
  }

  /** Runs that pile up behind a slow one become one. */
  private start(project: Project, pending: Pending): void {
    clearTimeout(pending.timer);
    pending.timer = undefined;
    const run: Promise<void> = (pending.run ?? Promise.resolve()).then(async () => {
      if (pending.run !== run) return;
      const started = Date.now();
      await this.update(project, pending);
      // The first run also loads the tokenizer, and says little about the next.
      pending.tookMs = pending.tookMs === undefined ? 0 : Date.now() - started;
    });
    pending.run = run;
  }

  private async update(project: Project, pending: Pending): Promise<void> {
    const { state, root } = project;
    const hasRules = state.status === 'ready' || (state.status === 'absent' && state.detected.length > 0);
    const publish = (change: Partial<Insight>): void => {
      this.known.set(project, { ...this.of(project), ...change });
      this.changed.fire();
      if (change.gaps) this.foundGaps.fire();
    };
    if (!hasRules) {
      publish({ problems: undefined, loads: [] });
      return;
    }
    const { needsMeasure } = pending;
    pending.needsMeasure = false;
    try {
      if (needsMeasure) {
        const { loads, tokens } = await this.engine.call(
          project.isSurvey ? 'measureSurvey' : 'measure',
          root,
        );
        // The panel is sent new counts only, and a toggle changes none.
        publish(isDeepStrictEqual(tokens, this.of(project).tokens) ? { loads } : { loads, tokens });
        const gaps = await this.findGaps(project);
        if (!isDeepStrictEqual(gaps, this.of(project).gaps)) publish({ gaps });
      }
      publish({
        problems: await this.engine.call('lint', root, { unsaved: unsavedTexts(project) }),
      });
    } catch (error) {
      if (!(error instanceof Failure)) this.log.error(error as Error);
      publish({ problems: error instanceof Failure && error.problem ? [error.problem] : undefined });
    }
  }

  /** The trial needs trust because it runs git. One that fails offers nothing, and must not hold up lint. */
  private async findGaps({ root, report }: Project): Promise<Gaps> {
    if (!vscode.workspace.isTrusted || !report || !mayHaveGaps(report)) return [];
    try {
      return (await this.engine.call('previewShare', root, {})).shared;
    } catch (error) {
      if (!(error instanceof Failure)) this.log.error(error as Error);
      return [];
    }
  }

  dispose(): void {
    for (const { timer } of this.pending.values()) clearTimeout(timer);
    for (const listener of this.listeners) listener.dispose();
  }
}

function unsavedTexts(project: Project): Record<string, string> {
  const dirty = vscode.workspace.textDocuments.filter(({ isDirty }) => isDirty);
  return Object.fromEntries(
    dirty.flatMap((document) => {
      const path = project.pathOf(document.uri);
      return path !== undefined && isWatchedPath(project, path) ? [[path, document.getText()]] : [];
    }),
  );
}
