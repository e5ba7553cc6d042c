import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { WorkerClient } from '../../src/extension/worker-client';
import { PROJECT } from '../tools/project';
import { quantile } from './measure';

// The editor's calls to the same worker, with no editor and no browser to share the processor with.

/** A rule that is always on goes off and on again, and then a scoped one. */
export function toggledIn(round: number): { name: string; enabled: boolean } {
  return { name: `rule-0000${Math.floor(round / 2) % 2}`, enabled: round % 2 === 1 };
}

async function timed(work: () => unknown): Promise<number> {
  const started = performance.now();
  await work();
  return performance.now() - started;
}

/** What no toggle can do without: ask about every path, and save, flush and replace the three files that change. */
function bareDiskWork(root: string): () => void {
  const paths = fs
    .readdirSync(root, { recursive: true, encoding: 'utf8' })
    .filter((name) => name.startsWith('.') && !name.includes('.local'))
    .map((name) => path.join(root, name));
  const spare = path.join(root, 'spare');
  const saved = path.join(root, 'saved');
  return () => {
    for (const each of paths) fs.lstatSync(each, { throwIfNoEntry: false });
    for (const name of ['.ruledeck/rules/rule-00000.md', 'AGENTS.md', '.ruledeck/lock']) {
      const bytes = fs.readFileSync(path.join(root, name));
      fs.appendFileSync(saved, bytes, { flush: !name.endsWith('lock') });
      fs.writeFileSync(spare, bytes);
      fs.renameSync(spare, path.join(root, name));
    }
    fs.rmSync(saved);
  };
}

export async function timesAlone(root: string, rounds: number): Promise<Record<string, number>> {
  const engine = new WorkerClient(path.join(PROJECT, 'dist/worker.js'));
  const bare = bareDiskWork(root);
  const started = performance.now();
  let state = await engine.stateOf(root);
  const first = performance.now() - started;
  const write = async (work: () => Promise<unknown>): Promise<number> => {
    await sleep(200);
    const time = await timed(async () => {
      await work();
      state = await engine.stateOf(root, state, { isAfterWrite: true });
    });
    // As the editor does, when its watcher has seen the writes.
    state = await engine.stateOf(root, state);
    return time;
  };
  const toggles: number[] = [];
  const saves: number[] = [];
  const floors: number[] = [];
  for (let round = 0; round < rounds; round++) {
    const { name, enabled } = toggledIn(round);
    toggles.push(
      await write(() => engine.call('toggle', root, { ids: [`rules/${name}`], enabled, scope: 'team' })),
    );
    floors.push(await timed(bare));
    state = await engine.stateOf(root, state);
    fs.appendFileSync(path.join(root, '.ruledeck/rules/rule-00002.md'), 'x');
    saves.push(await write(() => engine.call('sync', root)));
  }
  engine.dispose();
  return {
    'Worker alone: first read': first,
    'Worker alone: toggle, median': quantile(toggles),
    'Worker alone: toggle, p95': quantile(toggles, 0.95),
    'Worker alone: save, median': quantile(saves),
    'Worker alone: save, p95': quantile(saves, 0.95),
    'Bare disk work of a toggle, median': quantile(floors),
    'Bare disk work of a toggle, p95': quantile(floors, 0.95),
  };
}
