import { createHash } from 'node:crypto';
import fs from 'node:fs';
import * as vscode from 'vscode';
import { fingerprintOf } from '../io/cache/fingerprint';
import { Failure } from '../model/problem';
import type { ProjectState } from '../model/protocol';
import { readStoredReport, type ReportFile } from './stored-report';
import type { WorkerClient } from './worker-client';

/** The stored report is for the next window, so it can wait until the work has paused. */
const QUIET_MS = 5000;

/** Keeps each folder's report in the window's own storage. */
export class ReportCache {
  private readonly timers = new Map<string, NodeJS.Timeout>();
  private readonly build: string;

  constructor(
    private readonly storage: vscode.Uri | undefined,
    private readonly engine: WorkerClient,
    private readonly log: vscode.LogOutputChannel,
  ) {
    this.build = fingerprintOf(fs.statSync(engine.workerFile)).join();
  }

  private placeOf(root: string): ReportFile | undefined {
    const name = `report-${createHash('sha256').update(root).digest('hex').slice(0, 16)}`;
    return this.storage && { file: vscode.Uri.joinPath(this.storage, name).fsPath, build: this.build };
  }

  async recall(root: string): Promise<ProjectState | undefined> {
    const place = this.placeOf(root);
    return place && readStoredReport(root, place);
  }

  renewSoon(root: string): void {
    const place = this.placeOf(root);
    if (!place) return;
    // Without a stored report, the next start is only slower.
    const onError = (error: Error): void => (error instanceof Failure ? undefined : this.log.error(error));
    clearTimeout(this.timers.get(root));
    this.timers.set(
      root,
      setTimeout(() => void this.engine.call('cacheReport', root, place).catch(onError), QUIET_MS),
    );
  }

  dispose(): void {
    for (const timer of this.timers.values()) clearTimeout(timer);
  }
}
