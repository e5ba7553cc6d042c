import type { Config } from '../model/config';
import {
  isFor,
  isInPlace,
  type Activation,
  type Fallback,
  type TextItem,
  type TextKind,
} from '../model/item';
import type { Form } from '../model/output';
import type { Channel } from '../targets/types';
import { lacking, moreSlots, repeatFor, type Given } from './place-in-place';
import type { Reader, Route } from './readers';

/** One way to write an item down. */
export interface Slot {
  channel: Channel;
  form: Form;
  /** The file goes in the item's `dir`, not in the root. */
  nested: boolean;
  /** A link to an item in place stands here, and no copy. */
  isLink?: boolean;
}

/** What one agent gets from the chosen slots. */
export interface Receipt {
  reader: Reader;
  wanted: boolean;
  /** One copy for each time that the item's text reaches the agent. */
  copies: { slot: Slot; route: Route }[];
  /** The slots that serve the agent: the ones with the text, or else the ones with an index line. */
  slots: Slot[];
}

export interface Layout {
  slots: Slot[];
  receipts: Receipt[];
}

/** All that placing depends on. Items with the same need share one layout. */
interface Need {
  kind: TextKind;
  activation: Activation;
  inFolder: boolean;
  fallback: Fallback;
  targets?: string[];
  withKeys: string[];
  given?: Given;
}

// What a layout's shortcomings cost. Each outweighs any number of the cheaper ones.
const COST = {
  repeated: 1e14,
  missed: 1e12,
  leaked: 1e10,
  twice: 1e8,
  keysDropped: 1e6,
  degraded: 1e4,
  file: 20,
};

/** Returns a function that finds the slots that bring an item to each of its agents once. */
export function placer(
  readers: Reader[],
  config: Pick<Config, 'fallback' | 'scope'>,
): (item: TextItem, given?: Given) => Layout {
  const known = new Map<string, Layout>();
  return (item, given) => {
    const need = { ...needOf(item, config), given };
    const key = JSON.stringify(need);
    const layout = known.get(key) ?? bestLayout(need, readers);
    known.set(key, layout);
    return layout;
  };
}

/** A rule that is always on within a folder is, seen from the root, a scoped rule. */
export function activationFromRoot({ activation, dir }: Pick<TextItem, 'activation' | 'dir'>): Activation {
  return activation === 'always' && dir !== undefined ? 'glob' : activation;
}

function needOf(item: TextItem, { fallback, scope }: Pick<Config, 'fallback' | 'scope'>): Need {
  return {
    kind: item.kind,
    activation: activationFromRoot(item),
    inFolder: item.activation === 'always' && item.dir !== undefined,
    // Agents may not read outside a project, so an index line could not lead to the home folder.
    fallback: scope === 'user' ? 'inline' : ((item.kind === 'rule' ? item.fallback : undefined) ?? fallback),
    targets: isInPlace(item) ? lacking(item) : item.targets,
    withKeys: Object.keys(item.targetKeys),
  };
}

/**
 * Few slots are seen by more than one agent, so we try every set of those. Given one set, each agent
 * adds the best slot of its own, or none, without affecting the others.
 */
function bestLayout(need: Need, readers: Reader[]): Layout {
  const wanted = readers.filter((reader) => isWanted(need, reader));
  const open = wanted.flatMap(({ routes }) =>
    routes.filter(({ borrowed, isClosed }) => !borrowed && !isClosed),
  );
  const slots = [...new Set(open.map(({ channel }) => channel))].flatMap((channel) => [
    // A file that we never write on our own account takes a block only if it is the end of someone's link.
    ...(!channel.readOnly || open.some((route) => route.channel === channel && route.via)
      ? slotsIn(channel, need)
      : []),
    ...(need.given && (channel.type === 'skills') === (need.kind === 'skill')
      ? moreSlots(channel, need.given, need.kind === 'rule' && need.activation === 'always', need.inFolder)
      : []),
  ]);
  const readersOfSlot = (slot: Slot): Reader[] =>
    readers.filter((reader) => routesTo(reader, slot).length > 0);
  const shared = slots.filter((slot) => readersOfSlot(slot).length > 1);
  const privateSlots = wanted.map((reader) => ({
    reader,
    own: slots.filter((slot) => !shared.includes(slot) && readersOfSlot(slot).includes(reader)),
  }));

  const filesCost = (chosen: Slot[]): number => sum(chosen.map((slot) => slotCost(slot, wanted, need)));
  const costFor = (reader: Reader, chosen: Slot[]): number =>
    receiptCost(receiptOf(reader, chosen, need), need);
  const candidates = subsetsOf(shared).map((base) => [
    ...base,
    ...privateSlots.flatMap(({ reader, own }) =>
      cheapest(
        [[], ...own.map((slot) => [slot])],
        (extra) => costFor(reader, [...base, ...extra]) + filesCost(extra),
      ),
    ),
  ]);
  const best = cheapest(
    candidates,
    (chosen) => sum(readers.map((r) => costFor(r, chosen))) + filesCost(chosen),
  );
  return { slots: best, receipts: readers.map((reader) => receiptOf(reader, best, need)) };
}

function isWanted(need: Need, reader: Reader): boolean {
  return isFor(need, reader.target.id) && !need.given?.bystanders.includes(reader.target.id);
}

function slotsIn(channel: Channel, need: Need): Slot[] {
  const slot = (form: Form, nested = false): Slot => ({ channel, form, nested });
  if (need.kind === 'command' && channel.type === 'skills') return [slot('skill')];
  if (need.kind !== 'rule' || (channel.type !== 'rules' && channel.type !== 'joined')) {
    return channel.type === `${need.kind}s` ? [slot('native')] : [];
  }
  if (channel.type === 'rules') {
    return [slot(channel.dialect.activations.includes(need.activation) ? 'native' : need.fallback)];
  }
  if (need.activation === 'always') return [slot('native')];
  return need.inFolder ? [slot('native', true), slot(need.fallback)] : [slot(need.fallback)];
}

function routesTo({ routes, target }: Reader, slot: Slot): Route[] {
  const all = routes.filter(
    ({ channel, nested, ignoresLinks }) =>
      channel === slot.channel && (nested ?? !slot.nested) && !(slot.isLink && ignoresLinks),
  );
  if (!target.mergesLinks) return all;
  const sameFile = all.filter(({ via }) => via?.by !== 'import');
  return [...sameFile.slice(0, 1), ...all.filter((route) => !sameFile.includes(route))];
}

function receiptOf(reader: Reader, chosen: Slot[], need: Need): Receipt {
  const seen = chosen.flatMap((slot) => routesTo(reader, slot).map((route) => ({ slot, route })));
  const texts = seen.filter(({ slot }) => slot.form !== 'index');
  const serving = texts.length > 0 ? texts : seen;
  return {
    reader,
    wanted: isWanted(need, reader),
    copies: withoutHidden(texts, reader, need),
    slots: [
      ...new Set(
        (need.kind === 'subagent' || need.kind === 'command'
          ? withoutHidden(serving, reader, need)
          : serving
        ).map(({ slot }) => slot),
      ),
    ],
  };
}

/** Some agents offer only one of two skills or subagents with the same name. */
function withoutHidden(copies: Receipt['copies'], { target }: Reader, need: Need): Receipt['copies'] {
  if (need.kind === 'subagent') {
    return target.prefersOwnSubagent
      ? copies.toSorted((a, b) => Number(a.route.borrowed ?? 0) - Number(b.route.borrowed ?? 0)).slice(0, 1)
      : copies;
  }
  // An agent that borrows another's commands offers them as skills, and a real skill wins.
  const asSkills = [
    ...copies.filter(({ slot }) => slot.channel.type === 'skills'),
    ...copies.filter(({ slot, route }) => slot.channel.type === 'commands' && route.borrowed),
  ];
  return target.sameSkill === 'once' ? copies.filter((copy) => !asSkills.slice(1).includes(copy)) : copies;
}

/** Some agents find a nested file only through an index line, unless they are started in its folder. */
export function reachesOnlyByIndex({ slot, route }: Receipt['copies'][number]): boolean {
  return slot.nested && route.nested === 'if-started-there';
}

/** Joined files have no front matter to put an agent's own keys in. */
export function carriesKeys({ slots }: Receipt): boolean {
  return slots.some(({ channel }) => channel.type !== 'joined');
}

function receiptCost(receipt: Receipt, need: Need): number {
  const { reader, wanted, copies, slots } = receipt;
  const had = need.given?.has[reader.target.id];
  if (had) return { no: 0, maybe: COST.twice, yes: COST.repeated }[repeatFor(receipt, had, need.kind)];
  if (need.given?.bystanders.includes(reader.target.id)) return Number(copies.length > 1) * COST.file * 10;
  if (!wanted) return slots.length > 0 ? COST.leaked : 0;
  if (slots.length === 0) return COST.missed;
  if (need.kind === 'command' || need.kind === 'subagent') return promptCost(receipt, need);
  const isNative = slots.some(({ form }) => form === 'native') && !copies.some(({ route }) => route.sendsAll);
  const degradation = isNative
    ? Number(copies.every(reachesOnlyByIndex))
    : hasRuleFolderFor(reader, need)
      ? 50
      : 2;
  const dropsKeys = need.withKeys.includes(reader.target.id) && !carriesKeys(receipt);
  return (
    Math.max(0, copies.length - 1) * COST.twice +
    Number(dropsKeys) * COST.keysDropped +
    degradation * COST.degraded
  );
}

/** Only in its own folder does an agent get its own placeholders, tools and keys. */
function promptCost({ reader, copies }: Receipt, need: Need): number {
  const own = reader.routes.find(({ channel, borrowed }) => !borrowed && channel.type === `${need.kind}s`);
  const isSkillAsGood =
    own?.channel.type === 'commands' && own.channel.lacksArguments && reader.target.manualSkill;
  const lacksOwn = own
    ? !copies.some(({ route }) => route === own)
    : copies.every(({ route }) => route.channel.type !== 'skills');
  return (
    Number(lacksOwn) * (own && !isSkillAsGood ? COST.leaked : COST.degraded) +
    (copies.length - 1) * COST.twice
  );
}

/** An agent with a fitting rule folder keeps its native form, even if an index line would suit many others. */
function hasRuleFolderFor({ routes }: Reader, { activation }: Need): boolean {
  return routes.some(
    ({ channel, sendsAll }) =>
      !sendsAll && channel.type === 'rules' && channel.dialect.activations.includes(activation),
  );
}

/** Prefers fewer files, and then the channels that the targets list first. */
function slotCost(slot: Slot, wanted: Reader[], { given }: Need): number {
  const isListed = wanted.some(({ routes }) =>
    routes.some(({ channel, needsListing }) => channel === slot.channel && needsListing),
  );
  // An item in place follows the habit of linking or copying, and spares people's settings an edit if it can.
  const extra = given
    ? (Boolean(slot.isLink) === given.prefersLinks ? 0 : COST.file / 2) + Number(isListed) * COST.file
    : 0;
  const ranks = wanted.map(({ routes }) => routes.findIndex(({ channel }) => channel === slot.channel));
  return COST.file + extra + Math.min(...ranks.filter((rank) => rank >= 0));
}

function subsetsOf<T>(members: T[]): T[][] {
  return members.reduce<T[][]>(
    (subsets, member) => [...subsets, ...subsets.map((rest) => [...rest, member])],
    [[]],
  );
}

/** The first choice wins a tie, which keeps the result the same everywhere. */
function cheapest(choices: Slot[][], cost: (choice: Slot[]) => number): Slot[] {
  const costs = choices.map(cost);
  return choices[costs.indexOf(Math.min(...costs))] ?? [];
}

function sum(numbers: number[]): number {
  return numbers.reduce((total, each) => total + each, 0);
}
