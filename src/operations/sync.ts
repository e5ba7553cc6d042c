import { isSameText } from '../formats/hash';
import { sameBytes } from '../formats/text';
import { reportFile, rowInputOf } from '../insight/report/rows';
import { diskReader } from '../io/disk';
import type { Root } from '../io/root';
import { OFF_FOLDER } from '../model/in-place';
import { NOTHING, type Change } from '../model/output';
import { CONFIG_FILE, LOCK_FILE } from '../model/paths';
import { listOf } from '../model/phrases';
import { Failure, type Problem } from '../model/problem';
import type { Outcome, OutputRef, Report } from '../model/report';
import { isDrift, worstState } from '../model/state';
import { GITIGNORE } from '../plan/gitignore';
import type { LockEntry } from '../plan/lock-entry';
import { formatLockByPath, newEntries } from '../plan/lockfile';
import { isUpToDate } from '../plan/plan';
import { planFor } from '../plan/plan-workspace';
import { overwritingAt, type FilePlan } from '../plan/state';
import { agentIds } from '../source/custom-targets';
import { targetsAt } from '../targets/lookup';
import { unknownTargetMessage } from '../targets/registry';
import { loadWorkspace, type DiskWorkspace } from '../workspace/read/load';
import { readIntent } from '../workspace/read/lockfile';
import { fallBackToCopies } from '../workspace/read/symlinks';
import { predictReport } from '../workspace/status/after-sync';
import { problemsOf } from '../workspace/status/status';
import { saveBases } from '../workspace/write/merge-bases';
import { isMutexHeld } from '../workspace/write/mutex';
import { dropIntent, saveIntent } from '../workspace/write/recovery';
import {
  UNSAVED,
  summarize,
  transact,
  type Transaction,
  type WriteContext,
} from '../workspace/write/transaction';

export interface SyncOptions {
  dryRun?: boolean;
  /** Also replace edits and files in the way: everywhere, or at the listed outputs and in no other file. */
  force?: boolean | OutputRef[];
  /** Touch only the files of these agents. The plan is still made for all. */
  only?: string[];
}

/** `adopted` are outputs whose edits are in the source now. */
type Choices = SyncOptions & { adopted?: OutputRef[] };

export interface SyncOutcome extends Outcome {
  /**
   * Gives the report after this sync without a second plan, where the report is certain. Valid until the next write.
   */
  predictReport?: () => Report | undefined;
}

export interface Prepared {
  workspace: DiskWorkspace;
  plans: FilePlan[];
  /** The plans that change a file or the lock, or that find drift. */
  open: FilePlan[];
  /** The open plans that this run carries out. */
  chosen: Set<FilePlan>;
  /** By path: why a chosen plan was not carried out. */
  failures: Map<string, string>;
}

export async function sync(
  root: Root,
  options: SyncOptions = {},
  context: WriteContext = {},
): Promise<SyncOutcome> {
  return syncWorkspace(loadWorkspace(root), labelOf(options), options, context);
}

export function labelOf({ force }: SyncOptions): string {
  const outputRefs = Array.isArray(force) ? [...new Set(force.map(({ path }) => path))] : undefined;
  return outputRefs ? `overwrite ${listOf(outputRefs, 3)}` : force ? 'sync --force' : 'sync';
}

export function hasNothingToDo(prepared: Prepared): boolean {
  const { root } = prepared.workspace;
  return (
    changesOf(prepared).length === 0 &&
    lockChanges(prepared).length === 0 &&
    !isMutexHeld(root) &&
    readIntent(root).length === 0
  );
}

/** Removes all that we own. Edited outputs stay, unless forced. */
export async function clean(
  root: Root,
  options: SyncOptions = {},
  context: WriteContext = {},
): Promise<Outcome> {
  const { written, left, problems } = await syncWorkspace(
    loadWorkspace(root, 'nobody'),
    'clean',
    options,
    context,
  );
  return { written, left, problems: problems.filter(({ code }) => code === 'not-written') };
}

/** The sync that ends an edit of the source, in the edit's transaction, so that one `undo` takes back both. */
export function syncWithin(transaction: Transaction, adopted?: OutputRef[]): SyncOutcome {
  return carryOut(transaction, prepare(loadWorkspace(transaction.root), { adopted }, transaction.context), {
    adopted,
  });
}

/** Adds to the lock what mirrors and their sources agree on, and changes no other file. */
export function recordMirrors(transaction: Transaction): void {
  const prepared = prepare(loadWorkspace(transaction.root), {}, transaction.context);
  const isMirror = ({ changes, lock }: FilePlan): boolean =>
    changes.length === 0 && lock.some(({ type }) => type === 'mirror');
  carryOut(transaction, { ...prepared, chosen: new Set(prepared.open.filter(isMirror)) }, {}, 0);
}

export async function syncWorkspace(
  workspace: DiskWorkspace,
  label: string,
  options: SyncOptions,
  context: WriteContext,
): Promise<SyncOutcome> {
  const { root, view, lock } = workspace;
  const first = prepare(workspace, options, context);
  if (options.dryRun === true || hasNothingToDo(first)) return outcomeOf(first, changesOf(first));
  return transact(root, { label, replacesUserText: Boolean(options.force) }, context, (transaction) => {
    // Another writer may have held the mutex since we planned.
    const then = lock.stored;
    const now = diskReader(root)(LOCK_FILE);
    const isCurrent =
      then.type === 'file' && now.type === 'file' ? sameBytes(then.bytes, now.bytes) : then.type === now.type;
    if (!isCurrent) root.cache.invalidate();
    return carryOut(
      transaction,
      isCurrent ? first : prepare(loadWorkspace(root, view), options, context),
      options,
    );
  });
}

export function prepare(
  workspace: DiskWorkspace,
  { force, only, adopted }: Choices,
  { unsaved = [] }: WriteContext,
): Prepared {
  requireEnabled(only ?? [], workspace);
  const overwrites = force === true ? () => true : overwritingAt(force || (adopted ?? []));
  const plans = planFor(workspace, {
    overwrites,
    accepts: (path) => adopted?.some((outputRef) => outputRef.path === path) ?? false,
  });
  const onlyTargets = workspace.targets.filter(({ id }) => only?.includes(id));
  const served = new Set(
    (only ? workspace.compiled.deliveries : [])
      .filter(({ targets }) => only?.some((id) => targets.includes(id)))
      .map(({ path }) => path),
  );
  const isChosen = ({ path }: FilePlan): boolean => {
    if (Array.isArray(force)) return force.some((outputRef) => outputRef.path === path);
    return (
      !only ||
      path === GITIGNORE ||
      path.startsWith(`${OFF_FOLDER}/`) ||
      served.has(path) ||
      targetsAt(path, onlyTargets).length > 0
    );
  };
  const open = plans.filter((plan) => !isUpToDate(plan, workspace.lock));
  const chosen = new Set(open.filter(isChosen));
  const held = [...chosen].filter(({ path, changes }) => changes.length > 0 && unsaved.includes(path));
  return { workspace, plans, open, chosen, failures: new Map(held.map(({ path }) => [path, UNSAVED])) };
}

function requireEnabled(only: string[], { source }: DiskWorkspace): void {
  const stray = only.find((id) => !source.config.targets.includes(id));
  if (stray === undefined) return;
  const notEnabled = `"${stray}" is not one of the targets in ${CONFIG_FILE}. Add it there first.`;
  const known = agentIds(source.config);
  throw new Failure('unusable', known.includes(stray) ? notEnabled : unknownTargetMessage(stray, known));
}

function isCarriedOut(plan: FilePlan, { chosen, failures }: Prepared): boolean {
  return chosen.has(plan) && !failures.has(plan.path);
}

function changesOf(prepared: Prepared): Change[] {
  const changes = prepared.open
    .filter((plan) => isCarriedOut(plan, prepared))
    .flatMap((plan) => plan.changes);
  // Every file of a skill asks for the removal of the same link.
  return [...new Map(changes.map((change) => [`${change.after.type} ${change.path}`, change])).values()];
}

function lockChanges(prepared: Prepared): Change[] {
  const { stored: before, byPath, importedOriginals, mirrors } = prepared.workspace.lock;
  const oldEntries = (path: string): LockEntry[] => [
    ...(byPath.get(path) ?? []),
    ...(importedOriginals.get(path) ?? []),
    ...(mirrors.get(path) ?? []),
  ];
  const skipped = new Set(prepared.open.filter((plan) => !isCarriedOut(plan, prepared)));
  const bytes = formatLockByPath(
    prepared.plans.map((plan) => (skipped.has(plan) ? oldEntries(plan.path) : plan.lock)),
    prepared.workspace.memo,
  );
  if (!bytes) return before.type === 'none' ? [] : [{ path: LOCK_FILE, before, after: NOTHING }];
  const isSame = before.type === 'file' && isSameText(before.bytes, bytes);
  return isSame ? [] : [{ path: LOCK_FILE, before, after: { type: 'file', bytes } }];
}

/** The lock goes last. If we die before it, the intent shows that the new files are ours. */
function carryOut(
  transaction: Transaction,
  prepared: Prepared,
  options: Choices,
  repeatsLeft = 2,
): SyncOutcome {
  const changes = changesOf(prepared);
  transaction.replacesUserText ||= prepared.open.some(({ replacesOriginal }) => replacesOriginal);
  transaction.decidesInLock ||= prepared.open.some(({ path, lock }) => {
    const old = prepared.workspace.lock.byPath.get(path);
    return old ? old.some(({ type }) => type === 'imported') : lock.some(({ type }) => type !== 'mirror');
  });
  const news = new Map(
    prepared.open.map((plan) => [plan, newEntries(plan.lock, prepared.workspace.lock.byPath.get(plan.path))]),
  );
  saveBases(
    prepared.workspace,
    [...news.values()].flat(),
    prepared.open.flatMap(({ bases = [] }) => bases),
  );
  saveIntent(
    transaction.root,
    [...news].flatMap(([plan, entries]) =>
      plan.changes.length > 0 && isCarriedOut(plan, prepared) ? entries : [],
    ),
  );
  applyInOrder(transaction, prepared, changes);
  for (const failure of transaction.apply(lockChanges(prepared))) prepared.failures.set(...failure);
  if (!prepared.failures.has(LOCK_FILE)) dropIntent(transaction.root);

  // A removal may have cleared the way, as when a side file becomes a folder.
  const isCleared =
    prepared.open.some(({ blocked }) => blocked) && changes.some(({ after }) => after.type === 'none');
  const lacksLinks =
    changes.some(({ path, after }) => after.type === 'link' && prepared.failures.has(path)) &&
    fallBackToCopies(transaction.root);
  // Who gets an item in place depends on the other files that are there.
  const hasShifted =
    prepared.workspace.source.config.inPlace.size > 0 && changes.length > 0 && prepared.failures.size === 0;
  if (repeatsLeft > 0 && (isCleared || lacksLinks || hasShifted)) {
    const next = prepare(
      loadWorkspace(transaction.root, prepared.workspace.view),
      options,
      transaction.context,
    );
    const outcome = carryOut(transaction, next, options, repeatsLeft - 1);
    // The warning that a share has ended goes with its outputs, so the second plan no longer has it.
    const ended = prepared.workspace.problems.filter(({ code }) => code === 'not-shared');
    return { ...outcome, problems: [...ended, ...outcome.problems] };
  }
  return conclude(prepared, transaction.made);
}

/** A change that waits for others is made after them, and only if they succeeded. */
function applyInOrder(transaction: Transaction, { open, failures }: Prepared, changes: Change[]): void {
  const waiting = new Map(open.flatMap(({ path, waitsFor }) => (waitsFor?.length ? [[path, waitsFor]] : [])));
  const apply = (some: Change[]): void => {
    for (const failure of transaction.apply(some)) failures.set(...failure);
  };
  apply(changes.filter(({ path }) => !waiting.has(path)));
  for (const [path, others] of waiting) {
    const missing = others.find((other) => failures.has(other));
    if (missing) failures.set(path, `It stays as it is until ${missing} is written.`);
  }
  apply(changes.filter(({ path }) => waiting.has(path) && !failures.has(path)));
}

function conclude(prepared: Prepared, made: Change[]): SyncOutcome {
  const { workspace, plans, open, chosen, failures } = prepared;
  const outcome = outcomeOf(prepared, made);
  if (failures.size > 0 || chosen.size < open.length) return outcome;
  return { ...outcome, predictReport: () => predictReport(workspace, plans, outcome.problems) };
}

export function outcomeOf({ workspace, plans, chosen, failures }: Prepared, made: Change[]): Outcome {
  const unsettled = [...chosen].flatMap((plan) => {
    const parts = plan.parts.filter(({ state, settled }) => !settled && isDrift(state));
    return parts.length > 0 ? [{ ...plan, parts, state: worstState(parts.map(({ state }) => state)) }] : [];
  });
  const input = rowInputOf(workspace);
  const left = unsettled.map((plan) => reportFile(input, plan));
  const notWritten = [...failures].map(([file, cause]): Problem => ({
    severity: 'error',
    code: 'not-written',
    file,
    line: 1,
    message: `Not written. ${cause}`,
  }));
  return { written: summarize(made), left, problems: [...problemsOf(workspace, plans), ...notWritten] };
}
