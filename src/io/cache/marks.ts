import fs from 'node:fs';
import { SOURCE_FOLDER } from '../../model/paths';

// How a later process tells that the disk is as a run found it. This module loads nothing of the pipeline.

export type Mark = [path: string, mark: string];

/** The state of every path that a run asked the disk about. */
export interface Trace {
  /** The names in the source folder, which our own writes keep changing otherwise. */
  top: string;
  /** By path from the root. */
  marks: Mark[];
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

export function isSameTop(root: string, top: string): boolean {
  return topOf(fs.readdirSync(`${root}/${SOURCE_FOLDER}`, { withFileTypes: true })) === top;
}

export function stillHold(root: string, marks: Mark[]): boolean {
  return marks.every(
    ([path, mark]) =>
      markOf(fs.lstatSync(`${root}/${path}`, { throwIfNoEntry: false }), mark.includes(' ')) === mark,
  );
}
