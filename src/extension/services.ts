import type * as vscode from 'vscode';
import type { ContextView } from './context-view';
import type { Insights } from './insights';
import type { Panel } from './panel';
import type { Projects } from './projects';
import type { Proposals } from './proposals';
import type { WorkerClient } from './worker-client';

/** What activation builds, and hands to the commands. */
export interface Services {
  engine: WorkerClient;
  projects: Projects;
  insights: Insights;
  proposals: Proposals;
  panel: Panel;
  contextView: ContextView;
  log: vscode.LogOutputChannel;
}
