import { posix } from 'node:path';
import { importsIn } from '../formats/markdown';
import type { Config } from '../model/config';
import { parentOf } from '../model/paths';
import { customRecord } from '../targets/custom';
import { CHANNELS_IN, channelAt } from '../targets/lookup';
import { TARGETS, TARGETS_IN } from '../targets/registry';
import type { Channel, Read, Target } from '../targets/types';

/** What people have set up themselves that changes who reads what. */
export interface AgentSetup {
  /** Channel paths that are links, and where in the workspace each ends up. */
  links: ReadonlyMap<string, string>;
  /** The text outside our block, for each joined file that has any. */
  handWritten: ReadonlyMap<string, string>;
  /** By target id: its settings file, and the instruction files that people listed there, if they wrote a list. */
  lists: ReadonlyMap<string, { file: string; entries?: string[] }>;
  /** The paths that exist, among those of settings files that go by several names. */
  existing?: ReadonlySet<string>;
  /** Set in a workspace with items in place. */
  inPlace?: {
    /** By target id: the file in place that the agent reads only while it has no file of its own. */
    fallbacks: ReadonlyMap<string, string>;
    /** The main files, in the root and beside nested items, where a link of ours has no room. */
    taken: ReadonlySet<string>;
    canLink: boolean;
  };
}

/** One way in which a channel's text gets to an agent. */
export interface Route extends Read {
  /** Someone's link to the channel, or their file that imports it. */
  via?: { path: string; by: 'link' | 'import' };
  /** The agent reads the channel only if we add it to the agent's list of instruction files. */
  needsListing?: true;
  /** The agent reads the channel, but writing there would lead through a link, or hide a file in place. */
  isClosed?: boolean;
}

export interface Reader {
  target: Target;
  routes: Route[];
}

function isWritable(channel: Channel): boolean {
  return !channel.readOnly;
}

/** The enabled targets, each followed by its enabled variants. */
export function enabledTargets(config: Pick<Config, 'targets' | 'variants'> & Partial<Config>): Target[] {
  const known = [...TARGETS_IN[config.scope ?? 'project'], ...(config.custom ?? []).map(customRecord)];
  return known
    .filter(({ id }) => config.targets.includes(id))
    .flatMap((target) => [
      target,
      ...Object.entries(target.variants ?? {})
        .filter(([name]) => config.variants[target.id]?.includes(name))
        .map(([, variant]) => ({ ...target, ...variant, stores: undefined })),
    ]);
}

export function readersOf(targets: Target[], setup: AgentSetup, enabled = targets): Reader[] {
  return targets.map((target) => ({ target, routes: routesOf(target, enabled, setup) }));
}

function routesOf(target: Target, enabled: Target[], setup: AgentSetup): Route[] {
  const list = setup.lists.get(target.id)?.entries ?? target.list?.defaults ?? [];
  const asItStands = target.reads.filter(({ listed, channel }) => !listed || list.includes(channel.path));
  const direct = asItStands.filter((read) => !linkedChannel(read.channel, setup));
  const indirect = asItStands.flatMap((read) => routesThrough(read, setup));
  const sees = (channel: Channel): boolean =>
    [...direct, ...indirect].some((route) => route.channel === channel);

  const ours = target.reads.flatMap((read): Route[] => {
    if (direct.includes(read)) return [read];
    const canAdd = read.listed && !sees(read.channel) && !linkedChannel(read.channel, setup);
    return canAdd && isWorthListing(read.channel, target, asItStands, enabled)
      ? [{ ...read, needsListing: true }]
      : [];
  });
  const all = [...ours, ...indirect];
  return setup.inPlace
    ? aroundItemsInPlace(target, all, setup)
    : all.filter(({ channel }) => isWritable(channel));
}

/** With items in place, the files that we never write count too, since a link of ours may lead to one or be one. */
function aroundItemsInPlace(
  target: Target,
  routes: Route[],
  { inPlace, links, handWritten }: AgentSetup,
): Route[] {
  const hasOwnMain = routes.some(({ channel: { path } }) => handWritten.has(path));
  const fallback = target.fallbacks?.find(({ path }) => path === inPlace?.fallbacks.get(target.id));
  const channel = fallback && channelAt(fallback.path);
  const isClosed = ({ channel: { path } }: Route): boolean =>
    links.has(path) || (fallback?.unless.includes(path) ?? false);
  return [
    ...routes.map((route) => ({ ...route, isClosed: isClosed(route) })),
    ...(hasOwnMain && target.besideOwnMain
      ? [{ channel: target.besideOwnMain, borrowed: true as const }]
      : []),
    ...(channel && !routes.some((route) => route.channel === channel)
      ? [{ channel, borrowed: true as const, nested: 'on-demand' as const }]
      : []),
  ];
}

/**
 * A file that only this agent reads is always worth listing. A shared file is only when another agent reads both
 * it and this agent's usual file, and would otherwise get everything twice.
 */
function isWorthListing(channel: Channel, target: Target, usual: Read[], enabled: Target[]): boolean {
  const reads = (other: Target, wanted: Channel): boolean =>
    other.id !== target.id && other.reads.some((read) => read.channel === wanted);
  if (!TARGETS.some((other) => reads(other, channel))) return true;
  return enabled.some(
    (other) => reads(other, channel) && usual.some((read) => read.listed && reads(other, read.channel)),
  );
}

function writableAt(path: string | undefined, type: Channel['type']): Channel | undefined {
  return [...CHANNELS_IN.project, ...CHANNELS_IN.user].find(
    (channel) => channel.path === path && channel.type === type && isWritable(channel),
  );
}

/** The channel that a link makes `channel` another name for. A folder with a dialect never counts as one. */
function linkedChannel(channel: Channel, setup: AgentSetup): Channel | undefined {
  const end = setup.links.get(channel.path);
  if (setup.inPlace && channel.type === 'joined' && end && channelAt(end)?.path === end) {
    return channelAt(end);
  }
  return 'dialect' in channel ? undefined : writableAt(end, channel.type);
}

function routesThrough(read: Read, setup: AgentSetup): Route[] {
  const { path } = read.channel;
  const linked = linkedChannel(read.channel, setup);
  if (linked) {
    // A link in place of the agent's own channel makes the linked channel the agent's own.
    const borrowed = isWritable(read.channel) ? read.borrowed : true;
    return [{ channel: linked, borrowed, via: { path, by: 'link' } }];
  }
  if (!read.imports) return [];
  const imported = importsIn(setup.handWritten.get(path) ?? '').map((file) =>
    posix.join(parentOf(path), file),
  );
  return [...new Set(imported)]
    .flatMap((file) => (file === path ? [] : (writableAt(file, 'joined') ?? [])))
    .map((channel) => ({ channel, borrowed: true, via: { path, by: 'import' } }));
}
