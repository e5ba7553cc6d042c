import os from 'node:os';
import * as vscode from 'vscode';
import { barOf, describeTokens, type AgentContext, type ContextEntry, type Load } from '../model/context';
import { baseOf } from '../model/paths';
import type { Subject } from '../model/protocol';
import { itemsAt } from './in-place-paths';
import type { Insights } from './insights';
import { withoutIcons } from './notify';
import type { Project } from './project';
import type { Projects } from './projects';

export const CONTEXT_VIEW_ID = 'ruledeck.context';
const SCHEME = 'ruledeck-context';

interface Node extends Partial<Pick<vscode.TreeItem, keyof vscode.TreeItem>> {
  children?: () => Node[] | Promise<Node[]>;
  /** What the commands on the node's row act on. */
  subject?: Subject;
}

/**
 * The Context view: one bar for each agent, and under the bar what the agent loads for the file in the active editor.
 */
export class ContextView implements vscode.TreeDataProvider<Node> {
  private readonly changed = new vscode.EventEmitter<void>();
  private readonly textChanged = new vscode.EventEmitter<vscode.Uri>();
  // Must stand above `view`, which subscribes to this event as it is made.
  readonly onDidChangeTreeData = this.changed.event;
  private readonly view = vscode.window.createTreeView(CONTEXT_VIEW_ID, { treeDataProvider: this });
  private readonly listeners: { dispose(): unknown }[];
  private activeFile: vscode.Uri | undefined;
  private shown: Load[] | undefined;

  constructor(
    private readonly projects: Projects,
    private readonly insights: Insights,
  ) {
    this.listeners = [
      this.view,
      this.changed,
      this.textChanged,
      vscode.window.onDidChangeActiveTextEditor(() => this.followEditor()),
      insights.onDidChange(() => {
        const { project } = this.place();
        if (project && insights.of(project).loads !== this.shown) this.refresh();
      }),
      vscode.workspace.registerTextDocumentContentProvider(SCHEME, {
        onDidChange: this.textChanged.event,
        provideTextDocumentContent({ query }) {
          const { root = '', agent = '', path } = JSON.parse(query) as Subject;
          return projects.at(root) ? insights.engine.call('fullText', root, agent, path) : '';
        },
      }),
    ];
    this.followEditor();
  }

  /** The project in view, and the file being worked on in it. */
  place(): { project?: Project; path?: string } {
    return (
      (this.activeFile && this.projects.locate(this.activeFile)[0]) ?? {
        project: this.projects.folders.find(({ report }) => report) ?? this.projects.all[0],
      }
    );
  }

  async openText(project: Project, agent: string, name: string): Promise<void> {
    const { project: current, path } = this.place();
    const query = JSON.stringify({ root: project.root, agent, path: current === project ? path : undefined });
    const uri = vscode.Uri.from({
      scheme: SCHEME,
      path: `/What ${name.replaceAll('/', ' ')} gets.md`,
      query,
    });
    await vscode.window.showTextDocument(uri, { preview: true });
  }

  /**
   * Follows the active editor, except to a rule or an output: opening one, as from a row here, is no work on that file.
   */
  private followEditor(): void {
    const uri = vscode.window.activeTextEditor?.document.uri;
    const [place] = uri ? this.projects.locate(uri) : [];
    if (
      !place ||
      place.project.isUserScope ||
      place.project.fileAt(place.path) ||
      itemsAt(place.project.report, place.path).length > 0 ||
      place.path.startsWith('.ruledeck/')
    ) {
      return;
    }
    this.activeFile = uri;
    this.refresh();
  }

  private refresh(): void {
    const { project, path } = this.place();
    this.shown = project && this.insights.of(project).loads;
    this.view.description = path && baseOf(path);
    this.changed.fire();
    for (const { uri } of vscode.workspace.textDocuments) {
      if (uri.scheme === SCHEME) this.textChanged.fire(uri);
    }
  }

  getTreeItem(node: Node): vscode.TreeItem {
    return Object.assign(new vscode.TreeItem(''), node);
  }

  async getChildren(node?: Node): Promise<Node[]> {
    if (node) return (await node.children?.()) ?? [];
    const { project, path } = this.place();
    if (!project) return [];
    return this.insights.of(project).loads.map((load) => ({
      ...barNode(load),
      subject: { root: project.root, agent: load.target },
      children: async () =>
        groupNodes(project, await this.insights.engine.call('agentContext', project.root, load.target, path)),
    }));
  }

  dispose(): void {
    for (const listener of this.listeners) listener.dispose();
  }
}

const WARNING = new vscode.ThemeIcon('warning', new vscode.ThemeColor('list.warningForeground'));

function barNode(load: Load): Node {
  const { target, name, tokens, max, basis } = load;
  const amount = `~${describeTokens(tokens)} of ${describeTokens(max)}`;
  const said = `${name}: an estimated ${tokens} tokens at start, against its ${basis} of ${max}.`;
  return {
    id: target,
    label: `${barOf(load, 6)}  ${withoutIcons(name)}`,
    description: tokens > max ? `${amount}, over` : amount,
    tooltip: said,
    accessibilityInformation: { label: said },
    contextValue: 'agent',
    collapsibleState: vscode.TreeItemCollapsibleState.Collapsed,
  };
}

function groupNodes({ root }: Project, { target, file, entries, absent }: AgentContext): Node[] {
  const opening = (path: string, line?: number): vscode.Command => ({
    title: 'Open',
    command: 'ruledeck.open',
    arguments: [
      path.startsWith('~/') ? { root: os.homedir(), path: path.slice(2), line } : { root, path, line },
    ],
  });
  const entryNode = ({ path, line, item, tokens, why, duplicateOf, cut }: ContextEntry): Node => {
    const marks = [...(duplicateOf ? [`repeats ${duplicateOf}`] : []), ...(cut ? [`${cut} cut off`] : [])];
    return {
      label: withoutIcons(item?.slice(item.indexOf('/') + 1) ?? path),
      description: withoutIcons(
        [...marks, `~${describeTokens(tokens)}`, why, ...(item ? [path] : [])].join(' · '),
      ),
      tooltip: [item, path, why, `An estimated ${tokens} tokens`, ...marks].filter(Boolean).join('\n'),
      iconPath: marks.length > 0 ? WARNING : new vscode.ThemeIcon(item ? 'note' : 'file'),
      command: opening(path, line),
    };
  };
  const group = (label: string, children: Node[], description: string, isOpen = true): Node[] => {
    const { Collapsed, Expanded } = vscode.TreeItemCollapsibleState;
    return children.length > 0
      ? [
          {
            id: `${target} ${label}`,
            label,
            description,
            children: () => children,
            collapsibleState: isOpen ? Expanded : Collapsed,
          },
        ]
      : [];
  };
  const missing = absent.map(({ item, file: source, reason }): Node => ({
    label: withoutIcons(item.slice(item.indexOf('/') + 1)),
    description: withoutIcons(reason),
    tooltip: `${item}\n${reason}`,
    iconPath: new vscode.ThemeIcon('circle-slash'),
    command: opening(source),
  }));
  const groups = [
    ...group('At start', entries.filter(({ when }) => when === 'start').map(entryNode), 'in this order'),
    ...group(
      'On demand',
      entries.filter(({ when }) => when !== 'start').map(entryNode),
      file ? withoutIcons(`for ${baseOf(file)}`) : '',
    ),
    ...group('Not loaded', missing, String(missing.length), false),
  ];
  return groups.length > 0 ? groups : [{ label: 'It loads nothing from this project.' }];
}
