import { applyDeltas, listsOf, withLists, type ReportDelta } from '../src/model/report-delta';
import type {
  HostMessage,
  PanelCommand,
  ProjectView,
  Snapshot,
  Subject,
  ViewAction,
} from '../src/model/protocol';
import { changesOf, expireExcerpts, receiveExcerpts, toggleChanges } from './changes';
import { element } from './dom';
import { onMessage, send, updateView, view, type ViewState } from './host';
import { handleKeys } from './keys';
import { flatten, type Row, type TreeNode } from './node';
import { noticesIn } from './notices';
import { treeOf } from './project-nodes';
import type { RowControl } from './row-view';
import { tokenCounts } from './scene';
import { createToolbar } from './toolbar';
import { Tree } from './tree';

let snapshot: Snapshot | undefined;
let commandCount = 0;
/** Toggles that show already, although the host has not finished them. */
const pendingToggles = new Map<string, { number: number; checked: boolean }>();
/** Rows opened or closed during a filter, which by itself opens the groups with matches. Forgotten with the filter. */
let expandedInFilter: Record<string, boolean> = {};

const isFiltering = (): boolean => !snapshot?.proposal && (view.filter.trim() !== '' || view.onlyDrift);

const tree = new Tree(press);
const toolbar = createToolbar({
  filter: setFilter,
  setScope: (scope) => run(scope === 'team' ? 'useTeamToggles' : 'usePersonalToggles', {}),
  enterTree() {
    tree.element.focus();
    tree.activate(tree.active ?? tree.rows[0]);
  },
});
const notices = element('div', { class: 'notices' });
const showNotices = noticesIn(notices, run);
const liveRegion = element('div', { class: 'unseen', role: 'status', 'aria-live': 'polite' });

/** Sets a performance mark for the benchmark, the first time only. */
function markOnce(name: string): void {
  if (performance.getEntriesByName(name).length === 0) performance.mark(name);
}

function run(command: PanelCommand, subject: Subject): number {
  send({ type: 'command', number: ++commandCount, command, subject });
  return commandCount;
}

function setFilter(change: { filter?: string; onlyDrift?: boolean }): void {
  updateView(change);
  expandedInFilter = {};
  tree.element.scrollTop = 0;
  render();
}

function isExpanded({ key, look, openAtFirst = false }: TreeNode): boolean {
  if (isFiltering()) return expandedInFilter[key] ?? (look !== 'item' || openAtFirst);
  return view.expanded[key] ?? openAtFirst;
}

function setExpanded(keys: string[], isOpen: boolean): void {
  const change = Object.fromEntries(keys.map((key) => [key, isOpen]));
  if (isFiltering()) Object.assign(expandedInFilter, change);
  else updateView({ expanded: { ...view.expanded, ...change } });
}

function press(row: Row, control: RowControl): void {
  const { key, subject, primary, expanded } = row;
  if (control === 'toggle') flipToggle(row);
  else if (control === 'badge' || (control === 'row' && primary === 'showDiff' && !row.excerpt)) {
    pressBadge(row);
  } else if (control === 'row' && primary) run(primary, subject);
  else if (control === 'row' && (row.toggle?.agent ?? row.toggle?.choice)) flipToggle(row);
  else if (control === 'row' || control === 'twistie') {
    setExpanded(expanded === undefined ? [] : [key], !expanded);
  } else if (row.commands.includes(control)) run(control, subject);
  render();
}

function flipToggle({ key, toggle, subject }: Row): void {
  if (!toggle || toggle.locked) return;
  const checked = toggle.checked !== true;
  if (toggle.choice) {
    send({ type: 'choose', choice: toggle.choice, checked });
    return;
  }
  const number = toggle.agent
    ? run('chooseAgents', { ...subject, agents: { [toggle.agent]: checked } })
    : run(checked ? 'enable' : 'disable', subject);
  pendingToggles.set(key, { number, checked });
}

/** A badge that only sums up its row's children opens the row. Any other badge shows or hides the changes. */
function pressBadge({ key, subject, showsChanges }: Row): void {
  if (!subject.outputRefs) {
    setExpanded([key], true);
    return;
  }
  toggleChanges(key);
  if (!showsChanges) run('showDiff', subject);
}

function render(): void {
  if (!snapshot) return;
  const words = view.filter.toLowerCase().split(/\s+/).filter(Boolean);
  const rows = flatten(treeOf(snapshot, { words, onlyDrift: view.onlyDrift }), { isExpanded, changesOf });
  for (const row of rows) {
    const pending = pendingToggles.get(row.key);
    if (pending && row.toggle) row.toggle = { ...row.toggle, checked: pending.checked };
  }
  toolbar.update(snapshot);
  showNotices(snapshot, rows.length > 0);
  tree.show(rows);
  if (rows.length > 0) markOnce('filled');
}

const VIEW_ACTIONS: Record<ViewAction, () => void> = {
  focusFilter: () => toolbar.focusFilter(),
  toggleOnlyDrift: () => setFilter({ onlyDrift: !view.onlyDrift }),
  collapseAll() {
    setExpanded(
      tree.rows.filter(({ expanded }) => expanded).map(({ key }) => key),
      false,
    );
    updateView({ showingChanges: [] });
  },
};

const deltas: { root: string; delta: ReportDelta }[] = [];

function completed(next: Snapshot): Snapshot {
  const before = [...(snapshot?.projects ?? []), snapshot?.user];
  const arrived = deltas.splice(0);
  const complete = (project: ProjectView): ProjectView => {
    const own = arrived.filter(({ root }) => root === project.root).map(({ delta }) => delta);
    return withLists(project, applyDeltas(listsOf(before.find((old) => old?.root === project.root)), own));
  };
  return { ...next, projects: next.projects.map(complete), user: next.user && complete(next.user) };
}

/** Where the tree was when a preview took its place. */
let placeInTree: Pick<ViewState, 'active' | 'scrollTop'> = { scrollTop: 0 };

function showSnapshot(next: Snapshot): void {
  const isSwap = snapshot !== undefined && !snapshot.proposal !== !next.proposal;
  if (isSwap && next.proposal) placeInTree = { active: view.active, scrollTop: tree.element.scrollTop };
  const place = next.proposal ? { active: undefined, scrollTop: 0 } : placeInTree;
  if (isSwap) updateView(place);
  snapshot = next;
  expireExcerpts();
  render();
  if (isSwap) tree.element.scrollTop = place.scrollTop;
}

function receive(message: HostMessage): void {
  markOnce('answered');
  switch (message.type) {
    case 'delta':
      deltas.push(message);
      return;
    case 'snapshot':
      showSnapshot(completed(message.snapshot));
      return;
    case 'tokens':
      tokenCounts.set(message.root, message.tokens);
      break;
    case 'excerpts':
      receiveExcerpts(message.row, message.excerpts);
      break;
    case 'done':
      for (const [key, { number }] of pendingToggles) {
        if (number === message.number) pendingToggles.delete(key);
      }
      break;
    case 'announce':
      liveRegion.textContent = message.text;
      return;
    case 'view':
      VIEW_ACTIONS[message.action]();
  }
  render();
}

document.body.dataset.vscodeContext = JSON.stringify({ preventDefaultContextMenuItems: true });
toolbar.element.dataset.vscodeContext = JSON.stringify({ preventDefaultContextMenuItems: false });
document.body.append(element('main', {}, toolbar.element, notices, tree.element, liveRegion));
handleKeys(tree, press, () => toolbar.focusFilter());
// "Focus on Rules View" gives the focus to the page, which passes it on as a native tree would.
window.addEventListener('focus', () => {
  if (document.activeElement === document.body) tree.element.focus();
});
onMessage(receive);
send({ type: 'ready' });
markOnce('ready');
