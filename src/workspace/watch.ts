import fs from 'node:fs';
import { LOCK_FILE, PRIVATE_FOLDER, SOURCE_FOLDER, joinPath, parentOf } from '../model/paths';
import { Failure } from '../model/problem';
import { absolute } from './disk';
import { readSource } from './read-source';
import { isLitter } from './source-tree';

const QUIET_MS = 80;

/**
 * Calls `run` now and after every change of the source, one call at a time, until the process ends.
 * Folders are watched one by one, because a recursive watch misses links and files replaced by a rename.
 */
export function watchSource(root: string, run: () => Promise<void>): void {
  let watchers: fs.FSWatcher[] = [];
  let timer: NodeJS.Timeout | undefined;
  let queue = Promise.resolve();

  const schedule = (): void => {
    clearTimeout(timer);
    timer = setTimeout(() => {
      queue = queue.then(rewatch).then(run);
    }, QUIET_MS);
  };
  const rewatch = (): void => {
    const old = watchers;
    watchers = [...placesToWatch(root)].flatMap(([folder, matters]) =>
      watchFolder(root, folder, matters, schedule),
    );
    for (const watcher of old) watcher.close();
  };
  schedule();
}

type Filter = (path: string) => boolean;

function placesToWatch(root: string): Map<string, Filter> {
  const isSource: Filter = (path) => path !== LOCK_FILE && path !== PRIVATE_FOLDER;
  const places = new Map<string, Filter>();
  let linkedFiles = new Set<string>();
  let folders = new Set([SOURCE_FOLDER]);
  try {
    ({ linkedFiles, folders } = readSource(root));
  } catch (error) {
    // The run reports an unusable config, and we wait for its repair.
    if (!(error instanceof Failure)) throw error;
  }
  // The root is watched too, since a branch switch may replace the whole source folder.
  for (const folder of ['', ...[...linkedFiles].map(parentOf)]) {
    places.set(folder, (path) => path === SOURCE_FOLDER || linkedFiles.has(path));
  }
  for (const folder of folders) places.set(folder, isSource);
  return places;
}

function watchFolder(root: string, folder: string, matters: Filter, onChange: () => void): fs.FSWatcher[] {
  try {
    const watcher = fs.watch(absolute(root, folder), (_event, name) => {
      if (name === null || (!isLitter(name) && matters(joinPath(folder, name)))) onChange();
    });
    return [watcher.on('error', onChange)];
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOENT') return [];
    throw error;
  }
}
