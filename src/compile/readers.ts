import { posix } from 'node:path';
import { importsIn } from '../formats/markdown';
import type { Config } from '../model/config';
import { parentOf } from '../model/paths';
import { customRecord } from '../targets/custom';
import { CHANNELS_IN } from '../targets/lookup';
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
}

/** One way in which a channel's text gets to an agent. */
export interface Route extends Read {
  /** Someone's link to the channel, or their file that imports it. */
  via?: { path: string; by: 'link' | 'import' };
  /** The agent reads the channel only if we add it to the agent's list of instruction files. */
  needsListing?: true;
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

export function readersOf(targets: Target[], setup: AgentSetup): Reader[] {
  return targets.map((target) => ({ target, routes: routesOf(target, targets, setup) }));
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
  return [...ours, ...indirect].filter(({ channel }) => isWritable(channel));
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
  return 'dialect' in channel ? undefined : writableAt(setup.links.get(channel.path), channel.type);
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
