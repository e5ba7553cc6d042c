import { SOURCE_FOLDER, baseOf, diskKey, foldersAbove, isSafePath, isUnder } from '../model/paths';
import { TARGETS } from './records';
import type { Channel, FileList, RuleChannel, Target } from './types';

// The way from a path back to the channel that it belongs to.

const ALL_READS = TARGETS.flatMap(({ reads }) => reads);

export const CHANNELS: Channel[] = [...new Set(ALL_READS.map(({ channel }) => channel))];

const NESTING = new Set(ALL_READS.filter(({ nested }) => nested).map(({ channel }) => channel));
const JOINED = new Map(
  CHANNELS.filter(({ type }) => type === 'joined').map((channel) => [channel.path, channel]),
);
// Longest first, because one may lie inside another.
const FOLDERS = CHANNELS.filter(({ type }) => type !== 'joined').sort(
  (a, b) => b.path.length - a.path.length,
);

/** Undefined for any path that we would never write, whatever a lock says. */
export function channelAt(path: string): Channel | undefined {
  if (!isSafePath(path) || path.startsWith(`${SOURCE_FOLDER}/`)) return undefined;
  const folder = FOLDERS.find((channel) => path.startsWith(`${channel.path}/`));
  if (folder) return folder.type === 'rules' && !path.endsWith(folder.extension) ? undefined : folder;
  return JOINED.get(path) ?? [...NESTING].find((channel) => channel.path === baseOf(path));
}

export function listAt(path: string): FileList | undefined {
  return TARGETS.find(({ list }) => list?.files.includes(path))?.list;
}

/** Which of `targets` read the file at `path`, or may be set to. */
export function targetsAt(path: string, targets: Target[]): string[] {
  const channel = channelAt(path) ?? nativeAt(path)?.channel;
  const readers = targets.filter(
    ({ reads, list }) => reads.some((read) => read.channel === channel) || list?.files.includes(path),
  );
  return [...new Set(readers.map(({ id }) => id))];
}

/** The folder of the skill that a generated file belongs to. */
export function skillFolderAt(path: string): string | undefined {
  const channel = channelAt(path);
  if (channel?.type !== 'skills') return undefined;
  return path.split('/', channel.path.split('/').length + 1).join('/');
}

export function rulePath(channel: RuleChannel, name: string): string {
  return `${channel.path}/${channel.flat ? name.replaceAll('/', '--') : name}${channel.extension}`;
}

/** A path as an agent sees it: in which channel, below which folder of the project. */
export interface NativePlace {
  channel: Channel;
  dir?: string;
  /** The path inside a folder channel. Empty for the channel itself. */
  rest: string;
}

/** Agents also read the channels of a package that they are started in. GitHub's folder counts at the root only. */
function nests(channel: Channel): boolean {
  if (channel.type !== 'joined') return !channel.path.startsWith('.github/');
  return [...NESTING].some(({ path }) => path === baseOf(channel.path));
}

/** Wider than `channelAt`: every place that people keep rules and skills in, not only those that we write. */
export function nativeAt(path: string): NativePlace | undefined {
  if (!isSafePath(path) || path.split('/').includes(SOURCE_FOLDER)) return undefined;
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
  return TARGETS.filter(({ reads }) => reads.some((read) => read.channel === channel));
}

/** The agent that a file in this channel shows to be in use. */
export function ownerOf(channel: Channel): Target | undefined {
  const closeness = ({ signs }: Target): number =>
    Math.max(0, ...signs.filter((sign) => isUnder(channel.path, sign)).map(({ length }) => length));
  const closest = TARGETS.reduce((best, target) => (closeness(target) > closeness(best) ? target : best));
  return closeness(closest) > 0 ? closest : readersOfChannel(channel)[0];
}
