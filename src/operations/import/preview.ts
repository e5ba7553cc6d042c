import fs from 'node:fs';
import { tryDecode } from '../../formats/text';
import type { ImportPlan } from '../../importer/take-group';
import type { Walk } from '../../insight/lint/document';
import { absolute, type Root } from '../../io/root';
import { foldersAbove, isUnder } from '../../model/paths';
import { originalEntries } from '../../plan/imported-originals';
import { planFor } from '../../plan/plan-workspace';
import type { FilePlan } from '../../plan/state';
import type { Lockfile } from '../../plan/workspace';
import { nativeAt, skillFolderAt } from '../../targets/lookup';
import { follow } from '../../workspace/read/file-tree';
import { loadWorkspaceWith, type DiskWorkspace } from '../../workspace/read/load';

// What the sync after an import will do, and which originals have to make way for it.

/**
 * Settles which links count as originals. Returns the links that must stay, because something that import leaves lies
 * behind them.
 */
export function settleLinks(
  root: Root,
  { originals, left }: ImportPlan,
  walk: Walk,
  unread: Set<string>,
): Set<string> {
  const needed = new Set([...unread, ...left.flatMap(({ files }) => files.flatMap(({ links }) => links))]);
  for (const link of needed) originals.delete(link);
  // A rules folder may link to another whose files its own agent cannot read. The link goes with those files.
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
function hollowObstacle(
  { root, readDisk }: DiskWorkspace,
  path: string,
  needed: Set<string>,
): string | undefined {
  return [...foldersAbove(path), path].filter(nativeAt).find((each) => {
    const stored = readDisk(each);
    if (stored.type === 'link') return !needed.has(each) || !fs.existsSync(absolute(root, each));
    return stored.type === 'file' && tryDecode(stored.bytes)?.text.trim() === '';
  });
}

/** The plan of the sync that will follow. */
export function previewSync(
  workspace: DiskWorkspace,
  importPlan: ImportPlan,
  neededLinks: Set<string> | undefined,
): { importedOriginals: Lockfile['importedOriginals']; plans: FilePlan[]; after: DiskWorkspace } {
  const importedOriginals = new Map(workspace.lock.importedOriginals);
  const take = (path: string, ids: string[]): void => {
    const stored = workspace.readDisk(path);
    if (stored.type === 'file' || stored.type === 'link') {
      importedOriginals.set(path, originalEntries(path, stored, ids));
    }
  };
  for (const [path, ids] of importPlan.originals) take(path, ids);

  const changed = new Map(
    importPlan.retargeted.map(({ item, audience }) => [item, { ...item, ...audience }]),
  );
  const all = [...workspace.source.items.map((item) => changed.get(item) ?? item), ...importPlan.items];
  const items = [...new Map(all.map((item) => [item.id, item])).values()];
  const byPath = new Map(workspace.lock.byPath);
  for (const claim of importPlan.claims) byPath.set(claim.path, [...(byPath.get(claim.path) ?? []), claim]);
  const source = {
    ...workspace.source,
    items,
    config: { ...workspace.source.config, targets: importPlan.targets },
  };
  const load = (): DiskWorkspace =>
    loadWorkspaceWith(workspace.root, 'machine', source, { ...workspace.lock, byPath, importedOriginals });
  const planNow = (): FilePlan[] => planFor(load());
  const plans = planNow();

  // One tool keeps its source where agents look for skills. A file of that source is replaced only if it is in our way.
  const inTheWay = plans.filter(
    ({ path, state }) =>
      state === 'conflict' &&
      importPlan.imported.some((entry) => skillFolderAt(entry.path) === (skillFolderAt(path) ?? '')),
  );
  for (const { path, parts } of inTheWay) {
    take(
      path,
      parts.flatMap(({ item }) => item ?? []),
    );
  }
  const conflicts = plans.filter(({ state }) => state === 'conflict');
  const hollow = neededLinks
    ? conflicts.flatMap(({ path }) => hollowObstacle(workspace, path, neededLinks) ?? [])
    : [];
  for (const path of hollow) take(path, []);
  return { importedOriginals, plans: inTheWay.length + hollow.length > 0 ? planNow() : plans, after: load() };
}
