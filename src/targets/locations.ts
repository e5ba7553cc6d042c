import { SOURCE_FOLDER, baseOf, isSafePath } from '../model/paths';
import { TARGETS } from './records';
import type { Channel, FileList, RuleChannel, Target } from './types';

// The way from a path back to the channel that it belongs to.

const ALL_READS = TARGETS.flatMap(({ reads }) => reads);

export const CHANNELS: Channel[] = [...new Set(ALL_READS.map(({ channel }) => channel))];

const NESTING = new Set(ALL_READS.filter(({ nested }) => nested).map(({ channel }) => channel));
const FOLDERS = CHANNELS.filter(({ type }) => type !== 'joined');

/** Undefined for any path that we would never write, whatever a lock says. */
export function channelAt(path: string): Channel | undefined {
  if (!isSafePath(path) || path.startsWith(`${SOURCE_FOLDER}/`)) return undefined;
  const folder = FOLDERS.find((channel) => path.startsWith(`${channel.path}/`));
  if (folder) return folder.type === 'rules' && !path.endsWith(folder.extension) ? undefined : folder;
  return CHANNELS.find(
    (channel) =>
      channel.type === 'joined' &&
      (path === channel.path || (NESTING.has(channel) && baseOf(path) === channel.path)),
  );
}

export function listAt(path: string): FileList | undefined {
  return TARGETS.find(({ list }) => list?.files.includes(path))?.list;
}

/** Which of `targets` read the file at `path`, or may be set to. */
export function targetsAt(path: string, targets: Target[]): string[] {
  const channel = channelAt(path);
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
