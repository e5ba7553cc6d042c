import type { PanelCommand } from '../src/model/protocol';
import type { Excerpt } from '../src/model/report';
import { HINTS, STATE_MEANINGS, isDrift, type ItemState } from '../src/model/state';
import { count } from '../src/model/phrases';
import { checkbox } from './controls';
import { element, icon, type Child } from './dom';
import type { Row } from './node';

/** The controls of a row that can be clicked. A click anywhere else is on the row itself. */
export type RowControl = 'row' | 'twistie' | 'toggle' | 'badge' | PanelCommand;

const INDENT_PX = 8;

const STATE_ICONS: Record<ItemState, string> = {
  synced: 'check',
  stale: 'sync',
  missing: 'diff-added',
  orphan: 'diff-removed',
  edited: 'edit',
  conflict: 'warning',
  broken: 'error',
  unmanaged: 'question',
};

/** The commands that get a button while their row has the pointer or the focus. The context menu has all. */
const BUTTONS: Partial<Record<PanelCommand, { icon: string; title: string }>> = {
  init: { icon: 'add', title: 'Set up Ruledeck' },
  manage: { icon: 'pinned', title: 'Manage in place' },
  share: { icon: 'live-share', title: 'Share with...' },
  import: { icon: 'arrow-circle-down', title: 'Import' },
  newRule: { icon: 'new-file', title: 'New rule' },
  newSkill: { icon: 'new-folder', title: 'New skill' },
  newItem: { icon: 'add', title: 'New...' },
  approve: { icon: 'workspace-trusted', title: 'Approve' },
  updatePack: { icon: 'cloud-download', title: 'Update' },
  proposePack: { icon: 'git-pull-request-create', title: 'Propose my edits' },
  removePack: { icon: 'trash', title: 'Remove' },
  rename: { icon: 'rename', title: 'Rename' },
  delete: { icon: 'trash', title: 'Delete' },
};

export function drawRow(row: Row): HTMLElement {
  const drawn = element(
    'div',
    {
      class: `row ${row.look}${row.toggle?.checked === false ? ' off' : ''}`,
      role: 'treeitem',
      title: row.tooltip,
      'aria-label': spokenName(row),
      'aria-level': row.level,
      'aria-posinset': row.position,
      'aria-setsize': row.siblings,
      'aria-expanded': row.expanded,
      'aria-checked': row.toggle?.checked,
      'data-vscode-context': menuContext(row),
    },
    ...(row.excerpt ? excerptParts(row, row.excerpt) : rowParts(row)),
  );
  drawn.style.setProperty('--indent', `${(row.level - 1) * INDENT_PX}px`);
  return drawn;
}

/** VS Code builds the native context menu from these keys, and hands the same object to the command. */
function menuContext({ subject, commands }: Row): string {
  const offered = Object.fromEntries(commands.map((command) => [`ruledeck.can.${command}`, true]));
  return JSON.stringify({ ...subject, ...offered, preventDefaultContextMenuItems: true });
}

/**
 * A row's name for screen readers, with the words in their order on screen, which voice control relies on. An excerpt
 * is read as it is.
 */
function spokenName(row: Row): string | undefined {
  const { label, place, facts = [], detail, icon: iconName, look } = row;
  if (look === 'excerpt') return undefined;
  const drift = badgeFace(row)?.word;
  const words =
    look === 'item'
      ? [label, place, drift, ...facts, detail, iconName && 'has warnings']
      : [label, detail, drift];
  return words.filter(Boolean).join(', ');
}

function rowParts(row: Row): Child[] {
  const { toggle, expanded, look } = row;
  const twistie = expanded !== undefined && icon(expanded ? 'chevron-down' : 'chevron-right');
  const detail = element(
    'span',
    { class: 'detail' },
    [...(row.facts ?? []), row.detail].filter(Boolean).join(' · '),
  );
  const label = element('span', { class: 'label' }, row.label);
  const symbol = row.icon !== undefined && icon(row.icon);
  const place = row.place ? [' ', element('span', { class: 'place' }, row.place)] : [];
  const text = look === 'item' ? [label, symbol, ...place] : [symbol, label, ' ', detail];
  return [
    element('span', { class: 'twistie', 'data-part': 'twistie' }, twistie),
    toggle &&
      element(
        'span',
        { class: 'toggle', 'data-part': 'toggle' },
        checkbox(toggle.label, toggle.checked, toggle.locked),
      ),
    element(
      'div',
      { class: 'body' },
      element(
        'div',
        { class: 'top' },
        element('span', { class: 'text' }, ...text),
        buttons(row),
        ' ',
        badge(row),
        ' ',
      ),
      look === 'item' && detail,
    ),
  ];
}

function buttons({ commands }: Row): HTMLElement {
  const drawn = commands.map((command) => {
    const { title, icon: name } = BUTTONS[command] ?? {};
    return (
      name &&
      element(
        'span',
        { class: 'action', role: 'button', title, 'aria-label': title, 'data-part': command },
        icon(name),
      )
    );
  });
  return element('span', { class: 'actions' }, ...drawn);
}

function badgeFace({
  state,
  remark,
}: Row): { word: string; icon: string; meaning: string; tone: string } | undefined {
  if (remark === 'drifted') {
    return { word: remark, icon: 'git-compare', meaning: 'A copy of it has drifted apart.', tone: 'edited' };
  }
  if (remark) return { ...HINTS[remark], icon: 'info', tone: 'harmless' };
  return state && isDrift(state)
    ? { word: state, icon: STATE_ICONS[state], meaning: STATE_MEANINGS[state], tone: state }
    : undefined;
}

/** Calm rows stay bare, so that drift stands out. */
function badge(row: Row): Child {
  const { state, look, subject, showsChanges } = row;
  const face = badgeFace(row);
  if (!face) {
    return (
      state &&
      look === 'line' &&
      element('span', { class: 'calm', title: STATE_MEANINGS[state] }, icon('check'))
    );
  }
  const leadsToChanges = subject.outputRefs !== undefined;
  return element(
    'span',
    {
      class: `badge ${face.tone}`,
      'data-part': 'badge',
      title: `${face.meaning}${leadsToChanges ? ' Click to see the changes.' : ''}`,
      role: leadsToChanges ? 'button' : undefined,
      'aria-expanded': leadsToChanges ? showsChanges : undefined,
    },
    icon(face.icon),
    face.word,
  );
}

function excerptParts(
  { label, detail, commands, remark: hint }: Row,
  { lines, omitted, remark, ofCopy }: Excerpt,
): Child[] {
  const sideOf = (line: string): string =>
    line.startsWith('+') ? (ofCopy ? 'In the copy' : 'On disk') : ofCopy ? 'In this item' : 'Wanted';
  const keep = hint && hint !== 'drifted' ? HINTS[hint].offer : 'Keep this edit';
  const link = (command: PanelCommand, text: string): Child =>
    commands.includes(command) &&
    element('span', { class: 'link', role: 'button', 'data-part': command }, text);
  const changed = lines.map((line) =>
    element(
      'div',
      {
        class: line.startsWith('+') ? 'on-disk' : 'wanted',
        title: sideOf(line),
      },
      element('span', { class: 'sign', 'aria-hidden': true }, line.startsWith('+') ? '+' : '−'),
      element('span', { class: 'unseen' }, `${sideOf(line)}: `),
      element('span', {}, line.slice(1)),
    ),
  );
  return [
    element(
      'div',
      { class: 'card' },
      element('div', { class: 'path', title: label }, label),
      remark && element('div', { class: 'remark' }, remark),
      changed.length > 0 && element('div', { class: 'lines' }, ...changed),
      omitted > 0 && element('div', { class: 'remark' }, `and ${count(omitted, 'more line')}`),
      element(
        'div',
        { class: 'links' },
        link('adopt', keep),
        link('overwrite', 'Overwrite'),
        link('mergeCopies', 'Merge'),
        link('showDiff', 'Open diff'),
      ),
      detail && element('div', { class: 'remark' }, detail),
    ),
  ];
}
