import nodePath from 'node:path';
import { stillAtRest } from '../io/cache/at-rest';
import { problemLines } from './problem-lines';
import { print, printError } from './terminal';

export const ALL_IS_WELL = { sync: 'Everything is in sync.', check: 'Check passed.' };

/** Prints what a full run would, if nothing has changed since the last sync. Returns whether it could. */
export function answerAtRest(
  { C: folder = '.', user }: { C?: string; user?: boolean },
  command: 'sync' | 'check' | false,
): boolean {
  const note = command && !user && stillAtRest(nodePath.resolve(folder));
  if (!note || (command === 'check' && !note.isTeams)) return false;
  printError(problemLines(note.warnings));
  print([ALL_IS_WELL[command]]);
  return true;
}
