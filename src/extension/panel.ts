import { randomBytes } from 'node:crypto';
import { setImmediate as nextTurn } from 'node:timers/promises';
import * as v from 'valibot';
import * as vscode from 'vscode';
import type { ToggleScope } from '../model/config';
import {
  intentSchema,
  type HostMessage,
  type Intent,
  type ProjectView,
  type Snapshot,
  type ViewAction,
} from '../model/protocol';
import { listsOf, deltasOf, withLists, type Lists } from '../model/report-delta';
import { TARGETS } from '../targets/registry';
import type { Insights } from './insights';
import type { Project } from './project';
import type { Projects } from './projects';
import type { Proposals } from './proposals';
import type { WorkerClient } from './worker-client';

export const VIEW_ID = 'ruledeck.panel';

const WORKBENCH_COMMANDS = { openFolder: 'vscode.openFolder', manageTrust: 'workbench.trust.manage' };

/** The host's half of the sidebar. A hidden page is destroyed, so each new one gets a full snapshot. */
export class Panel implements vscode.WebviewViewProvider {
  private view: vscode.WebviewView | undefined;
  private isReady = false;
  /** By root: the lists that the page in view has. */
  private page = new Map<string, Lists>();
  private sending = Promise.resolve();
  private sentTokens = new WeakSet<object>();
  private heldActions: ViewAction[] = [];

  constructor(
    private readonly context: vscode.ExtensionContext,
    private readonly projects: Projects,
    private readonly engine: WorkerClient,
    private readonly insights: Insights,
    private readonly proposals: Proposals,
    private readonly log: vscode.LogOutputChannel,
  ) {
    context.subscriptions.push(
      vscode.window.registerWebviewViewProvider(VIEW_ID, this),
      projects.onDidChange(() => this.sendSnapshot()),
      proposals.onDidChange(() => this.sendSnapshot()),
      insights.onDidChange(() => this.sendTokens()),
      insights.onDidFindGaps(() => this.sendSnapshot()),
    );
  }

  /** Whom a toggle is for. */
  get scope(): ToggleScope {
    return this.context.workspaceState.get<ToggleScope>('scope', 'team');
  }

  async setScope(scope: ToggleScope): Promise<void> {
    await this.context.workspaceState.update('scope', scope);
    this.sendSnapshot();
  }

  announce(text: string): void {
    this.send({ type: 'announce', text });
  }

  async perform(action: ViewAction): Promise<void> {
    await vscode.commands.executeCommand(`${VIEW_ID}.focus`);
    if (this.isReady) this.send({ type: 'view', action });
    else this.heldActions.push(action);
  }

  resolveWebviewView(view: vscode.WebviewView): void {
    const assets = vscode.Uri.joinPath(this.context.extensionUri, 'dist', 'webview');
    this.view = view;
    this.isReady = false;
    view.webview.options = { enableScripts: true, localResourceRoots: [assets] };
    view.webview.html = pageFor(view.webview, assets);
    view.webview.onDidReceiveMessage((message: unknown) => {
      this.receive(message).catch((error: unknown) => this.log.error(error as Error));
    });
    view.onDidChangeVisibility(() => (this.isReady &&= view.visible));
    view.onDidDispose(() => {
      if (this.view === view) this.view = undefined;
    });
  }

  /**
   * Sends messages in order, one for each turn of the event loop. A new page gets nothing meant for the previous one.
   */
  private send(message: HostMessage): void {
    const { page } = this;
    this.sending = this.sending.then(async () => {
      if (this.page === page && this.isReady) void this.view?.webview.postMessage(message);
      await nextTurn();
    });
  }

  private sendSnapshot(): void {
    if (!this.isReady) return;
    const had = new Map(this.page);
    this.page.clear();
    for (const { root, state } of this.projects.all) {
      for (const delta of deltasOf(had.get(root) ?? listsOf(undefined), listsOf(state))) {
        this.send({ type: 'delta', root, delta });
      }
      this.page.set(root, listsOf(state));
    }
    const viewOf = (project: Project): ProjectView => ({
      ...withLists(project.state),
      root: project.root,
      name: project.folder.name,
      gaps: this.insights.gapsOf(project),
    });
    const snapshot: Snapshot = {
      trusted: vscode.workspace.isTrusted,
      scope: this.scope,
      agents: TARGETS.map(({ id, name }) => ({ id, name })),
      projects: this.projects.folders.map(viewOf),
      user: this.projects.all.filter(({ isUserScope }) => isUserScope).map(viewOf)[0],
      proposal: this.proposals.current,
    };
    this.send({ type: 'snapshot', snapshot });
  }

  private sendTokens(): void {
    for (const project of this.projects.all) {
      const { tokens } = this.insights.of(project);
      if (this.isReady && !this.sentTokens.has(tokens)) {
        this.send({ type: 'tokens', root: project.root, tokens });
      }
      if (this.isReady) this.sentTokens.add(tokens);
    }
  }

  private async receive(message: unknown): Promise<void> {
    const intent: Intent = v.parse(intentSchema, message);
    switch (intent.type) {
      case 'ready':
        this.isReady = true;
        this.page = new Map();
        this.sentTokens = new WeakSet();
        this.sendSnapshot();
        this.sendTokens();
        for (const action of this.heldActions.splice(0)) this.send({ type: 'view', action });
        return;
      case 'command':
        try {
          await vscode.commands.executeCommand(`ruledeck.${intent.command}`, intent.subject);
        } finally {
          this.send({ type: 'done', number: intent.number });
        }
        return;
      case 'excerpts':
        if (!this.projects.at(intent.root)) return;
        this.send({
          type: 'excerpts',
          row: intent.row,
          excerpts: await this.engine.call('excerpts', intent.root, intent.outputRefs),
        });
        return;
      case 'choose':
        this.proposals.choose(intent.choice, intent.checked);
        return;
      case 'workbench':
        await vscode.commands.executeCommand(WORKBENCH_COMMANDS[intent.action]);
    }
  }
}

/** Nothing from the workspace is in this HTML. The workspace's text arrives as data, and becomes text nodes. */
function pageFor(webview: vscode.Webview, assets: vscode.Uri): string {
  const nonce = randomBytes(16).toString('hex');
  const asset = (name: string): string => webview.asWebviewUri(vscode.Uri.joinPath(assets, name)).toString();
  const policy = [
    "default-src 'none'",
    `script-src 'nonce-${nonce}'`,
    `style-src ${webview.cspSource} 'nonce-${nonce}'`,
    `font-src ${webview.cspSource}`,
  ].join('; ');
  // The toolkit takes the nonce for its one style element from the csp-nonce tag.
  return `<!DOCTYPE html>
<html lang="en">
  <head>
    <meta charset="UTF-8">
    <meta http-equiv="Content-Security-Policy" content="${policy}">
    <meta property="csp-nonce" content="${nonce}">
    <meta name="viewport" content="width=device-width, initial-scale=1">
    <title>Ruledeck</title>
    <link rel="stylesheet" href="${asset('main.css')}">
  </head>
  <body>
    <script nonce="${nonce}" src="${asset('main.js')}"></script>
  </body>
</html>`;
}
