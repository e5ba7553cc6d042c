import { createHash } from 'node:crypto';
import fs from 'node:fs';
import nodePath from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { ProjectState } from '../../model/protocol';
import { applyDeltas, listsOf, deltasOf, withLists, type ReportDelta } from '../../model/report-delta';
import { isSameTop, stillHold, type Mark, type Trace } from './marks';

// The editor's last report on a project, with the state of every path that went into it. While all of those are
// untouched, it fills the panel before the pipeline has even loaded. Each line is quick to read and to check.

/** `file` is in the editor's own storage, where nothing arrives by git. `build` tells this Ruledeck from any other. */
export interface NotePlace {
  root: string;
  file: string;
  build: string;
}

type Line = { top: string; state: ProjectState } | { marks: Mark[] } | { delta: ReportDelta };

const MARKS_A_LINE = 1000;
const LONGEST_TURN_MS = 15;
const LINE_END = 10;

const startSeal = ({ root, build }: NotePlace): ReturnType<typeof createHash> =>
  createHash('sha256').update(`${build}\n${root}\n`);

export function writeReportNote(place: NotePlace, state: ProjectState, { top, marks }: Trace): void {
  const lines: Line[] = [{ top, state: withLists(state) }];
  for (let start = 0; start < marks.length; start += MARKS_A_LINE) {
    lines.push({ marks: marks.slice(start, start + MARKS_A_LINE) });
  }
  lines.push(...deltasOf(listsOf(undefined), listsOf(state)).map((delta) => ({ delta })));
  const text = lines.map((line) => `${JSON.stringify(line)}\n`).join('');
  fs.mkdirSync(nodePath.dirname(place.file), { recursive: true });
  // In place, since the seal at its end shows a note that was cut short.
  fs.writeFileSync(place.file, text + startSeal(place).update(text).digest('hex'));
}

/** Undefined in any doubt, which leaves the answer to a full run. */
export async function readReportNote(place: NotePlace): Promise<ProjectState | undefined> {
  try {
    const [bytes, seal] = [fs.readFileSync(place.file), startSeal(place)];
    const deltas: ReportDelta[] = [];
    let [start, turnStarted] = [0, performance.now()];
    let state: ProjectState | undefined;
    for (let end = bytes.indexOf(LINE_END); end >= 0; end = bytes.indexOf(LINE_END, (start = end + 1))) {
      seal.update(bytes.subarray(start, end + 1));
      const line = JSON.parse(bytes.toString('utf8', start, end)) as Line;
      if ('delta' in line) deltas.push(line.delta);
      else if (!('marks' in line ? stillHold(place.root, line.marks) : isSameTop(place.root, line.top))) {
        return undefined;
      }
      if ('state' in line) state = line.state;
      if (performance.now() - turnStarted > LONGEST_TURN_MS) {
        await nextTurn();
        turnStarted = performance.now();
      }
    }
    const isWhole = seal.digest('hex') === bytes.toString('latin1', start);
    return isWhole && state ? withLists(state, applyDeltas(listsOf(undefined), deltas)) : undefined;
  } catch {
    return undefined;
  }
}
