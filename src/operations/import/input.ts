import { canonical } from '../../formats/hash';
import { claimsIn } from '../../importer/adopt/find-entry-edits';
import type { ImportInput } from '../../importer/choose';
import { IMPORTED_FILE, parseImported, type ImportedFile } from '../../importer/imported-files';
import type { Tree } from '../../importer/tree';
import { filesUnder, statOf } from '../../io/disk';
import type { EntryKind, Keys } from '../../model/item';
import type { Setting } from '../../model/output';
import { CONFIG_FILE, foldersAbove, isJunk } from '../../model/paths';
import { orFail } from '../../model/problem';
import type { ImportChoices } from '../../model/report';
import { planFor } from '../../plan/plan-workspace';
import { sharedFileOf } from '../../plan/workspace';
import { refOf } from '../../source/scaffold';
import { formatAt, skillFolderAt } from '../../targets/lookup';
import type { DiskWorkspace } from '../../workspace/read/load';
import { detectTargets } from '../../workspace/read/root';

/** What the importer has to know of a workspace. */
export function inputFor(workspace: DiskWorkspace, tree: Tree, { from, path }: ImportChoices): ImportInput {
  const { root, source, setup, readDisk } = workspace;
  const hasConfig = statOf(root, CONFIG_FILE) !== undefined;
  const enabled = hasConfig ? source.config.targets : [];
  const central = source.items.filter(({ inPlace }) => !inPlace);
  return {
    tree,
    scope: source.config.scope,
    isOurs: oursIn(workspace),
    isLink: (each) => readDisk(each).type === 'link',
    listed: new Map([...setup.lists].map(([id, { entries }]) => [id, entries])),
    items: central.filter(({ heldBack }) => !heldBack),
    usedIds: [...central, ...source.broken].map(({ id }) => id),
    targets: hasConfig || (from ?? path) !== undefined ? enabled : detectTargets(root),
    enabled,
    imported: readImported(workspace),
    ownedIn: (file, data) => ownedIn(workspace, file, data),
    entryFile: (kind) => entryFile(workspace, kind),
  };
}

function readImported({ readDisk }: DiskWorkspace): ImportedFile[] {
  const stored = readDisk(IMPORTED_FILE);
  return stored.type === 'file' ? orFail('unusable', IMPORTED_FILE, () => parseImported(stored.bytes)) : [];
}

function entryFile(
  { source, readDisk }: DiskWorkspace,
  kind: EntryKind,
): { path: string; bytes?: Uint8Array } {
  const path = sharedFileOf(source, kind) ?? refOf(kind, kind).file;
  const stored = readDisk(path);
  return { path, bytes: stored.type === 'file' ? stored.bytes : undefined };
}

/** A setting is ours if the lock names it, or if it already has the value that the source wants. */
function ownedIn(workspace: DiskWorkspace, path: string, data: Keys): (setting: Setting) => boolean {
  const ours = claimsIn(workspace, path, data)
    .filter(
      ({ found, locked, wanted }) =>
        found && (locked.length > 0 || canonical(wanted?.value) === canonical(found.value)),
    )
    .map(({ key, found }) => canonical([key, found?.value]));
  return ({ key, value }) => ours.includes(canonical([key, value]));
}

/** Files that people also write are never ours as a whole. Import leaves out our part of them. */
function oursIn(workspace: DiskWorkspace): (path: string) => boolean {
  const all = planFor(workspace);
  const wanted = new Set(all.map(({ path }) => path));
  // An import that was cut short has left the source with only some of a skill's files.
  const hasNothingMore = (path: string): boolean =>
    filesUnder(workspace.root, skillFolderAt(path) ?? path, isJunk).every((file) => wanted.has(file));
  const plans = all.filter(
    ({ path, state, lock }) =>
      formatAt(path) === 'file' &&
      (workspace.lock.byPath.has(path) ||
        (state === 'synced' && lock.some(({ type }) => type !== 'mirror') && hasNothingMore(path))),
  );
  const places = new Set(plans.map(({ path }) => skillFolderAt(path) ?? path));
  for (const [path, { fate }] of workspace.originals) if (fate !== 'changed') places.add(path);
  return (path) => [path, ...foldersAbove(path)].some((each) => places.has(each));
}
