import type * as vscode from 'vscode';
import type { Engine } from './engine';
import type { Panel } from './panel';
import type { Projects } from './projects';

/** What activation builds, and hands to the commands. */
export interface Services {
  engine: Engine;
  projects: Projects;
  panel: Panel;
  log: vscode.LogOutputChannel;
}
