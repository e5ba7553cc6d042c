import type { Scope } from '../model/config';
import type { TextKind } from '../model/item';
import type { Format } from '../model/output';
import { SOURCE_FOLDER, baseOf, diskKey, foldersAbove, isSafePath, isUnder, parentOf } from '../model/paths';
import { ignoreFile } from './dialects/ignore';
import { ALL_RECORDS, TARGETS, TARGETS_IN } from './registry';
import type { Channel, FileFolder, FileList, Store, Target } from './types';

// The way from a path back to the channel that it belongs to.

const ALL_READS = ALL_RECORDS.flatMap(({ reads }) => reads);

function channelsOf(targets: Target[]): Channel[] {
  return [...new Set(targets.flatMap(({ reads }) => reads.map(({ channel }) => channel)))];
}

function storesOf(targets: Target[]): Store[] {
  return [...new Set(targets.flatMap(({ stores = [] }) => stores.map(({ store }) => store)))];
}

/** All channels that agents read, in a project and in the home folder. A path leads back to its channel in either. */
export const CHANNELS_IN = { project: channelsOf(TARGETS), user: channelsOf(TARGETS_IN.user) };
export const STORES_IN = { project: storesOf(TARGETS), user: storesOf(TARGETS_IN.user) };
const CHANNELS = channelsOf(ALL_RECORDS);
const STORES = storesOf(ALL_RECORDS);

const NESTING = new Set(ALL_READS.filter(({ nested }) => nested).map(({ channel }) => channel));
const JOINED = new Map(
  CHANNELS.filter(({ type }) => type === 'joined').map((channel) => [channel.path, channel]),
);
// Longest path first, because one folder may lie inside another.
const FOLDERS = CHANNELS.filter(({ type }) => type !== 'joined').sort(
  (a, b) => b.path.length - a.path.length,
);

const FOLDER_AT = new Map(FOLDERS.toReversed().map((channel) => [channel.path, channel]));

/** The innermost folder channel that contains `path`. */
function folderChannelAbove(path: string): Channel | undefined {
  for (let end = path.lastIndexOf('/'); end > 0; end = path.lastIndexOf('/', end - 1)) {
    const channel = FOLDER_AT.get(path.slice(0, end));
    if (channel) return channel;
  }
  return undefined;
}

/** The channel that `path` belongs to. Undefined for any path that we would never write, whatever a lock says. */
export function channelAt(path: string): Channel | undefined {
  if (!isSafePath(path) || path.startsWith(`${SOURCE_FOLDER}/`)) return undefined;
  const folder = folderChannelAbove(path);
  if (folder) return 'extension' in folder && !path.endsWith(folder.extension) ? undefined : folder;
  return JOINED.get(path) ?? [...NESTING].find((channel) => channel.path === baseOf(path));
}

/** Like `channelAt`, but also finds the moved channels of the custom targets among `targets`. */
export function channelAmong(targets: Target[], path: string): Channel | undefined {
  const custom = targets
    .filter(({ templates }) => templates)
    .flatMap(({ reads }) => reads.map(({ channel }) => channel))
    .find((channel) => channel.movedFrom && isUnder(path, channel.path));
  return custom ?? channelAt(path);
}

export function holds({ files, folder }: Store, path: string): boolean {
  return files.includes(path) || (parentOf(path) === folder && path.endsWith('.json'));
}

export function storesAt(path: string): Store[] {
  return STORES.filter((store) => holds(store, path));
}

/** How we share the file at `path` with people. Undefined for any path that no built-in agent has us write. */
export function formatAt(path: string): Format | undefined {
  const channel = channelAt(path);
  if (channel) return channel.type === 'joined' ? 'block' : 'file';
  const [store] = isSafePath(path) ? storesAt(path) : [];
  return listAt(path) ? 'settings' : store && formatOf(store);
}

export function formatOf({ dialect }: Store): Format {
  return dialect.join ? 'file' : dialect === ignoreFile ? 'lines' : 'settings';
}

export function listAt(path: string): FileList | undefined {
  return TARGETS.find(({ list }) => list?.files.includes(path))?.list;
}

/** Which of `targets` read the file at `path`, or can be configured to read it. */
export function targetsAt(path: string, targets: Target[]): string[] {
  const channel = channelAmong(targets, path) ?? nativeAt(path)?.channel;
  const readers = targets.filter(
    ({ reads, list, stores = [] }) =>
      reads.some((read) => read.channel.path === channel?.path) ||
      stores.some(({ store, borrowed }) => !borrowed && holds(store, path)) ||
      list?.files.includes(path),
  );
  return [...new Set(readers.map(({ id }) => id))];
}

/** The folder of the skill that a generated file belongs to. */
export function skillFolderAt(path: string, channel = channelAt(path)): string | undefined {
  if (channel?.type !== 'skills') return undefined;
  return path.split('/', channel.path.split('/').length + 1).join('/');
}

export function itemPath(channel: FileFolder, name: string): string {
  return `${channel.path}/${channel.flat ? name.replaceAll('/', '--') : name}${channel.extension}`;
}

/** A path as an agent sees it: in which channel, below which folder of the project. */
export interface NativePlace {
  channel: Channel;
  dir?: string;
  /** The path inside a folder channel. Empty for the channel itself. */
  rest: string;
}

/**
 * Whether a channel also counts in a subfolder, as in a package that an agent is started in. `.github/` counts at the
 * root only.
 */
export function nests(channel: Channel): boolean {
  if (channel.type === 'commands' || channel.type === 'subagents' || !CHANNELS_IN.project.includes(channel)) {
    return false;
  }
  if (channel.type !== 'joined') return !channel.path.startsWith('.github/');
  return [...NESTING].some(({ path }) => path === baseOf(channel.path));
}

/**
 * Wider than `channelAt`: finds every place that people keep rules and skills in, not only the places that we write.
 */
export function nativeAt(path: string): NativePlace | undefined {
  if (!isSafePath(path) || path.split('/').includes(SOURCE_FOLDER)) return undefined;
  const usual = folderChannelAbove(path);
  if (usual && !FOLDER_AT.has(path)) {
    return { channel: usual, dir: undefined, rest: path.slice(usual.path.length + 1) };
  }
  for (const dir of [undefined, ...foldersAbove(path)]) {
    const inner = dir === undefined ? path : path.slice(dir.length + 1);
    const isHere = (channel: Channel): boolean =>
      (dir === undefined || nests(channel)) &&
      (inner === channel.path ||
        (channel.type === 'joined'
          ? !dir && diskKey(inner) === diskKey(channel.path)
          : inner.startsWith(`${channel.path}/`)));
    const channel = FOLDERS.find(isHere) ?? CHANNELS.find(isHere);
    if (channel) return { channel, dir, rest: inner.slice(channel.path.length + 1) };
  }
  return undefined;
}

export function readersOfChannel(channel: Channel): Target[] {
  const readers = ALL_RECORDS.filter(({ reads }) => reads.some((read) => read.channel === channel));
  return readers.filter((target) => readers.find(({ id }) => id === target.id) === target);
}

export function ownerOfStore(store: Store): Target | undefined {
  return ALL_RECORDS.find(({ stores }) => stores?.some((read) => read.store === store && !read.borrowed));
}

/** The agent that a file in this channel shows to be in use. */
export function ownerOf(channel: Channel): Target | undefined {
  const closeness = ({ detectPaths }: Target): number =>
    Math.max(
      0,
      ...detectPaths.filter((detectPath) => isUnder(channel.path, detectPath)).map(({ length }) => length),
    );
  const closest = (CHANNELS_IN.project.includes(channel) ? TARGETS : TARGETS_IN.user).reduce(
    (best, target) => (closeness(target) > closeness(best) ? target : best),
  );
  return closeness(closest) > 0 && !channel.signKey ? closest : readersOfChannel(channel)[0];
}

export function joinedPaths(scope: Scope): string[] {
  return CHANNELS_IN[scope].filter(({ type }) => type === 'joined').map(({ path }) => path);
}

const KIND_OF_CHANNEL: Record<Channel['type'], TextKind> = {
  joined: 'rule',
  rules: 'rule',
  skills: 'skill',
  commands: 'command',
  subagents: 'subagent',
};

export const kindOf = ({ type }: Channel): TextKind => KIND_OF_CHANNEL[type];
