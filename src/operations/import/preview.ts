import fs from 'node:fs';
import { tryDecode } from '../../formats/text';
import type { Taking } from '../../importer/take-group';
import type { Walk } from '../../insight/lint/document';
import { absolute } from '../../io/disk';
import { foldersAbove, isUnder } from '../../model/paths';
import { takenEntries } from '../../plan/imported-originals';
import type { LockEntry } from '../../plan/lockfile';
import { planFor } from '../../plan/plan-workspace';
import type { FilePlan } from '../../plan/state';
import type { Survey } from '../../plan/workspace';
import { nativeAt, skillFolderAt } from '../../targets/lookup';
import { surveyWith } from '../../workspace/read/load';
import { follow } from './file-tree';

// What the sync after an import will do, and which originals have to make way for it.

/** A link stays while something that stays lies behind it. Returns those links. */
export function settleLinks(
  root: string,
  { originals, left }: Taking,
  walk: Walk,
  unread: Set<string>,
): Set<string> {
  const needed = new Set([...unread, ...left.flatMap(({ files }) => files.flatMap(({ links }) => links))]);
  for (const link of needed) originals.delete(link);
  // A folder of rules may link to one whose files its own agent cannot read.
  for (const link of walk.links.filter(
    (path) => nativeAt(path)?.channel.type === 'rules' && !needed.has(path),
  )) {
    const { realPath } = follow(root, link);
    const leadsToTaken = [...originals.keys()].some((path) => isUnder(path, realPath ?? link));
    if (leadsToTaken && !originals.has(link)) originals.set(link, []);
  }
  return needed;
}

/** A link or an empty file that is in the way of `path`, and holds nothing that anyone could miss. */
function hollowObstacle({ root, readDisk }: Survey, path: string, needed: Set<string>): string | undefined {
  return [...foldersAbove(path), path].filter(nativeAt).find((each) => {
    const stored = readDisk(each);
    if (stored.type === 'link') return !needed.has(each) || !fs.existsSync(absolute(root, each));
    return stored.type === 'file' && tryDecode(stored.bytes)?.text.trim() === '';
  });
}

/** The plan of the sync that will follow. */
export function foresee(
  now: Survey,
  taking: Taking,
  neededLinks: Set<string> | undefined,
): { taken: Map<string, LockEntry[]>; plans: FilePlan[] } {
  const taken = new Map(now.lock.taken);
  const take = (path: string, ids: string[]): void => {
    const stored = now.readDisk(path);
    if (stored.type === 'file' || stored.type === 'link') taken.set(path, takenEntries(path, stored, ids));
  };
  for (const [path, ids] of taking.originals) take(path, ids);

  const changed = new Map(taking.retargeted.map(({ item, audience }) => [item, { ...item, ...audience }]));
  const all = [...now.source.items.map((item) => changed.get(item) ?? item), ...taking.items];
  const items = [...new Map(all.map((item) => [item.id, item])).values()];
  const byPath = new Map(now.lock.byPath);
  for (const claim of taking.claims) byPath.set(claim.path, [...(byPath.get(claim.path) ?? []), claim]);
  const source = { ...now.source, items, config: { ...now.source.config, targets: taking.targets } };
  const planNow = (): FilePlan[] =>
    planFor(surveyWith(now.root, 'machine', source, { ...now.lock, byPath, taken }));
  const plans = planNow();

  // One tool keeps its source where agents look for skills. A file of it is replaced only if it is in our way.
  const inTheWay = plans.filter(
    ({ path, state }) =>
      state === 'conflict' &&
      taking.imported.some((entry) => skillFolderAt(entry.path) === (skillFolderAt(path) ?? '')),
  );
  for (const { path, parts } of inTheWay) {
    take(
      path,
      parts.flatMap(({ item }) => item ?? []),
    );
  }
  const conflicts = plans.filter(({ state }) => state === 'conflict');
  const hollow = neededLinks
    ? conflicts.flatMap(({ path }) => hollowObstacle(now, path, neededLinks) ?? [])
    : [];
  for (const path of hollow) take(path, []);
  return { taken, plans: inTheWay.length + hollow.length > 0 ? planNow() : plans };
}
