import { SKILL_FILE } from '../model/paths';
import { CHANNELS, nativeAt } from '../targets/locations';
import type { Channel } from '../targets/types';
import { filesUnder, listFolder, statOf } from './disk';
import { isLitter } from './source-tree';

/** People's own files in the places that agents read. `managed` are the paths that the plan speaks for. */
export function findUnmanaged(root: string, managed: ReadonlySet<string>): string[] {
  // A folder of workflows, say, may lie inside a folder of rules.
  const isOfChannel = (channel: Channel, path: string): boolean =>
    nativeAt(path)?.channel === channel &&
    !(
      channel.type === 'rules' &&
      channel.otherFolders?.includes(
        path
          .slice(channel.path.length + 1)
          .split('/', 1)
          .join(''),
      )
    );
  return CHANNELS.flatMap((channel) =>
    candidatesIn(root, channel, managed).filter((path) => isOfChannel(channel, path) && !managed.has(path)),
  );
}

function candidatesIn(root: string, channel: Channel, managed: ReadonlySet<string>): string[] {
  const stats = statOf(root, channel.path);
  if (!stats) return [];
  if (!stats.isDirectory()) return [channel.path];
  if (channel.type !== 'skills') {
    return filesUnder(root, channel.path, (name) => isLitter(name) || name.startsWith('.'));
  }

  return listFolder(root, channel.path).flatMap((entry) => {
    const folder = `${channel.path}/${entry.name}`;
    if (entry.name.startsWith('.')) return [];
    if (!entry.isDirectory()) return [folder];
    // Someone's own skill is one entry. In a skill of ours, each extra file is one.
    const main = listFolder(root, folder).find(({ name }) => name.toLowerCase() === SKILL_FILE.toLowerCase());
    const isTheirs = main && !managed.has(`${folder}/${main.name}`);
    return isTheirs
      ? [`${folder}/${main.name}`]
      : filesUnder(root, folder, (name) => isLitter(name) || name === 'node_modules');
  });
}
