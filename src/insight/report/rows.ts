import { hasContent } from '../../compile/compile';
import { isEnabled, profileFor } from '../../compile/select';
import { rootGlobsOf } from '../../formats/globs';
import { addTo } from '../../model/collections';
import type { BrokenItem, Item, ItemRef } from '../../model/item';
import { memoize, type Memo } from '../../model/memoize';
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

// A report's file rows and item rows. A plan is the same object only while its output and deliveries are unchanged,
// so rows can be cached by plan.

const memoizedFile = memoize<FileReport>();
const memoizedOutputs = memoize<[item: string, ItemOutput][]>();
const memoizedOutput = memoize<ItemOutput>();
const memoizedItem = memoize<ItemReport>();

/** A workspace with its deliveries by path, which are sorted out when the first row asks for them. */
interface RowInput extends Workspace {
  deliveriesAt: (path: string) => Delivery[];
}

export function rowInputOf(workspace: Workspace): RowInput {
  let byPath: Map<string, Delivery[]> | undefined;
  const deliveriesAt = (path: string): Delivery[] => {
    if (!byPath) {
      byPath = new Map();
      for (const delivery of workspace.compiled.deliveries) addTo(byPath, delivery.path, delivery);
    }
    return byPath.get(path) ?? [];
  };
  return { ...workspace, deliveriesAt };
}

export function reportFile(workspace: RowInput, plan: FilePlan): FileReport {
  return memoizedFile(workspace.memo, plan, [], () => {
    const { path, state, parts, reason, blocked, replacesOriginal } = plan;
    const own = worstState(parts.filter(({ item }) => item === undefined).map((part) => part.state));
    const deliveries = workspace.deliveriesAt(path);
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

export function reportItems(workspace: RowInput, plans: FilePlan[]): ItemReport[] {
  const outputs = new Map<string, ItemOutput[]>();
  for (const plan of plans) {
    for (const [item, output] of memoizedOutputs(workspace.memo, plan, [], () =>
      outputsIn(workspace, plan),
    )) {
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
        : reportItem(workspace.source, item, own, workspace.memo);
    });
}

function outputsIn(workspace: RowInput, { path, parts }: FilePlan): [item: string, ItemOutput][] {
  const deliveries = new Map(workspace.deliveriesAt(path).map((delivery) => [delivery.item, delivery]));
  const outputs = new Map<string, ItemOutput>();
  for (const { item, state: own, hint } of parts) {
    if (item === undefined) continue;
    // An item may own several keys of one file.
    const earlier = outputs.get(item);
    const delivery = deliveries.get(item);
    const state = earlier ? stateOfParts([earlier, { state: own }]) : own;
    const make = (): ItemOutput => ({
      path,
      state,
      hint,
      form: delivery?.form,
      targets: delivery?.targets ?? targetsAt(path, workspace.targets),
    });
    outputs.set(item, delivery ? memoizedOutput(workspace.memo, delivery, [state, hint], make) : make());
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
  memo: Memo,
): ItemReport {
  const enabled = isEnabled(item, local);
  const isByProfile =
    !item.heldBack && !personal.toggles.has(item.id) && enabled !== (item.ownEnabled ?? item.enabled);
  const byProfile = isByProfile ? profileFor(config, personal) : undefined;
  const copies = copiesOf(item, items).map(({ id }) => id);
  return memoizedItem(memo, item, [enabled, byProfile, ...copies, ...outputs], () => {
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
    // `Object.assign` is several times faster than spreading this many objects.
    return Object.assign(refOf(item), facts, toggles, {
      state: worstState(outputs.map(({ state }) => state)),
      outputs,
    });
  });
}
