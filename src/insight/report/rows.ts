import { hasContent } from '../../compile/compile';
import { isEnabled, profileFor } from '../../compile/select';
import { rootGlobsOf } from '../../formats/globs';
import type { BrokenItem, Item, ItemRef } from '../../model/item';
import { rememberer } from '../../model/memoize';
import type { Delivery } from '../../model/output';
import { compareText } from '../../model/paths';
import type { FileReport, ItemOutput, ItemReport } from '../../model/report';
import { isDrift, needsChoice, worstState } from '../../model/state';
import { stateOfParts } from '../../plan/shared-file';
import type { FilePlan } from '../../plan/state';
import type { Source, Workspace } from '../../plan/workspace';
import { copiesOf } from '../../source/drifted';
import { summaryOf } from '../../source/summary';
import { targetsAt } from '../../targets/lookup';

// The two long lists of a report. A plan is the same object only while its output is, and so its deliveries.

const rememberDeliveries = rememberer<Map<string, Delivery[]>>('always');
const rememberFile = rememberer<FileReport>();
const rememberOutputs = rememberer<[item: string, ItemOutput][]>();
const rememberOutput = rememberer<ItemOutput>();
const rememberItem = rememberer<ItemReport>();

function deliveriesAt({ compiled }: Workspace, path: string): Delivery[] {
  const byPath = rememberDeliveries(compiled, [], () => {
    const lists = new Map<string, Delivery[]>();
    for (const delivery of compiled.deliveries) addTo(lists, delivery.path, delivery);
    return lists;
  });
  return byPath.get(path) ?? [];
}

function addTo<Value>(lists: Map<string, Value[]>, key: string, value: Value): void {
  const list = lists.get(key);
  if (list) list.push(value);
  else lists.set(key, [value]);
}

export function reportFile(workspace: Workspace, plan: FilePlan): FileReport {
  return rememberFile(plan, [], () => {
    const { path, state, parts, reason, blocked, replacesOriginal } = plan;
    const own = worstState(parts.filter(({ item }) => item === undefined).map((part) => part.state));
    const deliveries = deliveriesAt(workspace, path);
    const isServed = (id: string): boolean => deliveries.some(({ targets }) => targets.includes(id));
    return {
      path,
      state,
      targets:
        deliveries.length > 0
          ? workspace.source.config.targets.filter(isServed)
          : targetsAt(path, workspace.targets),
      items: [...new Set(parts.flatMap(({ item }) => item ?? []))],
      ...(needsChoice(state) && { reason }),
      ...(isDrift(own) && { ownState: own }),
      ...(blocked && { blocked }),
      ...(replacesOriginal && { imported: true }),
    };
  });
}

export function reportItems(workspace: Workspace, plans: FilePlan[]): ItemReport[] {
  const outputs = new Map<string, ItemOutput[]>();
  for (const plan of plans) {
    for (const [item, output] of rememberOutputs(plan, [], () => outputsIn(workspace, plan))) {
      addTo(outputs, item, output);
    }
  }
  const byId = new Map<string, Item | BrokenItem>(
    [...workspace.source.items, ...workspace.broken].map((item) => [item.id, item]),
  );
  return [...byId.values()]
    .sort((a, b) => compareText(a.id, b.id))
    .map((item) => {
      const own = outputs.get(item.id) ?? [];
      return 'error' in item
        ? reportBroken(workspace.source, item, own)
        : reportItem(workspace.source, item, own);
    });
}

function outputsIn(workspace: Workspace, { path, parts }: FilePlan): [item: string, ItemOutput][] {
  const deliveries = new Map(deliveriesAt(workspace, path).map((delivery) => [delivery.item, delivery]));
  const outputs = new Map<string, ItemOutput>();
  for (const { item, state: own, hint } of parts) {
    if (item === undefined) continue;
    // An item may own several keys of one file.
    const [earlier, delivery] = [outputs.get(item), deliveries.get(item)];
    const state = earlier ? stateOfParts([earlier, { state: own }]) : own;
    const make = (): ItemOutput => ({
      path,
      state,
      hint,
      form: delivery?.form,
      targets: delivery?.targets ?? targetsAt(path, workspace.targets),
    });
    outputs.set(item, delivery ? rememberOutput(delivery, [state, hint], make) : make());
  }
  return [...outputs];
}

function refOf({ id, kind, name, file, line, pack }: ItemRef): ItemRef {
  return { id, kind, name, file, line, pack };
}

function reportBroken({ local }: Source, item: BrokenItem, outputs: ItemOutput[]): ItemReport {
  const blank = { description: '', globs: [], tags: [], sideFiles: [], copies: [] };
  const enabled = local.get(item.id) ?? true;
  return { ...refOf(item), ...blank, enabled, teamEnabled: true, state: 'broken', outputs };
}

function reportItem(
  { local, personal, config, items }: Source,
  item: Item,
  outputs: ItemOutput[],
): ItemReport {
  const enabled = isEnabled(item, local);
  const isByProfile =
    !item.heldBack && !personal.toggles.has(item.id) && enabled !== (item.ownEnabled ?? item.enabled);
  const byProfile = isByProfile ? profileFor(config, personal) : undefined;
  const copies = copiesOf(item, items).map(({ id }) => id);
  return rememberItem(item, [enabled, byProfile, ...copies, ...outputs], () => {
    const facts = {
      description: item.description,
      copies,
      sideFiles: item.kind === 'skill' ? item.sideFiles.map(({ path }) => path) : [],
      ...(item.kind === 'rule' || item.kind === 'skill'
        ? { activation: item.activation }
        : { summary: summaryOf(item) }),
      tags: item.tags,
      globs: rootGlobsOf(item),
      targets: item.targets,
      isEmpty: hasContent(item) ? undefined : true,
    };
    const toggles = { enabled, teamEnabled: item.enabled, heldBack: item.heldBack, byProfile };
    // Spreading this many objects is several times slower.
    return Object.assign(refOf(item), facts, toggles, {
      state: worstState(outputs.map(({ state }) => state)),
      outputs,
    });
  });
}
