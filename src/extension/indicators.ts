import * as vscode from 'vscode';
import { count } from '../model/phrases';
import { driftCount } from '../model/report';
import { withoutIcons } from './notify';
import { VIEW_ID } from './panel';
import type { Projects } from './projects';

/** The status bar items, and the count on the activity bar. */
export function showIndicators(projects: Projects): vscode.Disposable {
  const item = vscode.window.createStatusBarItem('ruledeck.status', vscode.StatusBarAlignment.Left);
  item.name = 'Ruledeck';
  item.command = `${VIEW_ID}.focus`;
  // A webview can show a count only after it has been opened. A tree that is never shown can do so at once.
  const counter = vscode.window.createTreeView<vscode.TreeItem>('ruledeck.counter', {
    treeDataProvider: { getChildren: () => [], getTreeItem: (element) => element },
  });

  const profile = vscode.window.createStatusBarItem('ruledeck.profile', vscode.StatusBarAlignment.Left, -1);
  profile.name = 'Ruledeck Profile';
  profile.tooltip = 'Switch the Ruledeck profile';

  const update = (): void => {
    const { root, report } = projects.all.find((project) => project.report?.profiles.length) ?? {};
    profile.text = `$(layers) ${withoutIcons(report?.profile.mine ?? 'No profile')}`;
    profile.command = { title: 'Switch profile', command: 'ruledeck.useProfile', arguments: [{ root }] };
    if (report) profile.show();
    else profile.hide();

    const unusable = projects.all.filter(({ state }) => state.status === 'unusable').length;
    const reports = projects.all.flatMap(({ hasSource, report }) => (hasSource && report ? report : []));
    const drift = reports.reduce((sum, each) => sum + driftCount(each), 0);
    const [text, tooltip] = wording(unusable, drift);

    item.text = text;
    item.tooltip = tooltip;
    item.accessibilityInformation = { label: tooltip };
    item.backgroundColor = unusable > 0 ? new vscode.ThemeColor('statusBarItem.errorBackground') : undefined;
    if (unusable + reports.length > 0) item.show();
    else item.hide();
    counter.badge = unusable + drift > 0 ? { value: unusable + drift, tooltip } : undefined;
  };
  update();
  return vscode.Disposable.from(item, profile, counter, projects.onDidChange(update));
}

function wording(unusable: number, drift: number): [text: string, tooltip: string] {
  if (unusable > 0) return ['$(error) Rules', 'Ruledeck cannot read its config'];
  if (drift > 0) return [`$(warning) Rules: ${drift}`, `Ruledeck: ${count(drift, 'item')} not in sync`];
  return ['$(check) Rules', 'Ruledeck: all agents are in sync'];
}
