import { whyNotReaching } from '../src/model/exclusion-reason';
import type { InPlaceReport, Reach } from '../src/model/in-place';
import { homeOf } from '../src/model/item';
import { SKILL_FILE, baseOf, isUnder, parentOf } from '../src/model/paths';
import { listOf } from '../src/model/phrases';
import type { ItemReport } from '../src/model/report';
import { isDrift, worstState } from '../src/model/state';
import type { TreeNode } from './node';
import { driftedOutputs, hintOf } from './outputs';
import { driftCommands, keyOf, type Scene } from './scene';

// What the row of an item in place says: where it lives, and who gets it.

export type InPlaceRow = ItemReport & { inPlace: InPlaceReport };

export const isInPlaceRow = (item: ItemReport): item is InPlaceRow => item.inPlace !== undefined;

/** A skill's folder repeats its name, so the folder above says more. */
export function placeOf(item: InPlaceRow): string {
  return item.kind === 'skill' ? parentOf(homeOf(item)) : item.file;
}

function namesOf({ agents }: Scene, ids: string[]): string[] {
  return agents.filter(({ id }) => ids.includes(id)).map(({ name }) => name);
}

/** A few words on the owner, and on which of the agents in use get the item. */
export function inPlaceFacts(scene: Scene, { inPlace: { agents, owner }, enabled }: InPlaceRow): string[] {
  const namesWith = (...reaches: Reach[]): string[] =>
    namesOf(
      scene,
      scene.report.targets.filter((id) => reaches.includes(agents[id] ?? 'none')),
    );
  const getting = namesWith('once', 'twice', 'pointer');
  const twice = namesWith('twice');
  return [
    ...(owner ? [`by ${owner}`] : []),
    ...(enabled || getting.length > 0 ? [describeAudience(getting, namesWith('none'))] : []),
    ...(twice.length > 0 ? [`twice for ${listOf(twice)}`] : []),
  ];
}

/** A row is narrow, so a long list of agents gives way to a shorter one of the rest. */
function describeAudience(getting: string[], lacking: string[]): string {
  if (getting.length > 1 && lacking.length === 0) return 'all agents';
  if (getting.length > 2 && lacking.length < getting.length) return `all but ${listOf(lacking)}`;
  return getting.join(', ') || 'no agent';
}

export function inPlaceNodes(scene: Scene, item: InPlaceRow): TreeNode[] {
  const files = filesOf(item).map((path) => fileNode(scene, item, path));
  return scene.onlyDrift
    ? files.filter(({ state = 'synced' }) => isDrift(state))
    : [...files, ...reachNodes(scene, item)];
}

const homeAt = (file: string): string => homeOf({ kind: 'skill', file });

/** The source, then its mirrors, links and pointers, then what sharing added. A skill's main file stands for its folder. */
function filesOf({ file, enabled, inPlace, outputs }: InPlaceRow): string[] {
  const paths = outputs.map(({ path }) => path);
  const mains = [
    file,
    ...(enabled ? inPlace.paths : []),
    ...paths.filter((path) => baseOf(path) === SKILL_FILE),
  ];
  const isCovered = (path: string): boolean =>
    mains.some((main) => isUnder(path, homeAt(main)) || isUnder(main, path));
  return [...new Set([...mains, ...paths.filter((path) => !isCovered(path))])];
}

function fileNode(scene: Scene, item: InPlaceRow, path: string): TreeNode {
  const outputs = item.outputs.filter(
    (output) => isUnder(output.path, homeAt(path)) || isUnder(path, output.path),
  );
  const state = worstState(outputs.map((output) => output.state));
  const outputRefs = driftedOutputs(item, outputs);
  const isSource = path === item.file;
  return {
    key: keyOf(scene, item.id, 'file', path),
    look: 'line',
    icon: homeAt(path) === path ? 'file' : 'folder',
    label: homeAt(path),
    detail: isSource ? 'source' : item.inPlace.paths.includes(path) ? undefined : 'shared',
    tooltip: path,
    state: outputs.length > 0 ? state : undefined,
    remark: hintOf(outputs),
    subject: {
      root: scene.root,
      path,
      line: isSource ? item.line : undefined,
      outputRefs: outputRefs.length > 0 ? outputRefs : undefined,
    },
    commands: [
      ...(state === 'missing' ? [] : ['open' as const]),
      ...driftCommands(scene, outputRefs.length > 0 ? state : 'synced'),
    ],
    primary: outputRefs.length > 0 ? 'showDiff' : 'open',
  };
}

const REACHES: { reach: Reach; icon: string; words: string }[] = [
  { reach: 'once', icon: 'check', words: 'Once for' },
  { reach: 'pointer', icon: 'arrow-right', words: 'By a pointer for' },
  { reach: 'twice', icon: 'warning', words: 'Twice for' },
  { reach: 'none', icon: 'circle-slash', words: 'Not for' },
];

function reachNodes(scene: Scene, item: InPlaceRow): TreeNode[] {
  const { agents } = item.inPlace;
  return REACHES.flatMap(({ reach, icon, words }): TreeNode[] => {
    const ids = Object.keys(agents).filter((id) => agents[id] === reach);
    const [first] = ids;
    if (first === undefined) return [];
    const reason = reach === 'none' ? whyLacking(item, first) : undefined;
    const label = [`${words} ${listOf(namesOf(scene, ids))}.`, reason].filter(Boolean).join(' ');
    return [
      { key: keyOf(scene, item.id, 'reach', reach), look: 'note', icon, label, subject: {}, commands: [] },
    ];
  });
}

function whyLacking(item: InPlaceRow, agent: string): string | undefined {
  if (!item.enabled) return whyNotReaching(item, agent);
  return (
    item.inPlace.whyNotShared ?? (item.copies.length > 0 ? 'There is another version of it.' : undefined)
  );
}
