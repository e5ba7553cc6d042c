import { createHash } from 'node:crypto';
import fs from 'node:fs';
import nodePath from 'node:path';
import { CONFIG_FILE, PRIVATE_FOLDER, SOURCE_FOLDER } from '../../model/paths';
import type { Problem } from '../../model/problem';
import { isSameTop, markOf, stillHold, type Trace } from './marks';

// A note that a sync found nothing to do, with the state of every path that it asked the disk about. While all
// of those are as they were, another run would find the same. This module loads nothing of the pipeline.

export const AT_REST_FILE = `${PRIVATE_FOLDER}/at-rest`;

export interface AtRest extends Trace {
  warnings: Problem[];
  /** No personal choice is in force, so it holds for `check` too. */
  isTeams: boolean;
}

/** Ties the note to its text, to this build, and to this copy of the workspace, so that none can come by git. */
function sealOf(root: string, json: string): string {
  const marks = [nodePath.join(__dirname, 'commands.js'), `${root}/${CONFIG_FILE}`].map((file) =>
    markOf(fs.statSync(file), true),
  );
  return createHash('sha256').update(marks.join()).update(json).digest('hex');
}

export function formatAtRest(root: string, note: AtRest): string {
  const json = JSON.stringify(note);
  return `${sealOf(root, json)}\n${json}`;
}

/** For the nearest source at or above `start`. Undefined in any doubt, which leaves the answer to a full run. */
export function stillAtRest(start: string): AtRest | undefined {
  let root = start;
  while (!fs.existsSync(`${root}/${SOURCE_FOLDER}`) && nodePath.dirname(root) !== root) {
    root = nodePath.dirname(root);
  }
  try {
    const [seal, json = ''] = fs.lstatSync(`${root}/${AT_REST_FILE}`).isFile()
      ? fs.readFileSync(`${root}/${AT_REST_FILE}`, 'utf8').split('\n')
      : [];
    if (!fs.statSync(start).isDirectory() || seal !== sealOf(root, json)) return undefined;
    const note = JSON.parse(json) as AtRest;
    return isSameTop(root, note.top) && stillHold(root, note.marks) ? note : undefined;
  } catch {
    return undefined;
  }
}
