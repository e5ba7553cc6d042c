import { isEnabled } from '../../compile/select';
import type { Root } from '../../io/root';
import { addTo } from '../../model/collections';
import type { InPlaceRecord, Sharing } from '../../model/in-place';
import { isInPlace, type InPlaceItem } from '../../model/item';
import type { Change } from '../../model/output';
import { SOURCE_FOLDER, isUnder } from '../../model/paths';
import { listOf } from '../../model/phrases';
import type { ShareChoices, SharePreview } from '../../model/preview';
import { Failure, type Problem } from '../../model/problem';
import type { Comparison, Outcome } from '../../model/report';
import { agentIds } from '../../source/custom-targets';
import { NOT_SHARED, patternFor, sharingFor, withSharing } from '../../source/in-place-record';
import { nativeAt } from '../../targets/lookup';
import { knownTargets } from '../../targets/registry';
import { ignoredPaths } from '../../workspace/read/git-ignored';
import { loadAnyWorkspace } from '../../workspace/read/load';
import { withItemsInPlace } from '../../workspace/read/source';
import { recordForSwitchingOn } from '../../workspace/status/in-place';
import { findItems } from '../../workspace/write/source-changes';
import { applyOrRefuse, transact, type WriteContext } from '../../workspace/write/transaction';
import { comparisonsOf, previewOf } from '../preview';
import { syncWithin } from '../sync';
import { configChanges, isPersonalItem, personalHolders, recordWith } from './record';
import { settle, sharingWith, type Gap, type Settled } from './share-trial';
import { survey, type Survey } from './survey';

export function previewShare(root: Root, choices: ShareChoices): SharePreview {
  return prepare(root, choices).preview;
}

/** The files that a share would write, for a diff. */
export function compareShare(root: Root, choices: ShareChoices): Comparison[] {
  const { workspace, plans } = prepare(root, choices).settled;
  return comparisonsOf(workspace, plans);
}

/** Gives items in place to the agents that lack them, as far as that harms no agent, and manages them if need be. */
export async function share(
  root: Root,
  choices: ShareChoices,
  context: WriteContext = {},
): Promise<SharePreview & Outcome> {
  const { preview, changes } = prepare(root, choices);
  if (changes.length === 0 && preview.written.length === 0) return { ...preview, left: [] };
  return transact(root, { label: `share ${listOf(choices.ids ?? ['--all'], 3)}` }, context, (transaction) => {
    applyOrRefuse(transaction, changes);
    const { written, left, problems } = syncWithin(transaction);
    const isNew = ({ severity, message }: Problem): boolean =>
      severity !== 'info' && !preview.problems.some((known) => known.message === message);
    const outside = written.filter(({ path }) => !isUnder(path, SOURCE_FOLDER));
    return { ...preview, written: outside, left, problems: [...preview.problems, ...problems.filter(isNew)] };
  });
}

function prepare(
  root: Root,
  choices: ShareChoices,
): { preview: SharePreview; settled: Settled; changes: Change[] } {
  const now = loadAnyWorkspace(root);
  const named = choices.with && knownTargets(choices.with, agentIds(now.source.config));
  const found = survey(root, named, recordForSwitchingOn(now, named ?? []));
  const { source, config } = found;
  const agents = named ?? config.targets;
  const asked = askedFor(found, choices.ids);
  const personal = personalHolders(root, found.items);
  const whyKept = (item: InPlaceItem): string | undefined => {
    if (isPersonalItem(item, personal)) return 'Git ignores it, so it is yours alone.';
    if (item.inPlace.isOff || !isEnabled(item, source.local)) return 'It is switched off.';
    const { whyBound, whyOwn, has } = item.inPlace;
    if (whyBound ?? choices.ids) return whyBound;
    return whyOwn ?? (Object.keys(has).length > 0 ? undefined : 'No agent in use reads it today.');
  };
  const lacks = ({ inPlace: { has, sharing } }: InPlaceItem, agent: string): boolean =>
    !Object.hasOwn(has, agent) &&
    (!sharing?.with.includes(agent) ||
      !source.config.targets.includes(agent) ||
      (choices.mode ?? sharing.mode) !== sharing.mode);
  const gaps = asked.flatMap((item) =>
    agents.filter((agent) => lacks(item, agent)).map((agent): Gap => ({ item, agent })),
  );

  // All is managed along with the first share, since a file of ours may hide one that an agent reads now.
  const chosen = (
    config.inPlace.size > 0 && choices.ids
      ? asked
      : found.items.filter((item) => asked.includes(item) || !config.inPlace.has(item.inPlace.key))
  ).filter((item) => !isPersonalItem(item, personal));
  const managed = recordWith(config.inPlace, chosen, found.items, personal);
  const items = found.items.filter(({ inPlace }) => sharingFor(managed, inPlace.key));
  const modeOf = (item: InPlaceItem): Sharing['mode'] =>
    choices.mode ?? item.inPlace.sharing?.mode ?? habitFor(item, found.items);
  const settled = settle(
    { ...found, items, config: { ...config, inPlace: managed } },
    gaps.filter(({ item }) => whyKept(item) === undefined && items.includes(item)),
    modeOf,
  );
  const record = recordShared(managed, items, settled, modeOf, choices.ids === undefined);

  const { workspace, plans, closed, open } = settled;
  const ids = new Set(closed.map(({ item }) => item.id));
  const preview: SharePreview = {
    ...previewOf(workspace, plans),
    shared: [...ids].map((id) => ({
      id,
      with: closed.filter(({ item }) => item.id === id).map(({ agent }) => agent),
    })),
    passedOver: passedOver(gaps, (gap) => whyKept(gap.item) ?? open.get(gap)),
    newTargets: found.hasConfig
      ? config.targets.filter((id) => !source.config.targets.includes(id))
      : (named ?? []),
    problems: [
      ...workspace.compiled.problems.filter(({ items: about }) => about?.some((id) => ids.has(id))),
      ...localOutputs(root, settled),
      ...(choices.ids ? [] : found.problems.filter(({ severity }) => severity !== 'info')),
    ],
  };
  return {
    preview,
    settled,
    changes: found.items.length > 0 ? configChanges(found, config.targets, record) : [],
  };
}

function askedFor({ source, config, items }: Survey, ids: string[] | undefined): InPlaceItem[] {
  if (!ids) return items.filter(({ inPlace }) => config.inPlace.get(inPlace.key) !== false);
  const named = ids.flatMap((id) => findItems(withItemsInPlace(source, config, items), id));
  const central = named.every((item) => !isInPlace(item)) && named[0];
  if (central) {
    throw new Failure(
      'unusable',
      `${central.id} is not in place. Its "targets" in ${central.file} say who gets it.`,
    );
  }
  return items.filter(({ id }) => named.some((item) => item.id === id));
}

/** A repository that links its skills, or its instruction files, gets more links of that kind. */
function habitFor(item: InPlaceItem, all: InPlaceItem[]): Sharing['mode'] {
  const typeOf = ({ inPlace }: InPlaceItem): string | undefined =>
    nativeAt(inPlace.holders[0].foundAt)?.channel.type;
  const isLinked = ({ inPlace: { paths, holders } }: InPlaceItem): boolean => paths.length > holders.length;
  return typeOf(item) && all.some((other) => typeOf(other) === typeOf(item) && isLinked(other))
    ? 'link'
    : undefined;
}

/** With `isAll`, a glob takes on the agents of its items, so that what is added to its folder later is shared too. */
function recordShared(
  record: InPlaceRecord,
  items: InPlaceItem[],
  { closed, open }: Settled,
  modeOf: (item: InPlaceItem) => Sharing['mode'],
  isAll: boolean,
): InPlaceRecord {
  const byPattern = new Map<string, InPlaceItem[]>();
  for (const item of items) addTo(byPattern, patternFor(record, item.inPlace.key) ?? '', item);
  let result = record;
  for (const [pattern, members] of byPattern) {
    const served = members.filter((item) => closed.some((gap) => gap.item === item));
    const [first] = served;
    if (!first) continue;
    if (!isAll || served.some(({ inPlace }) => inPlace.key === pattern)) {
      for (const item of served) result = withLine(result, item, sharingWith(item, closed, modeOf));
      continue;
    }
    const old = record.get(pattern) || NOT_SHARED;
    const wide = [...new Set(served.flatMap((item) => sharingWith(item, closed, modeOf).with))];
    result = new Map(result).set(pattern, { ...old, with: wide, mode: modeOf(first) });
    for (const item of members) {
      const refused = [...open.keys()].filter((gap) => gap.item === item).map(({ agent }) => agent);
      const agents = wide.filter((agent) => !refused.includes(agent));
      if (agents.length < wide.length) {
        result = withLine(result, item, { ...old, with: agents, mode: modeOf(item) });
      }
    }
  }
  return result;
}

/** What is one agent's own is shared only by a line of its own, even if a glob says the same. */
function withLine(
  record: InPlaceRecord,
  { inPlace: { key, whyOwn } }: InPlaceItem,
  sharing: Sharing,
): InPlaceRecord {
  return whyOwn ? new Map(record).set(key, sharing) : withSharing(record, key, sharing);
}

function passedOver(gaps: Gap[], reasonOf: (gap: Gap) => string | undefined): SharePreview['passedOver'] {
  const rows = new Map<string, SharePreview['passedOver'][number]>();
  for (const gap of gaps) {
    const reason = reasonOf(gap);
    if (reason === undefined) continue;
    const key = `${gap.item.id} ${reason}`;
    rows.set(key, { id: gap.item.id, reason, agents: [...(rows.get(key)?.agents ?? []), gap.agent] });
  }
  return [...rows.values()];
}

function localOutputs(root: Root, { plans, workspace }: Settled): Problem[] {
  const added = plans.filter(({ state }) => state === 'missing').map(({ path }) => path);
  const local = workspace.source.config.outputs === 'ignored' ? [] : [...ignoredPaths(root, added)];
  const message = `Git ignores ${listOf(local, 3)}, so teammates get that only by running "ruledeck sync".`;
  return local
    .slice(0, 1)
    .map((file) => ({ severity: 'info', code: 'ignored-output', file, line: 1, message }));
}
