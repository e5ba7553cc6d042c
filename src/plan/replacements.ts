import { addTo } from '../model/collections';
import { diskKey, foldersAbove } from '../model/paths';
import type { Original } from './imported-originals';
import type { FilePlan } from './state';

/** Makes the removal of each original wait for the outputs that take its place. */
export function afterReplacements(plans: FilePlan[], originals: ReadonlyMap<string, Original>): FilePlan[] {
  if (originals.size === 0) return plans;
  const outputs = new Map<string, FilePlan[]>();
  const needed = new Set<string>();
  for (const plan of plans) {
    const items = plan.parts.flatMap(({ item, state }) => (state === 'orphan' ? [] : (item ?? [])));
    for (const item of items) addTo(outputs, item, plan);
    if (items.length > 0) {
      for (const path of [plan.path, ...foldersAbove(plan.path)]) needed.add(diskKey(path));
    }
  }

  return plans.map((plan): FilePlan => {
    const original = originals.get(plan.path);
    // An original that lies where an output goes has to make way first.
    if (!original || plan.changes.length === 0 || needed.has(diskKey(plan.path))) return plan;
    const replacements = original.entries.flatMap(({ item }) => outputs.get(item) ?? []);
    const stuck = replacements.find(({ state, changes }) => state === 'conflict' && changes.length === 0);
    if (!stuck) return { ...plan, waitsFor: replacements.map(({ path }) => path) };
    return {
      ...plan,
      parts: [{ state: 'conflict', settled: false }],
      state: 'conflict',
      reason: `It stays as it is until ${stuck.path} is written.`,
      changes: [],
      lock: [...plan.lock, ...original.entries],
    };
  });
}
