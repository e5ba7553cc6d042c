import fs from 'node:fs';
import nodePath from 'node:path';
import { fingerprintOf } from '../io/cache/fingerprint';
import { ResultCache } from '../io/cache/result-cache';
import { CONFIG_FILE, PRIVATE_FOLDER, SOURCE_FOLDER } from '../model/paths';
import type { Problem } from '../model/problem';

// The CLI's stored finding that a sync has nothing to do. This module loads nothing of the pipeline.

export interface InSync {
  warnings: Problem[];
  /** No personal choice is in force, so the finding holds for `check` too. */
  isTeams: boolean;
}

/**
 * The key has the fingerprints of this build and of this checkout's config, so no valid cache file can arrive by git.
 */
export function syncCacheAt(folder: string): ResultCache<InSync> {
  const key = [nodePath.join(__dirname, 'commands.js'), `${folder}/${CONFIG_FILE}`]
    .map((file) => fingerprintOf(fs.statSync(file)))
    .join();
  return new ResultCache(folder, `${folder}/${PRIVATE_FOLDER}/at-rest`, key);
}

/**
 * The stored finding for the nearest source at or above `start`. Undefined in any doubt, which leaves the answer to a
 * full run.
 */
export async function stillInSync(start: string): Promise<InSync | undefined> {
  let folder = start;
  while (!fs.existsSync(`${folder}/${SOURCE_FOLDER}`) && nodePath.dirname(folder) !== folder) {
    folder = nodePath.dirname(folder);
  }
  try {
    return fs.statSync(start).isDirectory() ? (await syncCacheAt(folder).read())?.[0] : undefined;
  } catch {
    return undefined;
  }
}
