import nodePath from 'node:path';
import { stillInSync } from '../operations/sync-cache';
import { problemLines } from './problem-lines';
import { print, printError } from './terminal';

export const ALL_IS_WELL = { sync: 'Everything is in sync.', check: 'Check passed.' };

/** Prints what a full run would, if nothing has changed since the last sync. Returns whether it could. */
export async function answerFromCache(
  { C: folder = '.', user }: { C?: string; user?: boolean },
  command: 'sync' | 'check' | false,
): Promise<boolean> {
  const inSync = command && !user && (await stillInSync(nodePath.resolve(folder)));
  if (!inSync || (command === 'check' && !inSync.isTeams)) return false;
  printError(problemLines(inSync.warnings));
  print([ALL_IS_WELL[command]]);
  return true;
}
