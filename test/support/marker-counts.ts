import { posix } from 'node:path';
import { inputFor } from '../../src/insight/agent-context';
import { contextOf, type ContextInput } from '../../src/insight/context';
import { filesBelow } from '../../src/insight/loaded-files';
import { offersOf } from '../../src/insight/offered';
import { storedEntries } from '../../src/insight/stored-entries';
import { rootAt } from '../../src/io/root';
import { TARGETS } from '../../src/targets/registry';
import { agentDisk } from '../../src/workspace/read/agent-view';
import { loadAnyWorkspace } from '../../src/workspace/read/load';
import type { Folder } from './folder';
import { PACKAGES, markersIn } from './random-layout';

// Counts the markers that agents get. It rests on the model behind `context`, which test/agents/ holds to the real
// programs, and on nothing of the product's own check for harm.

/** By agent, moment and marker: the copies at start, with those that a read brings, and with those on request. */
export type Counts = Map<string, number[]>;

const MOMENTS = [{}, ...PACKAGES.flatMap((cwd) => [{ cwd }, { file: `${cwd}/index.ts` }])];
const AT_START = 0;
const FOR_FILE = 1;
const ON_REQUEST = 2;

type Arrival = [what: string, stage: number];

export function countMarkers(project: Folder, agents: string[]): Counts {
  const root = rootAt(project.root);
  // One load for all agents and moments, where the command would make one for each.
  const workspace = loadAnyWorkspace(root);
  const disk = agentDisk(root);
  const counts: Counts = new Map();
  for (const target of TARGETS.filter(({ id }) => agents.includes(id))) {
    for (const moment of MOMENTS) {
      const input = inputFor(workspace, target, disk, moment);
      for (const [what, stage] of [...instructions(input), ...offers(input), ...settings(input)]) {
        const key = `${target.id} ${JSON.stringify(moment)} ${what}`;
        counts.set(
          key,
          (counts.get(key) ?? [0, 0, 0]).map((count, at) => count + Number(at >= stage)),
        );
      }
    }
  }
  return counts;
}

function instructions(input: ContextInput): Arrival[] {
  return contextOf(input)
    .filter(({ path }) => !path.endsWith('/SKILL.md'))
    .flatMap(({ text, when, isForFile }) => {
      const stage = when === 'start' ? AT_START : isForFile ? FOR_FILE : ON_REQUEST;
      return markersIn(text).map((marker): Arrival => [marker, stage]);
    });
}

/** A skill, a command or a subagent counts under the name that it is called by, and a skill with its side files. */
function offers(input: ContextInput): Arrival[] {
  const { disk, target, file } = input;
  if (file) return [];
  const all = offersOf(input).flatMap(({ kind, name, path, body }) => {
    const folder = posix.dirname(path);
    const sideFiles = kind === 'skill' ? filesBelow(disk, folder).filter((each) => each !== path) : [];
    const named = [
      ...markersIn(body).map((marker) => `${name} ${marker}`),
      ...sideFiles.flatMap((each) =>
        markersIn(disk.file(each)?.text ?? '').map(
          (marker) => `${name}${each.slice(folder.length)} ${marker}`,
        ),
      ),
    ];
    // Nobody has seen whether such an agent lists a skill once or once a folder.
    return named.map((what) => ({ what, isOnce: kind === 'skill' && target.sameSkill === 'unknown' }));
  });
  return onRequest(all);
}

/** A hook runs once for each entry. A second entry for a server or a pattern changes nothing. */
function settings({ target, disk, cwd, file }: ContextInput): Arrival[] {
  if (cwd ?? file) return [];
  const all = storedEntries(target, disk).flatMap(({ kind, entry }) =>
    markersIn(JSON.stringify('fields' in entry ? entry.fields : entry.setting.value)).map((marker) => ({
      what: `${kind === 'mcp' ? entry.name : kind} ${marker}`,
      isOnce: kind !== 'hook',
    })),
  );
  return onRequest(all);
}

function onRequest(all: { what: string; isOnce: boolean }[]): Arrival[] {
  return all
    .filter(({ what, isOnce }, index) => !isOnce || all.findIndex((other) => other.what === what) === index)
    .map(({ what }) => [what, ON_REQUEST]);
}

/** Each marker that an agent had, and now gets not at all, at another stage, or more often. */
export function worseOff(before: Counts, after: Counts): string[] {
  return [...before].flatMap(([key, had]) => {
    const has = after.get(key) ?? [0, 0, 0];
    const isWorse = had.some((count, stage) => has[stage] > count || (count > 0 && has[stage] === 0));
    return isWorse ? `${key}: ${had} became ${has}` : [];
  });
}
