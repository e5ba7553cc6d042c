import { setTimeout as sleep } from 'node:timers/promises';
import { CLOCK_STEP_MS } from '../io/cache/result-cache';
import { asFailure } from '../io/disk-errors';
import type { Root } from '../io/root';
import { Failure } from '../model/problem';
import type { Outcome } from '../model/report';
import type { Source, Workspace } from '../plan/workspace';
import { loadWorkspaceWith, type DiskWorkspace } from '../workspace/read/load';
import { readLock } from '../workspace/read/lockfile';
import { readSource } from '../workspace/read/source';
import type { WriteContext } from '../workspace/write/transaction';
import { hasNothingToDo, labelOf, outcomeOf, prepare, syncWorkspace, type SyncOptions } from './sync';
import { syncCacheAt, type InSync } from './sync-cache';

/**
 * A sync for a process that ends afterwards. After writing, it plans once more and caches that nothing is left to do.
 */
export async function syncAndCache(
  root: Root,
  options: SyncOptions,
  context: WriteContext,
): Promise<Outcome> {
  const { result: source, dependencies: ofSource } = root.cache.record(() => readSource(root));
  const { outcome, earlier } = await syncSource(root, source, options, context);
  if (
    !ofSource ||
    options.dryRun === true ||
    outcome.written.length === 0 ||
    source.config.scope !== 'project' ||
    source.config.inPlace.size > 0
  ) {
    return outcome;
  }
  // Until the disk's clock has moved on, the files that we wrote are too young to be trusted.
  await sleep(CLOCK_STEP_MS + 1);
  const { result: inSync, dependencies } = root.cache.record(() =>
    confirmInSync(loadWorkspaceWith(root, 'machine', source, readLock(root), earlier), context),
  );
  try {
    if (inSync && dependencies) syncCacheAt(root.path).write([inSync], [...ofSource, ...dependencies]);
  } catch (error) {
    // The sync is done. Without the stored result, the next one is only slower.
    if (!(asFailure(error) instanceof Failure)) throw error;
  }
  return outcome;
}

/** Returns only what `confirmInSync` needs, so that the first workspace and its plans can be freed. */
async function syncSource(
  root: Root,
  source: Source,
  options: SyncOptions,
  context: WriteContext,
): Promise<{ outcome: Outcome; earlier: Pick<Workspace, 'setup' | 'copies'> }> {
  const workspace = loadWorkspaceWith(root, 'machine', source, readLock(root));
  const { written, left, problems } = await syncWorkspace(workspace, labelOf(options), options, context);
  return {
    outcome: { written, left, problems },
    earlier: { setup: workspace.setup, copies: workspace.copies },
  };
}

function confirmInSync(workspace: DiskWorkspace, context: WriteContext): InSync | undefined {
  const prepared = prepare(workspace, {}, context);
  const { left, problems } = outcomeOf(prepared, []);
  if (!hasNothingToDo(prepared) || left.length > 0 || problems.some(({ severity }) => severity === 'error')) {
    return undefined;
  }
  return {
    warnings: problems.filter(({ severity }) => severity === 'warning'),
    isTeams: workspace.source.local.size === 0,
  };
}
