import { KINDS, KIND_FOLDERS } from '../src/model/item';
import { baseOf, parentOf } from '../src/model/paths';
import type { ImportPreview, ImportedItem } from '../src/model/report';
import { count, listOf } from '../src/model/phrases';
import { updateView, view } from './host';
import { KIND_LABELS, noteNode } from './item-nodes';
import type { TreeNode } from './node';
import { keyOf } from './scene';

// The preview of an import, which a project without items shows in place of its tree.

const SPLIT = 'split';

const choiceKey = (root: string, name: string): string => keyOf({ root }, 'find', name);
const isFlipped = (root: string, name: string): boolean =>
  view.flipped?.includes(choiceKey(root, name)) ?? false;

export function flipChoice(key: string): void {
  const flipped = view.flipped ?? [];
  updateView({ flipped: flipped.includes(key) ? flipped.filter((each) => each !== key) : [...flipped, key] });
}

export function importChoices(root: string, { items }: ImportPreview): { skip: string[]; split: boolean } {
  return {
    skip: items.map(({ id }) => id).filter((id) => isFlipped(root, id)),
    split: isFlipped(root, SPLIT),
  };
}

export function findNodes(root: string, find: ImportPreview): TreeNode[] {
  const { skip, split } = importChoices(root, find);
  const group = (label: string, children: TreeNode[], openAtFirst: boolean): TreeNode[] =>
    children.length > 0
      ? [
          {
            key: choiceKey(root, label),
            look: 'heading',
            label,
            detail: String(children.length),
            subject: {},
            commands: [],
            children: () => children,
            openAtFirst,
          },
        ]
      : [];

  const large = find.items.filter(({ id, canSplit }) => canSplit && !skip.includes(id)).length;
  const label = `Split ${count(large, 'large rule')}`;
  const splitRow: TreeNode = {
    key: choiceKey(root, SPLIT),
    look: 'line',
    label,
    detail: 'at the headings',
    tooltip: 'Each part becomes a rule with a toggle of its own.',
    toggle: { checked: split, label, locked: false, choice: choiceKey(root, SPLIT) },
    subject: {},
    commands: [],
  };
  const originals = find.originals
    .filter(({ items }) => !items.some((id) => skip.includes(id)))
    .map(({ path, action }): TreeNode => ({
      key: choiceKey(root, `original ${path}`),
      look: 'line',
      icon: action === 'removed' ? 'diff-removed' : 'diff-modified',
      label: baseOf(path),
      detail: [action === 'removed' ? 'removed' : 'replaced', parentOf(path)].filter(Boolean).join(' · '),
      tooltip: `${path}\nUndo brings it back.`,
      subject: { root, path },
      commands: ['open'],
      primary: 'open',
    }));
  return [
    ...(large > 0 ? [splitRow] : []),
    ...KINDS.flatMap((kind) =>
      group(
        KIND_LABELS[kind],
        find.items.filter((item) => item.kind === kind).map((item) => foundNode(root, item)),
        true,
      ),
    ),
    ...group('At the next sync', originals, false),
    ...group(
      'Notes',
      find.problems.map((problem, index) =>
        noteNode({ root }, choiceKey(root, `note ${index}`), problem, true),
      ),
      false,
    ),
  ];
}

function foundNode(root: string, { id, kind, from, description, targets, copies }: ImportedItem): TreeNode {
  const key = choiceKey(root, id);
  const drift = copies.length > 0 ? `It has drifted apart from ${listOf(copies)}. Both are kept.` : '';
  return {
    key,
    look: 'item',
    label: id.slice(KIND_FOLDERS[kind].length + 1) || id,
    detail: from.join(', '),
    tooltip: [description, ...from, targets && `For ${listOf(targets)}.`, drift].filter(Boolean).join('\n'),
    remark: copies.length > 0 ? 'drifted' : undefined,
    toggle: { checked: !isFlipped(root, id), label: id, locked: false, choice: key },
    subject: { root, path: from[0] },
    commands: ['open'],
    primary: 'open',
  };
}
