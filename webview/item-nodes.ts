import { whyNotReaching } from '../src/model/exclusion-reason';
import { KIND_FOLDERS, bareId, isSingle, type Kind } from '../src/model/item';
import type { Form } from '../src/model/output';
import { SKILL_FILE, baseOf, compareText } from '../src/model/paths';
import { createMemo, memoize } from '../src/model/memoize';
import { count, listOf } from '../src/model/phrases';
import type { Problem } from '../src/model/problem';
import type { PanelCommand } from '../src/model/protocol';
import type { ItemReport } from '../src/model/report';
import { isDrift, worstState } from '../src/model/state';
import { inPlaceFacts, inPlaceNodes, isInPlaceRow, placeOf } from './in-place-nodes';
import type { TreeNode } from './node';
import { driftedOutputs, hintOf } from './outputs';
import { driftCommands, ifTrusted, isShown, keyOf, tokenCounts, type Scene } from './scene';

export const KIND_LABELS: Record<Kind, string> = {
  rule: 'Rules',
  skill: 'Skills',
  command: 'Commands',
  subagent: 'Subagents',
  mcp: 'MCP servers',
  hook: 'Hooks',
  permissions: 'Permissions',
  ignore: 'Ignore list',
  settings: 'Settings',
};

function createCommand(kind: Kind): PanelCommand {
  return kind === 'rule' ? 'newRule' : kind === 'skill' ? 'newSkill' : 'newItem';
}

const FORM_REMARKS: Record<Form, string> = {
  native: '',
  index: 'This agent has no native form for the rule, so it gets one line that says when to read it.',
  inline: 'This agent has no native form for the rule, so it always gets the text.',
  skill: 'This agent has no commands, so it gets a skill that you start by name.',
};

/** The nodes for one kind of item, from the project's own items or from those of `pack`. */
export function kindNode(scene: Scene, kind: Kind, pack?: string): TreeNode[] {
  const items = scene.report.items.filter((item) => item.kind === kind && item.pack === pack);
  const id = `${pack ? `${pack}:` : ''}${KIND_FOLDERS[kind]}`;
  const children = nodesIn(scene, items, `${id}/`);
  // A kind that has one item at most needs no heading. Rules and skills have one from the start.
  if (isSingle(kind) || (items.length === 0 && (pack ?? createCommand(kind) === 'newItem'))) return children;
  const isBlank = scene.report.items.length === 0 && scene.report.scope === 'project';
  if (children.length === 0 && (scene.words.length > 0 || scene.onlyDrift || isBlank)) return [];
  return [
    {
      key: keyOf(scene, id),
      look: 'heading',
      label: KIND_LABELS[kind],
      detail:
        items.length > 0
          ? `${items.filter((item) => isOn(scene, item)).length} of ${items.length} on`
          : 'none yet',
      ...badgeOf(items),
      subject: { root: scene.root, kind },
      commands: pack ? [] : ifTrusted(scene, createCommand(kind)),
      children: children.length > 0 ? () => children : undefined,
      openAtFirst: true,
    },
  ];
}

export function badgeOf(items: ItemReport[]): Pick<TreeNode, 'state' | 'remark'> {
  const state = worstState(items.map((item) => item.state));
  if (state === 'edited') return { state, remark: hintOf(items.flatMap(({ outputs }) => outputs)) };
  return {
    state,
    remark: !isDrift(state) && items.some(({ copies }) => copies.length > 0) ? 'drifted' : undefined,
  };
}

function isOn({ scope }: Scene, item: ItemReport): boolean {
  return scope === 'team' ? item.teamEnabled : item.enabled;
}

/** Folders first, as in the Explorer. */
function nodesIn(scene: Scene, items: ItemReport[], prefix: string): TreeNode[] {
  const folders = new Map<string, ItemReport[]>();
  const leaves: TreeNode[] = [];
  for (const item of items) {
    const slash = item.id.indexOf('/', prefix.length);
    if (slash >= 0) {
      const folder = item.id.slice(0, slash + 1);
      if (!folders.get(folder)?.push(item)) folders.set(folder, [item]);
    } else if (
      isShown(
        scene,
        item.state,
        [
          item.id,
          item.description,
          item.activation ?? item.summary ?? '',
          ...item.tags,
          ...item.globs,
          ...(item.inPlace?.paths ?? []),
          item.inPlace?.owner ?? '',
        ],
        item.copies.length > 0,
      )
    ) {
      leaves.push(steadyItemNode(scene, item));
    }
  }
  const sorted = [...folders].sort(([a], [b]) => compareText(a, b));
  return [...sorted.flatMap(([id, members]) => folderNode(scene, id, members)), ...leaves];
}

/** A folder's toggle and badge stand for all items in it, also those that the filter hides. */
function folderNode(scene: Scene, id: string, items: ItemReport[]): TreeNode[] {
  const children = nodesIn(scene, items, id);
  if (children.length === 0) return [];
  const kind = items[0]?.kind ?? 'rule';
  const togglable = items.filter(
    (item) => !item.inPlace?.owner && (scene.scope === 'local' || item.state !== 'broken'),
  );
  const on = togglable.filter((item) => isOn(scene, item)).length;
  const checked = on === togglable.length || (on > 0 && 'mixed');
  return [
    {
      key: keyOf(scene, id),
      look: 'folder',
      label: baseOf(id.slice(0, -1)),
      ...badgeOf(items),
      toggle: { checked, label: id, locked: !scene.trusted || togglable.length === 0 },
      subject: { root: scene.root, id, kind },
      commands: ifTrusted(
        scene,
        ...toggleCommands(checked),
        ...(items[0]?.pack ? [] : [createCommand(kind)]),
      ),
      children: () => children,
      openAtFirst: true,
    },
  ];
}

function toggleCommands(checked: boolean | 'mixed'): PanelCommand[] {
  return checked === 'mixed' ? ['enable', 'disable'] : [checked ? 'disable' : 'enable'];
}

const problemsByItem = new WeakMap<Problem[], Map<string, Problem[]>>();

function problemsOf({ report: { problems } }: Scene, id: string): Problem[] {
  let byItem = problemsByItem.get(problems);
  if (!byItem) {
    problemsByItem.set(problems, (byItem = new Map<string, Problem[]>()));
    for (const problem of problems.filter(({ code }) => code !== 'personal-toggles')) {
      for (const item of problem.items ?? []) byItem.set(item, [...(byItem.get(item) ?? []), problem]);
    }
  }
  return byItem.get(id) ?? [];
}

const memo = createMemo();
const memoizedNode = memoize<TreeNode>();

/** A memoized `itemNode`, since thousands of rows are made again at each key in the filter, and at each toggle. */
function steadyItemNode(scene: Scene, item: ItemReport): TreeNode {
  // An item with copies is not memoized, because its row also depends on where the copies are.
  if (item.copies.length > 0) return itemNode(scene, item);
  const inputs = [
    scene.setting,
    tokenCounts.get(scene.root)?.[item.id],
    ...problemsOf(scene, item.id).flatMap(({ severity, code, message, line }) => [
      severity,
      code,
      message,
      line,
    ]),
  ];
  return memoizedNode(memo, item, inputs, () => itemNode(withoutLists(scene), item));
}

const memoizedBare = memoize<Scene>();

/**
 * A memoized node outlives its report. With the lists it would keep that report alive, and through the rows all earlier
 * reports.
 */
function withoutLists(scene: Scene): Scene {
  return memoizedBare(memo, scene, [], () => ({
    ...scene,
    report: { ...scene.report, items: [], files: [] },
  }));
}

function itemNode(scene: Scene, item: ItemReport): TreeNode {
  const { id, activation, state } = item;
  const tokens = tokenCounts.get(scene.root)?.[id];
  const key = keyOf(scene, id);
  const problems = problemsOf(scene, id);
  const copies = item.copies.flatMap((copy) => scene.report.items.find((other) => other.id === copy) ?? []);
  const outputRefs = isDrift(state)
    ? driftedOutputs(item, item.outputs)
    : copies.map(({ file }) => ({ path: file, item: id }));
  const checked = isOn(scene, item);
  const isUnapproved = item.heldBack?.why === 'unapproved';
  const locked =
    !scene.trusted ||
    item.heldBack !== undefined ||
    (checked && item.inPlace?.owner !== undefined) ||
    (state === 'broken' && scene.scope === 'team');
  const inPlace = isInPlaceRow(item) ? item : undefined;
  const standing = [
    ...(item.enabled === item.teamEnabled ? [] : [`${item.enabled ? 'on' : 'off'} for you`]),
    ...(item.heldBack ? [item.heldBack.why] : item.byProfile ? ['by profile'] : []),
    ...(inPlace ? inPlaceFacts(scene, inPlace) : []),
  ];
  const children = (): TreeNode[] => [
    ...problems.map((problem, index) => noteNode(scene, `${key}\t${index}`, problem)),
    ...(inPlace
      ? inPlaceNodes(scene, inPlace)
      : [...outputNodes(scene, item), ...unreachedNodes(scene, item)]),
  ];
  return {
    key,
    look: 'item',
    label: isSingle(item.kind) ? KIND_LABELS[item.kind] : baseOf(bareId(id)),
    place: inPlace && placeOf(inPlace),
    icon: problems.some(({ severity, code }) => severity === 'warning' && code !== 'drifted-copy')
      ? 'warning'
      : undefined,
    facts: activation
      ? [
          ...standing,
          activation === 'always' && item.globs.length > 0 ? 'folder' : activation,
          ...(tokens === undefined ? [] : [`~${count(tokens, 'token')}`]),
        ]
      : [...standing, item.summary ?? ''].filter(Boolean),
    detail:
      state === 'broken' ? problems.find(({ severity }) => severity === 'error')?.message : item.description,
    tooltip: [
      item.file,
      item.inPlace?.owner && `Written by ${item.inPlace.owner}, so it can only be removed there.`,
      item.summary,
      item.description,
      item.globs.join(', '),
      ...problems.map(({ message }) => message),
    ]
      .filter(Boolean)
      .join('\n'),
    ...badgeOf([item]),
    toggle: { checked, label: id, locked },
    subject: { root: scene.root, id, outputRefs: outputRefs.length > 0 ? outputRefs : undefined },
    commands: [
      'open',
      ...(isUnapproved ? ifTrusted(scene, 'approve') : []),
      ...driftCommands(scene, state),
      ...(copies.length > 0 ? ['showDiff' as const, ...ifTrusted(scene, 'mergeCopies')] : []),
      ...(locked ? [] : toggleCommands(checked)),
      ...ifTrusted(scene, ...sourceCommands(item)),
    ],
    primary: 'open',
    children:
      inPlace || problems.length + item.outputs.length + scene.report.targets.length > 0
        ? children
        : undefined,
    openAtFirst: state === 'broken',
  };
}

/** An item in place is people's own file, which is not ours to split, rename or delete. */
function sourceCommands({ id, kind, pack, activation, enabled, inPlace }: ItemReport): PanelCommand[] {
  if (inPlace) {
    return [...(enabled ? ['share' as const] : []), ...(inPlace.isManaged ? ['unmanage' as const] : [])];
  }
  return [
    ...(kind === 'rule' && activation && !pack ? ['split' as const] : []),
    ...(isSingle(id) || kind === 'settings' || pack ? [] : ['rename' as const]),
    'delete',
  ];
}

/** One row for each agent, and one for each file that no enabled agent reads any more. */
function outputNodes(scene: Scene, item: ItemReport): TreeNode[] {
  const perAgent = scene.agents.map(({ id, name }) => ({
    name,
    outputs: item.outputs.filter(({ targets }) => targets.includes(id)),
  }));
  const unread = item.outputs
    .filter(({ targets }) => targets.length === 0)
    .map((output) => ({ name: baseOf(output.path), outputs: [output] }));
  return [...perAgent, ...unread].flatMap(({ name, outputs }): TreeNode[] => {
    const state = worstState(outputs.map((output) => output.state));
    const worst = outputs.filter((output) => output.state === state);
    const shown =
      worst.find(({ path, form }) =>
        item.kind === 'skill' || form === 'skill' ? baseOf(path) === SKILL_FILE : form !== 'index',
      ) ?? worst[0];
    if (!shown || (scene.onlyDrift && !isDrift(state))) return [];
    const outputRefs = driftedOutputs(item, outputs);
    const form = shown.form ?? 'native';
    return [
      {
        key: keyOf(scene, item.id, name, outputs[0]?.path ?? ''),
        look: 'line',
        label: name,
        detail: form === 'native' ? shown.path : `${form === 'index' ? 'index line' : form} in ${shown.path}`,
        tooltip: [...outputs.map(({ path }) => path), FORM_REMARKS[form]].filter(Boolean).join('\n'),
        state,
        remark: hintOf(outputs),
        subject: {
          root: scene.root,
          path: shown.path,
          outputRefs: outputRefs.length > 0 ? outputRefs : undefined,
        },
        commands: [
          ...(state === 'missing' ? [] : ['open' as const]),
          ...driftCommands(scene, outputRefs.length > 0 ? state : 'synced'),
        ],
        primary: outputRefs.length > 0 ? 'showDiff' : 'open',
      },
    ];
  });
}

/** One row for each reason why an enabled agent gets nothing of the item. */
function unreachedNodes(scene: Scene, item: ItemReport): TreeNode[] {
  const byReason = new Map<string, string[]>();
  for (const { id, name } of scene.agents.filter((agent) => scene.report.targets.includes(agent.id))) {
    const reason = item.outputs.some(({ targets }) => targets.includes(id))
      ? undefined
      : whyNotReaching(item, id);
    if (reason && !scene.onlyDrift) byReason.set(reason, [...(byReason.get(reason) ?? []), name]);
  }
  return [...byReason].map(([reason, names]) => ({
    key: keyOf(scene, item.id, reason),
    look: 'note',
    icon: 'circle-slash',
    label: `${names.length === scene.report.targets.length ? 'No agent gets it' : `Not for ${listOf(names)}`}. ${reason}`,
    subject: { root: scene.root, id: item.id },
    commands: ['open'],
    primary: 'open',
  }));
}

export function noteNode(
  { root }: Pick<Scene, 'root'>,
  key: string,
  problem: Problem,
  saysFile = false,
): TreeNode {
  const { severity, message, file, line } = problem;
  const place = saysFile ? `${file}: ` : line > 1 ? `Line ${line}: ` : '';
  const subject = { root, path: file, line };
  return {
    key,
    look: 'note',
    icon: severity,
    label: place + message,
    subject,
    commands: ['open'],
    primary: 'open',
  };
}
