import fs from 'node:fs';
import { absolute, type Root } from '../io/root';
import { LOCK_FILE, PRIVATE_FOLDER, SOURCE_FOLDER, isJunk, joinPath, parentOf } from '../model/paths';
import { Failure } from '../model/problem';
import { nativeAt } from '../targets/lookup';
import { readSource } from '../workspace/read/source';

const QUIET_MS = 80;

/**
 * Calls `run` now and after every change of the source, one call at a time. It ends only by failing.
 * Folders are watched one by one, because a recursive watch misses links and files replaced by a rename.
 */
export async function watchSource(root: Root, run: () => Promise<void>): Promise<never> {
  const watchers: fs.FSWatcher[] = [];
  let wake = (): void => undefined;
  const quiet = setTimeout(() => wake(), QUIET_MS);
  const nextChange = (): Promise<void> => new Promise((resolve) => (wake = resolve));
  try {
    for (let change = nextChange(); ;) {
      await change;
      change = nextChange();
      const old = watchers.length;
      for (const [folder, matters] of placesToWatch(root)) {
        watchers.push(...watchFolder(root, folder, matters, () => quiet.refresh()));
      }
      for (const watcher of watchers.splice(0, old)) watcher.close();
      await run();
    }
  } finally {
    for (const watcher of watchers) watcher.close();
  }
}

type Filter = (path: string) => boolean;

function placesToWatch(root: Root): Map<string, Filter> {
  const isSource: Filter = (path) => path !== LOCK_FILE && path !== PRIVATE_FOLDER;
  const places = new Map<string, Filter>();
  let linkedFiles = new Set<string>();
  let folders = new Set([SOURCE_FOLDER]);
  let inPlaceFolders: string[] = [];
  let inPlace = new Set<string>();
  try {
    const source = readSource(root);
    ({ linkedFiles, folders, inPlaceFolders } = source);
    inPlace = new Set(source.items.flatMap((item) => item.inPlace?.paths ?? []));
  } catch (error) {
    // The run reports an unusable config, and we wait for its repair.
    if (!(error instanceof Failure)) throw error;
  }
  // The root is watched too, since a branch switch may replace the whole source folder.
  for (const folder of ['', ...[...linkedFiles].map(parentOf)]) {
    places.set(folder, (path) => path === SOURCE_FOLDER || linkedFiles.has(path));
  }
  for (const folder of inPlaceFolders) {
    const isLinked = places.get(folder);
    const isAgents = nativeAt(folder) !== undefined;
    places.set(folder, (path) => isAgents || inPlace.has(path) || (isLinked?.(path) ?? false));
  }
  for (const folder of folders) places.set(folder, isSource);
  return places;
}

function watchFolder(root: Root, folder: string, matters: Filter, onChange: () => void): fs.FSWatcher[] {
  try {
    const watcher = fs.watch(absolute(root, folder), (_event, name) => {
      if (name === null || (!isJunk(name) && matters(joinPath(folder, name)))) onChange();
    });
    return [watcher.on('error', onChange)];
  } catch (error) {
    const { code = '' } = error as NodeJS.ErrnoException;
    // The run reports a folder that cannot be read, and the watcher of the parent folder sees the repair.
    if (['ENOENT', 'ENOTDIR', 'EACCES'].includes(code)) return [];
    if (!['ENOSPC', 'EMFILE'].includes(code)) throw error;
    throw new Failure(
      'refused',
      `${absolute(root, folder)}: The system can watch no more folders. Close other programs that watch files, or raise its limit.`,
    );
  }
}
