import { createHash } from 'node:crypto';
import fs from 'node:fs';
import nodePath from 'node:path';
import { CONFIG_FILE, PRIVATE_FOLDER, SOURCE_FOLDER } from '../model/paths';
import type { Problem } from '../model/problem';

// A note that a sync found nothing to do, with the state of every path that it asked the disk about. While all
// of those are as they were, another run would find the same. This module loads nothing of the pipeline.

export const AT_REST_FILE = `${PRIVATE_FOLDER}/at-rest`;

export interface AtRest {
  warnings: Problem[];
  /** No personal choice is in force, so it holds for `check` too. */
  isTeams: boolean;
  /** The names in the source folder, which our own writes keep changing otherwise. */
  top: string;
  /** By path from the root. */
  marks: [path: string, mark: string][];
}

/** An edit may keep a file's size and its time of modification. No program can keep its time of change. */
export function markOf(stats: fs.Stats | undefined, isRead: boolean): string {
  if (!stats) return '';
  return isRead ? `${stats.mode} ${stats.ino} ${stats.size} ${stats.ctimeMs}` : String(stats.mode);
}

export function topOf(names: { name: string }[]): string {
  return names
    .map(({ name }) => name)
    .filter((name) => name !== 'lock' && name !== '.local')
    .sort()
    .join('/');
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
    const look = (path: string): fs.Stats | undefined =>
      fs.lstatSync(`${root}/${path}`, { throwIfNoEntry: false });
    const [seal, json = ''] = look(AT_REST_FILE)?.isFile()
      ? fs.readFileSync(`${root}/${AT_REST_FILE}`, 'utf8').split('\n')
      : [];
    if (!fs.statSync(start).isDirectory() || seal !== sealOf(root, json)) return undefined;
    const note = JSON.parse(json) as AtRest;
    const isSameTop = topOf(fs.readdirSync(`${root}/${SOURCE_FOLDER}`, { withFileTypes: true })) === note.top;
    return isSameTop && note.marks.every(([path, mark]) => markOf(look(path), mark.includes(' ')) === mark)
      ? note
      : undefined;
  } catch {
    return undefined;
  }
}
