import fs from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { AT_REST_FILE, formatAtRest } from '../io/cache/at-rest';
import { CLOCK_STEP_MS, endTrace, forgetAllButSource, isTracing, startTrace } from '../io/cache/trace';
import { absolute, asFailure } from '../io/disk';
import { Failure } from '../model/problem';
import type { Outcome } from '../model/report';
import { loadWorkspaceWith } from '../workspace/read/load';
import { readLock } from '../workspace/read/lockfile';
import type { WriteContext } from '../workspace/write/transaction';
import { isAtRest, labelOf, outcomeOf, prepare, run, type Prepared, type SyncOptions } from './sync';

/** For a process that ends afterwards: a sync that has written leaves a note, by which the next can tell that it has nothing to do. */
export async function syncAndNote(
  root: string,
  options: SyncOptions,
  context: WriteContext,
): Promise<Outcome> {
  startTrace(root);
  const { outcome, source, setup, copies } = await run(root, 'machine', labelOf(options), options, context);
  if (
    options.dryRun !== true &&
    outcome.written.length > 0 &&
    source.config.scope === 'project' &&
    isTracing()
  ) {
    await sleep(CLOCK_STEP_MS + 1);
    forgetAllButSource();
    noteIfAtRest(
      prepare(loadWorkspaceWith(root, 'machine', source, readLock(root), { setup, copies }), {}, context),
    );
  }
  endTrace();
  return outcome;
}

function noteIfAtRest(prepared: Prepared): void {
  const { root, source } = prepared.workspace;
  const { left, problems } = outcomeOf(prepared, []);
  const isSound =
    isAtRest(prepared) && left.length === 0 && !problems.some(({ severity }) => severity === 'error');
  const trace = endTrace();
  if (!isSound || !trace) return;
  const note = {
    ...trace,
    warnings: problems.filter(({ severity }) => severity === 'warning'),
    isTeams: source.local.size === 0,
  };
  try {
    // In place, since its seal shows a note that was cut short. Never through a link.
    fs.rmSync(absolute(root, AT_REST_FILE), { force: true });
    fs.writeFileSync(absolute(root, AT_REST_FILE), formatAtRest(root, note), { flag: 'wx' });
  } catch (error) {
    // The sync is done. Without its note the next one is only slower.
    if (!(asFailure(error) instanceof Failure)) throw error;
  }
}
