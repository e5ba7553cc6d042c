import { canonical } from '../../formats/hash';
import { claimsIn } from '../../importer/adopt/find-entry-edits';
import { reportingTo } from '../../importer/copy';
import { planImport } from '../../importer/import';
import {
  IMPORTED_FILE,
  formatImported,
  parseImported,
  type ImportedFile,
} from '../../importer/imported-files';
import type { ImportPlan } from '../../importer/take-group';
import { PEER_IDS } from '../../importer/tools/registry';
import { filesUnder, statOf } from '../../io/disk';
import type { Root } from '../../io/root';
import type { EntryKind, Keys } from '../../model/item';
import type { Change, Setting } from '../../model/output';
import { CONFIG_FILE, LOCK_FILE, compareText, foldersAbove, isJunk, isUnder } from '../../model/paths';
import { Failure, orFail, type Problem } from '../../model/problem';
import type { Comparison, ImportChoices, ImportPreview } from '../../model/report';
import type { LockEntry } from '../../plan/lock-entry';
import { formatLock } from '../../plan/lockfile';
import { planFor } from '../../plan/plan-workspace';
import { sharedFileOf } from '../../plan/workspace';
import { withTargets } from '../../source/edit-config';
import { withField } from '../../source/edit-header';
import { refOf } from '../../source/scaffold';
import { formatAt, skillFolderAt } from '../../targets/lookup';
import { DEFAULT_TARGETS, TARGET_IDS } from '../../targets/registry';
import { fileTree } from '../../workspace/read/file-tree';
import { loadAnyWorkspace, type DiskWorkspace } from '../../workspace/read/load';
import { walkProject } from '../../workspace/read/project-files';
import { detectTargets } from '../../workspace/read/root';
import { isMutexHeld } from '../../workspace/write/mutex';
import { creationOf, editOf } from '../../workspace/write/source-changes';
import { applyOrRefuse, transact, type WriteContext } from '../../workspace/write/transaction';
import { scaffoldChanges } from '../init';
import { comparisonsOf, previewOf } from '../preview';
import { previewSync, settleLinks } from './preview';
import { reportSideEffects, reportWhatStays } from './warnings';

interface Prepared {
  preview: ImportPreview;
  /** A function, so that a mere preview need not work out the changes. */
  changes: () => Change[];
  comparisons: () => Comparison[];
}

export function previewImport(root: Root, choices: ImportChoices = {}): ImportPreview {
  return prepare(root, choices).preview;
}

/** Each file that the sync after the import would change, as it is and as it would be. */
export function compareImport(root: Root, choices: ImportChoices = {}): Comparison[] {
  return prepare(root, choices).comparisons();
}

/** Writes in the source folder only. The originals go with the next sync. */
export async function importFiles(
  root: Root,
  choices: ImportChoices = {},
  context: WriteContext = {},
): Promise<ImportPreview> {
  const prepared = prepare(root, choices);
  const changes = prepared.changes();
  if (changes.length === 0 && !isMutexHeld(root)) return prepared.preview;
  return transact(root, { label: 'import', decidesInLock: true }, context, (transaction) => {
    // The lock goes last, so that no original counts as taken before its text is in the source.
    applyOrRefuse(
      transaction,
      changes.filter(({ path }) => path !== LOCK_FILE),
    );
    applyOrRefuse(
      transaction,
      changes.filter(({ path }) => path === LOCK_FILE),
    );
    return prepared.preview;
  });
}

function prepare(root: Root, choices: ImportChoices): Prepared {
  const known = [...TARGET_IDS, ...PEER_IDS];
  if (choices.from !== undefined && !known.includes(choices.from)) {
    throw new Failure('unusable', `"${choices.from}" is not a known tool. Choose from ${known.join(', ')}.`);
  }
  const hasConfig = statOf(root, CONFIG_FILE) !== undefined;
  const workspace = loadAnyWorkspace(root);
  const problems: Problem[] = [];
  const report = reportingTo(problems);
  const walk = walkProject(root);
  const unread = new Set<string>();
  const imported = readImported(workspace);
  const isWhole = choices.from === undefined && choices.path === undefined;

  const importPlan = planImport(
    {
      tree: fileTree(root, walk, report, unread),
      scope: workspace.source.config.scope,
      isOurs: oursIn(workspace),
      listed: new Map([...workspace.setup.lists].map(([id, { entries }]) => [id, entries])),
      items: workspace.source.items.filter(({ heldBack, inPlace }) => !heldBack && !inPlace),
      usedIds: [...workspace.source.items, ...workspace.source.broken].map(({ id }) => id),
      targets: hasConfig ? workspace.source.config.targets : isWhole ? detectTargets(root) : [],
      imported,
      ownedIn: (path, data) => ownedIn(workspace, path, data),
      entryFile: (kind) => entryFile(workspace, kind),
    },
    choices,
  );
  if (importPlan.targets.length === 0 && !hasConfig) importPlan.targets = DEFAULT_TARGETS;
  const isEmpty =
    importPlan.originals.size +
      importPlan.files.length +
      importPlan.edits.length +
      importPlan.claims.length +
      importPlan.imported.length ===
    0;
  const { importedOriginals, plans, after } = previewSync(
    workspace,
    importPlan,
    isEmpty ? undefined : settleLinks(root, importPlan, walk, unread),
  );

  reportWhatStays(root, walk, new Set([...imported, ...importPlan.imported].map(({ path }) => path)), report);
  reportSideEffects(root, importPlan, plans, walk, report);
  const isAbout = ({ file }: Problem): boolean => choices.path === undefined || isUnder(file, choices.path);
  const preview: ImportPreview = {
    ...previewOf(after, plans),
    staying: [],
    namedIn: [],
    items: importPlan.listed.toSorted((a, b) => compareText(a.id, b.id)),
    targets: importPlan.targets,
    peers: importPlan.peers,
    originals: plans
      .filter(({ replacesOriginal }) => replacesOriginal)
      .map(({ path, changes }) => ({
        path,
        action: changes.at(-1)?.after.type === 'none' ? 'removed' : 'updated',
        items:
          importPlan.originals.get(path) ??
          importPlan.listed.filter(({ from }) => from.includes(path)).map(({ id }) => id),
      })),
    problems: [...importPlan.problems, ...problems].filter(isAbout),
  };
  return {
    preview,
    comparisons: () => comparisonsOf(after, plans),
    changes: () => (isEmpty ? [] : changesFor(workspace, importPlan, importedOriginals, imported)),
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
      (workspace.lock.byPath.has(path) || (state === 'synced' && lock.length > 0 && hasNothingMore(path))),
  );
  const places = new Set(plans.map(({ path }) => skillFolderAt(path) ?? path));
  for (const [path, { fate }] of workspace.originals) if (fate !== 'changed') places.add(path);
  return (path) => [path, ...foldersAbove(path)].some((each) => places.has(each));
}

function changesFor(
  workspace: DiskWorkspace,
  importPlan: ImportPlan,
  importedOriginals: Map<string, LockEntry[]>,
  imported: ImportedFile[],
): Change[] {
  const { root, lock, source } = workspace;
  const hasConfig = statOf(root, CONFIG_FILE) !== undefined;
  const addsTargets = hasConfig && importPlan.targets.length > source.config.targets.length;
  const created = importPlan.files.flatMap(({ path, bytes, mode }) => creationOf(root, path, bytes, mode));
  const stillTrue = imported.filter(
    ({ path, name }) =>
      !importPlan.imported.some(
        (entry) => entry.path === path && entry.name === name && name !== 'permissions',
      ),
  );
  return [
    ...(hasConfig ? [] : scaffoldChanges(root, importPlan.targets)),
    ...(addsTargets
      ? editOf(root, CONFIG_FILE, (bytes) => bytes && withTargets(bytes, importPlan.targets))
      : []),
    ...created,
    ...importPlan.edits.flatMap(({ path, bytes }) => editOf(root, path, () => bytes)),
    ...importPlan.retargeted.flatMap(({ item, audience }) =>
      editOf(
        root,
        item.file,
        (bytes) =>
          bytes && withField(withField(bytes, 'targets', audience.targets), 'drifted', audience.drifted),
      ),
    ),
    ...(importPlan.imported.length > 0
      ? editOf(root, IMPORTED_FILE, () => formatImported([...stillTrue, ...importPlan.imported]))
      : []),
    ...editOf(root, LOCK_FILE, () =>
      formatLock(
        [
          ...lock.byPath.values(),
          ...lock.mirrors.values(),
          ...importedOriginals.values(),
          importPlan.claims,
        ].flat(),
      ),
    ),
  ];
}
