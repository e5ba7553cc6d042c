import * as vscode from 'vscode';
import { showCodeLenses } from './code-lens';
import { finishDraftsOnSave } from './commands/adopt';
import { registerCommands } from './commands/table';
import { setContextKeys } from './context-keys';
import { ContextView } from './context-view';
import { showDiagnostics } from './diagnostics';
import { serveDiffs } from './diff-editor';
import { showIndicators } from './indicators';
import { Insights } from './insights';
import { offerKeyHelp } from './key-help';
import { notifyOfFailure } from './notify';
import { Panel } from './panel';
import { Projects } from './projects';
import { Proposals } from './proposals';
import { serveProposedChanges } from './proposed-changes';
import { offerQuickFixes } from './quick-fixes';
import { ReportCache } from './report-cache';
import type { Services } from './services';
import { syncOnSave } from './sync-on-save';
import { WorkerClient } from './worker-client';

/** Only wires things together. Reading the workspace starts here and ends later, in the worker. */
export function activate(context: vscode.ExtensionContext): void {
  const log = vscode.window.createOutputChannel('Ruledeck', { log: true });
  const engine = new WorkerClient(context.asAbsolutePath('dist/worker.js'));
  const background = new WorkerClient(engine.workerFile, { isBackground: true });
  const reportCache = new ReportCache(context.storageUri, background, log);
  const projects = new Projects(engine, reportCache, log);
  const insights = new Insights(projects, background, log);
  const contextView = new ContextView(projects, insights);
  const proposals = new Proposals(projects, engine, (error) => notifyOfFailure({ log }, error));
  const panel = new Panel(context, projects, engine, insights, proposals, log);
  const services: Services = { engine, projects, insights, proposals, log, panel, contextView };
  context.subscriptions.push(
    registerCommands(services),
    syncOnSave(services),
    finishDraftsOnSave(services),
    serveDiffs(services),
    serveProposedChanges(),
    setContextKeys(services),
    showCodeLenses(projects),
    showDiagnostics(services),
    offerQuickFixes(services),
    offerKeyHelp(context),
    contextView,
    proposals,
    insights,
    showIndicators(projects),
    projects,
    reportCache,
    background,
    engine,
    log,
  );
}
