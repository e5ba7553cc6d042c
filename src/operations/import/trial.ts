import type { Choice, ImportInput } from '../../importer/choose';
import { planImport } from '../../importer/import';
import type { ImportPlan } from '../../importer/take-group';
import type { Walk } from '../../insight/lint/document';
import type { Config } from '../../model/config';
import type { InPlaceRecord } from '../../model/in-place';
import type { InPlaceItem, Item } from '../../model/item';
import { isUnder } from '../../model/paths';
import type { ImportChoices } from '../../model/report';
import { originalEntries } from '../../plan/imported-originals';
import { planFor } from '../../plan/plan-workspace';
import type { FilePlan } from '../../plan/state';
import type { Lockfile, Source } from '../../plan/workspace';
import { sharingFor } from '../../source/in-place-record';
import { skillFolderAt } from '../../targets/lookup';
import { loadWorkspaceWith, type DiskWorkspace } from '../../workspace/read/load';
import { withItemsInPlace } from '../../workspace/read/source';
import { recordWith, recordWithout } from '../in-place/record';
import type { Survey } from '../in-place/survey';
import type { Candidate } from './candidates';
import { hollowObstacle, settleLinks } from './originals';

// Plans an import and the sync after it, with some candidates left in place. Writes nothing.

/** All that is read from the disk once, however many trials follow. */
export interface Findings {
  workspace: DiskWorkspace;
  input: ImportInput;
  choices: ImportChoices;
  choice: Choice;
  survey: Survey;
  candidates: Candidate[];
  /** The files of items in place that git ignores. */
  personal: ReadonlySet<string>;
  walk: Walk;
  /** The links that lead to something that could not be read. */
  unread: Set<string>;
}

export interface Trial {
  importPlan: ImportPlan;
  /** The import adds nothing to the source. */
  isEmpty: boolean;
  moving: Candidate[];
  /** The workspace as it is after the import, and the plans of its first sync. */
  after: DiskWorkspace;
  plans: FilePlan[];
}

export function tryImport(findings: Findings, staying: Candidate[], variants?: Config['variants']): Trial {
  const { workspace, input, choices, choice, candidates, walk, unread } = findings;
  const left = new Set(staying.flatMap(({ copies, entries }) => [...copies, ...entries]));
  const importPlan = planImport(input, choices, {
    ...choice,
    chosen: choice.chosen.filter((copy) => !left.has(copy)),
    entries: choice.entries.filter((entry) => !left.has(entry)),
  });
  const { originals, files, edits, claims, imported, taken } = importPlan;
  const isEmpty = originals.size + files.length + edits.length + claims.length + imported.length === 0;
  const moving = candidates.filter(({ copies, entries }) =>
    [...copies, ...entries].some((each) => taken.has(each)),
  );
  const neededLinks = isEmpty ? undefined : settleLinks(workspace.root, importPlan, walk, unread);

  const config = {
    ...workspace.source.config,
    ...(variants && { variants }),
    targets: importPlan.targets,
    inPlace: recordAfter(findings, staying, moving),
  };
  const source = sourceAfter(findings, importPlan, config, moving);
  const sync = planSync(
    workspace,
    source,
    lockAfter(workspace.lock, importPlan, moving),
    importPlan,
    neededLinks,
  );
  return { importPlan, isEmpty, moving, ...sync };
}

/** The items of the source that a candidate goes into. */
export function itemsOf({ copies, entries }: Candidate, { importPlan, after }: Trial): Item[] {
  const ids = [...copies, ...entries].flatMap((each) => importPlan.taken.get(each) ?? []);
  return after.source.items.filter(({ id }) => ids.includes(id));
}

/** The files that would hold a candidate's text. */
export function outputsOf(candidate: Candidate, trial: Trial): string[] {
  const ids = itemsOf(candidate, trial).map(({ id }) => id);
  return trial.after.compiled.deliveries
    .filter(({ item, form }) => ids.includes(item) && form !== 'index')
    .map(({ path }) => path);
}

function recordAfter(
  { workspace, survey, personal }: Findings,
  staying: Candidate[],
  moving: Candidate[],
): InPlaceRecord {
  const before = workspace.source.config.inPlace;
  const gone = moving.map(({ item }) => item).filter(({ inPlace }) => inPlace.sharing);
  // What has moved is an output from now on, so it needs no line that takes it out of a glob.
  const without = [...recordWithout(before, gone, survey.items)].filter(
    ([key, sharing]) => sharing || before.get(key) === false,
  );
  const kept = gone.length > 0 ? new Map(without) : before;
  return recordWith(
    kept,
    staying.map(({ item }) => item),
    survey.items,
    personal,
  );
}

function sourceAfter(
  { workspace: { source }, survey }: Findings,
  importPlan: ImportPlan,
  config: Config,
  moving: Candidate[],
): Source {
  const changed = new Map(
    importPlan.retargeted.map(({ item, audience }) => [item, { ...item, ...audience }]),
  );
  const central = source.items.filter(({ inPlace }) => !inPlace).map((item) => changed.get(item) ?? item);
  const byId = new Map([...central, ...importPlan.items].map((item) => [item.id, item]));
  const gone = new Set(moving.map(({ item }) => item));
  const inPlace = survey.items.flatMap((item): InPlaceItem[] => {
    const sharing = item.inPlace.sharing ?? sharingFor(config.inPlace, item.inPlace.key);
    const id = byId.has(item.id) ? `${item.id}-in-place` : item.id;
    return sharing && !gone.has(item) ? [{ ...item, id, inPlace: { ...item.inPlace, sharing } }] : [];
  });
  return withItemsInPlace({ ...source, items: [...byId.values()] }, config, inPlace);
}

function lockAfter(lock: Lockfile, { claims }: ImportPlan, moving: Candidate[]): Lockfile {
  const byPath = new Map(lock.byPath);
  for (const claim of claims) byPath.set(claim.path, [...(byPath.get(claim.path) ?? []), claim]);
  const isMoved = (source: string): boolean => moving.some(({ item }) => isUnder(source, item.inPlace.key));
  const mirrors = [...lock.mirrors]
    .map(([path, entries]) => [path, entries.filter(({ source }) => !isMoved(source))] as const)
    .filter(([, entries]) => entries.length > 0);
  return { ...lock, byPath, mirrors: new Map(mirrors) };
}

function planSync(
  workspace: DiskWorkspace,
  source: Source,
  lock: Lockfile,
  importPlan: ImportPlan,
  neededLinks: Set<string> | undefined,
): Pick<Trial, 'after' | 'plans'> {
  const importedOriginals = new Map(lock.importedOriginals);
  const take = (path: string, ids: string[]): void => {
    const stored = workspace.readDisk(path);
    if (stored.type === 'file' || stored.type === 'link') {
      importedOriginals.set(path, originalEntries(path, stored, ids));
    }
  };
  for (const [path, ids] of importPlan.originals) take(path, ids);

  const planNow = (): Pick<Trial, 'after' | 'plans'> => {
    const after = loadWorkspaceWith(workspace.root, 'machine', source, { ...lock, importedOriginals });
    return { after, plans: planFor(after) };
  };
  const first = planNow();
  const { plans } = first;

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
  return inTheWay.length + hollow.length > 0 ? planNow() : first;
}
