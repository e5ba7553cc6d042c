import type fs from 'node:fs';
import nodePath from 'node:path';
import { LOCK_FILE, PRIVATE_FOLDER, SOURCE_FOLDER, isUnder } from '../../model/paths';
import { markOf, topOf, type Trace } from './marks';

// Records what a run asks the disk, for the notes in at-rest.ts and report-note.ts.

/** One step of the clock by which disks stamp changes. A file that is younger could change again unnoticed. */
export const CLOCK_STEP_MS = 16;
/** The mark of what cannot be told from its stats. One of these, and there is no note. */
const UNSURE = '?';

let trace: { root: string; marks: Map<string, string>; top?: string } | undefined;

export function startTrace(root: string): void {
  trace = { root, marks: new Map() };
}

export const isTracing = (): boolean => trace !== undefined;

/** `isRead`: its content matters too, or for a folder its names. The first such look is the one that counts. */
export function traceLook(file: string, stats: fs.Stats | undefined, isRead: boolean): void {
  if (!trace) return;
  const path = file.slice(trace.root.length + 1).replaceAll(nodePath.sep, '/');
  if (path === SOURCE_FOLDER && isRead) return;
  const known = trace.marks.get(path);
  if (known !== undefined && (!isRead || /[ ?]/.test(known))) return;
  // Whole seconds show a disk whose clock is too coarse.
  const isUnsure =
    isRead && stats && (Date.now() - stats.ctimeMs < CLOCK_STEP_MS || stats.ctimeMs % 10 === 0);
  trace.marks.set(path, isUnsure ? UNSURE : markOf(stats, isRead));
}

export function traceNames(folder: string, names: fs.Dirent[]): void {
  if (trace && folder.slice(trace.root.length + 1) === SOURCE_FOLDER) trace.top ??= topOf(names);
}

/** Once the outputs are written, only the looks at the source still hold. */
export function forgetAllButSource(): void {
  for (const path of trace?.marks.keys() ?? []) {
    if (!isUnder(path, SOURCE_FOLDER) || path === LOCK_FILE || isUnder(path, PRIVATE_FOLDER)) {
      trace?.marks.delete(path);
    }
  }
}

/** Also for when a run has seen something that marks cannot hold, such as where a link leads. */
export function endTrace(): Trace | undefined {
  const { top, marks = [] } = trace ?? {};
  trace = undefined;
  const all = [...marks];
  return top === undefined || all.some(([, mark]) => mark === UNSURE) ? undefined : { top, marks: all };
}
