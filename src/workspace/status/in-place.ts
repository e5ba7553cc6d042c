import { enabledTargets } from '../../compile/readers';
import { arrivalsAt, reachOf } from '../../insight/reach';
import { addTo } from '../../model/collections';
import type { InPlaceRecord, Reach } from '../../model/in-place';
import { homeOf, isInPlace, type Item } from '../../model/item';
import { createMemo } from '../../model/memoize';
import type { Delivery } from '../../model/output';
import { foldersAbove } from '../../model/paths';
import type { ItemReport } from '../../model/report';
import { patternFor } from '../../source/in-place-record';
import { DEFAULT_TARGETS } from '../../targets/registry';
import { agentDisk } from '../read/agent-view';
import type { DiskWorkspace } from '../read/load';

// What a report says of the items in place.

/** Returns a function that says how often each agent in use, and each of the usual four, gets an item from the disk. */
export function reachIn(
  { root, source: { config }, compiled }: DiskWorkspace,
  inUse = config.targets,
): (item: Item) => Record<string, Reach> {
  const disk = agentDisk(root);
  const memo = createMemo();
  const targets = enabledTargets({ ...config, variants: {}, targets: [...inUse, ...DEFAULT_TARGETS] });
  const finders = targets.map((target) => ({ id: target.id, find: arrivalsAt(target, disk, memo) }));
  const deliveries = new Map<string, Delivery[]>();
  for (const delivery of compiled.deliveries) addTo(deliveries, delivery.item, delivery);
  return (item) =>
    Object.fromEntries(finders.map(({ id, find }) => [id, reachOf(find(item, deliveries.get(item.id)))]));
}

export function withInPlaceRows(workspace: DiskWorkspace, rows: ItemReport[]): ItemReport[] {
  const items = new Map(workspace.source.items.filter(isInPlace).map((item) => [item.id, item]));
  if (items.size === 0) return rows;
  const reach = reachIn(workspace);
  return rows.map((row) => {
    const item = items.get(row.id);
    if (!item) return row;
    const { paths, pointers, owner, sharing, whyOwn, whyBound } = item.inPlace;
    const facts = { owner, isManaged: sharing !== undefined, whyNotShared: whyBound ?? whyOwn };
    return { ...row, inPlace: { ...facts, paths: [...paths, ...pointers], agents: reach(item) } };
  });
}

/** Returns a test for the paths that are no item in place, and no link or pointer to one. */
export function notInPlace({ source }: DiskWorkspace): (path: string) => boolean {
  const items = source.items.filter(isInPlace);
  const paths = items.flatMap(({ inPlace }) => [...inPlace.paths, ...inPlace.pointers]);
  const known = new Set(paths.flatMap((path) => [path, ...foldersAbove(path)]));
  const homes = new Set(
    items.flatMap(({ kind, inPlace }) => inPlace.paths.map((file) => homeOf({ kind, file }))),
  );
  return (path) =>
    !known.has(path) && !(homes.size > 0 && foldersAbove(path).some((folder) => homes.has(folder)));
}

/**
 * The record for switching `agents` on. One of them may be reading what was shared with others, and has to be named
 * too, or placing would move those outputs out of its sight.
 */
export function recordForSwitchingOn(workspace: DiskWorkspace, agents: string[]): InPlaceRecord {
  const { config, items } = workspace.source;
  const fresh = agents.filter((id) => !config.targets.includes(id));
  const delivered = new Set(workspace.compiled.deliveries.map(({ item }) => item));
  const shared = items.filter(isInPlace).filter(({ id }) => delivered.has(id));
  if (fresh.length === 0 || shared.length === 0) return config.inPlace;
  const reach = reachIn(workspace, fresh);
  const readersOf = (item: Item): string[] =>
    fresh.filter((id) => ['once', 'twice'].includes(reach(item)[id] ?? ''));
  const record = new Map(config.inPlace);
  for (const item of shared) {
    const pattern = patternFor(config.inPlace, item.inPlace.key) ?? '';
    const members = shared.filter(({ inPlace }) => patternFor(config.inPlace, inPlace.key) === pattern);
    const readers = readersOf(item);
    const isForAll = members.every((other) => readersOf(other).join() === readers.join());
    const { sharing } = item.inPlace;
    if (!sharing || readers.length === 0) continue;
    record.set(isForAll ? pattern : item.inPlace.key, {
      ...sharing,
      with: [...new Set([...sharing.with, ...readers])],
    });
  }
  return record;
}
