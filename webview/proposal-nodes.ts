import { KINDS, KIND_FOLDERS } from '../src/model/item';
import { baseOf, parentOf } from '../src/model/paths';
import { count, listOf } from '../src/model/phrases';
import type { Proposal, Snapshot } from '../src/model/protocol';
import type { ImportedItem, Written } from '../src/model/report';
import { KIND_LABELS, noteNode } from './item-nodes';
import type { TreeNode } from './node';
import { keyOf } from './scene';

// The details of a preview, which stand in for the tree.

type Import = Extract<Proposal, { type: 'import' }>;
type Share = Extract<Proposal, { type: 'share' }>;
type Agents = Snapshot['agents'];

const keyIn = (proposal: Proposal, ...parts: string[]): string =>
  keyOf(proposal, '', proposal.type, ...parts);

export function proposalNodes(proposal: Proposal, snapshot: Snapshot): TreeNode[] {
  const project = [...snapshot.projects, snapshot.user].find((each) => each?.root === proposal.root);
  const report = project?.status === 'ready' ? project.report : undefined;
  const agents = [...snapshot.agents, ...(report?.customAgents ?? [])];
  // Import switches no agent off that the config has.
  const fixed =
    project?.status === 'ready' && project.survey?.hasSource !== false ? project.report.targets : [];
  const { written, problems } = proposal.preview;
  const notes = problems.map((problem, index) =>
    noteNode(proposal, keyIn(proposal, 'note', String(index)), problem, true),
  );
  return [
    ...(proposal.type === 'share' ? shareNodes(proposal, agents) : importNodes(proposal, agents, fixed)),
    ...group(
      proposal,
      proposal.type === 'share' ? 'Files' : 'At the next sync',
      written.map((file) => writtenNode(proposal, file)),
      proposal.type === 'share',
    ),
    ...group(proposal, 'Notes', notes, false),
  ];
}

function group(
  proposal: Proposal,
  label: string,
  children: TreeNode[],
  openAtFirst = true,
  amount = children.length,
): TreeNode[] {
  if (children.length === 0) return [];
  return [
    {
      key: keyIn(proposal, label),
      look: 'heading',
      label,
      detail: String(amount),
      subject: {},
      commands: [],
      children: () => children,
      openAtFirst,
    },
  ];
}

function note(proposal: Proposal, icon: string, label: string, path?: string): TreeNode {
  const opens: Partial<TreeNode> = {
    subject: { root: proposal.root, path },
    commands: ['open'],
    primary: 'open',
  };
  return {
    key: keyIn(proposal, icon, label),
    look: 'note',
    icon,
    label,
    subject: {},
    commands: [],
    ...(path !== undefined && opens),
  };
}

/** One note for all the items of which the same is said. */
function folded(proposal: Proposal, rows: { id: string; about: string }[]): TreeNode[] {
  return [...new Set(rows.map(({ about }) => about))].map((about) => {
    const ids = rows.filter((row) => row.about === about).map(({ id }) => id);
    return { ...note(proposal, 'circle-slash', `${listOf(ids, 3)}: ${about}`), tooltip: ids.join('\n') };
  });
}

function shareNodes(proposal: Share, agents: Agents): TreeNode[] {
  const { shared, passedOver } = proposal.preview;
  const named = (ids: string[]): string =>
    listOf(agents.filter(({ id }) => ids.includes(id)).map(({ name }) => name));
  const rows = shared.map(({ id, with: ids }): TreeNode => ({
    key: keyIn(proposal, 'item', id),
    look: 'item',
    label: id,
    detail: `with ${named(ids)}`,
    tooltip: `${id}\nWith ${named(ids)}.`,
    subject: { root: proposal.root, id },
    commands: ['open'],
    primary: 'open',
  }));
  const reasons = passedOver.map(({ id, agents: ids, reason }) => ({
    id,
    about: `not for ${named(ids)}. ${reason}`,
  }));
  return [
    ...group(proposal, 'To share', rows),
    ...group(
      proposal,
      'Passed over',
      folded(proposal, reasons),
      true,
      new Set(passedOver.map(({ id }) => id)).size,
    ),
  ];
}

function importNodes(proposal: Import, agents: Agents, fixed: string[]): TreeNode[] {
  const { items, staying, namedIn } = proposal.preview;
  const naming = namedIn.map(({ path, names }) =>
    note(proposal, 'references', `${path} names ${listOf(names, 3)}.`, path),
  );
  return [
    ...agentNodes(proposal, agents, fixed),
    ...splitNode(proposal),
    ...KINDS.flatMap((kind) =>
      group(
        proposal,
        KIND_LABELS[kind],
        items.filter((item) => item.kind === kind).map((item) => foundNode(proposal, item)),
      ),
    ),
    ...group(
      proposal,
      'Staying in place',
      folded(
        proposal,
        staying.map(({ id, reason }) => ({ id, about: reason })),
      ),
      true,
      staying.length,
    ),
    ...group(proposal, 'Paths named elsewhere', naming),
  ];
}

/** An agent that was ticked or unticked stays where it is, in the list of those in use or of the others. */
function agentNodes(proposal: Import, agents: Agents, fixed: string[]): TreeNode[] {
  const ticked = [...fixed, ...(proposal.choices.targets ?? proposal.preview.targets)];
  const rowOf = ({ id, name }: Agents[number]): TreeNode => ({
    key: keyIn(proposal, 'agent', id),
    look: 'line',
    label: name,
    toggle: {
      checked: ticked.includes(id),
      label: name,
      locked: fixed.includes(id),
      choice: { of: 'agent', id },
    },
    subject: {},
    commands: [],
  });
  const rows = (isInUse: boolean): TreeNode[] =>
    agents.filter(({ id }) => proposal.inUse.includes(id) === isInUse).map(rowOf);
  return [...group(proposal, 'Agents', rows(true)), ...group(proposal, 'Other agents', rows(false), false)];
}

function splitNode(proposal: Import): TreeNode[] {
  const { choices, preview } = proposal;
  const large = preview.items.filter(({ id, canSplit }) => canSplit && !choices.skip.includes(id)).length;
  if (large === 0 && !choices.split) return [];
  const label = `Split ${large > 0 ? count(large, 'large rule') : 'large rules'}`;
  return [
    {
      key: keyIn(proposal, 'split'),
      look: 'line',
      label,
      detail: 'at the headings',
      tooltip: 'Each part becomes a rule with a toggle of its own.',
      toggle: { checked: choices.split, label, locked: false, choice: { of: 'split' } },
      subject: {},
      commands: [],
    },
  ];
}

function foundNode(
  proposal: Import,
  { id, kind, from, description, targets, copies }: ImportedItem,
): TreeNode {
  const drift = copies.length > 0 ? `It has drifted apart from ${listOf(copies)}. Both are kept.` : '';
  return {
    key: keyIn(proposal, 'item', id),
    look: 'item',
    label: id.slice(KIND_FOLDERS[kind].length + 1) || id,
    detail: from.join(', '),
    tooltip: [description, ...from, targets && `For ${listOf(targets)}.`, drift].filter(Boolean).join('\n'),
    remark: copies.length > 0 ? 'drifted' : undefined,
    toggle: {
      checked: !proposal.choices.skip.includes(id),
      label: id,
      locked: false,
      choice: { of: 'item', id },
    },
    subject: { root: proposal.root, path: from[0] },
    commands: ['open'],
    primary: 'open',
  };
}

const ACTIONS: Record<Written['action'], { icon: string; word: string }> = {
  created: { icon: 'diff-added', word: 'added' },
  updated: { icon: 'diff-modified', word: 'changed' },
  removed: { icon: 'diff-removed', word: 'removed' },
};

function writtenNode(proposal: Proposal, { path, action }: Written): TreeNode {
  const { icon, word } = ACTIONS[action];
  return {
    key: keyIn(proposal, 'file', action, path),
    look: 'line',
    icon,
    label: baseOf(path),
    detail: [word, parentOf(path)].filter(Boolean).join(' · '),
    tooltip: path,
    subject: {},
    commands: [],
    primary: 'showPreviewChanges',
  };
}
