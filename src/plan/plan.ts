import { sameBytes } from '../formats/text';
import { memoize, type Memo } from '../model/memoize';
import { NOTHING, type DiskEntry, type Format, type Output, type Stored } from '../model/output';
import { SKILL_FILE, diskKey } from '../model/paths';
import { InputError } from '../model/problem';
import { formatAt, skillFolderAt } from '../targets/lookup';
import { planLines } from './block/ignore-file';
import { planBlock } from './block/plan';
import { isOurLink, planLink } from './link';
import { entriesOfType, type ContentEntry, type LockEntry } from './lock-entry';
import { planSettings } from './settings/plan';
import { HANDS_OFF, blockedPlan, emptyPlan, itemOf, type FilePlan, type Policy } from './state';
import { planWholeFile } from './whole-file';
import type { Lockfile } from './workspace';

interface PlanInput {
  outputs: Output[];
  lock: ReadonlyMap<string, LockEntry[]>;
  /** Every path of `outputs` and `lock`, and any other that may hold a block of ours. */
  disk: ReadonlyMap<string, DiskEntry>;
  /** Files outside the source folder that a link makes part of the source. */
  sourceFiles: ReadonlySet<string>;
  memo: Memo;
}

/** Wanted × lock × disk: the state of every file, and what a sync under `policy` does to it. */
export function plan(input: PlanInput, policy: Policy): FilePlan[] {
  const outputs = new Map(input.outputs.map((output) => [output.path, output]));
  const paths = [...input.disk.keys()].sort();
  const plans = paths.map((path) => {
    const output = outputs.get(path);
    return (output && planIfInSync(output, input)) ?? planPath(path, output, input, policy);
  });
  return rewriteRenamedByCase(keepOutOfOthersSkills(plans), outputs);
}

const memoizedInSync = memoize<FilePlan | undefined>();

/**
 * The quick way for the usual file, which holds what is wanted and has one lock entry. No policy affects such a
 * file.
 */
function planIfInSync(output: Output, input: PlanInput): FilePlan | undefined {
  const { path } = output;
  const disk = input.disk.get(path);
  const entry = onlyEntry(input.lock.get(path));
  if (output.format !== 'file' || output.sharedWith || disk?.type !== 'file') return undefined;
  if (!entry || input.sourceFiles.has(path)) return undefined;
  const { part, hash } = entry;
  return memoizedInSync(input.memo, output, [disk, part, hash], () => {
    if (!sameBytes(output.bytes, disk.bytes)) return undefined;
    const plan = planPath(path, output, input, HANDS_OFF);
    return plan.state === 'synced' && isSameContent(onlyEntry(plan.lock), entry) ? plan : undefined;
  });
}

function onlyEntry(entries: LockEntry[] | undefined): ContentEntry | undefined {
  return entries?.length === 1 && entries[0]?.type === 'content' ? entries[0] : undefined;
}

function isSameContent(a: ContentEntry | undefined, b: ContentEntry | undefined): boolean {
  return a !== undefined && a.hash === b?.hash && a.part === b.part;
}

/** True for nearly every whole file: it is in sync and the lock says so, so a sync can pass over it. */
export function isUpToDate(
  { path, state, changes, lock }: FilePlan,
  { byPath, importedOriginals }: Lockfile,
): boolean {
  return (
    state === 'synced' &&
    changes.length === 0 &&
    isSameContent(onlyEntry(lock), onlyEntry(byPath.get(path))) &&
    !importedOriginals.has(path)
  );
}

/** Bad content in one file blocks that file alone. */
export function orBlocked(
  path: string,
  items: (string | undefined)[],
  lock: LockEntry[],
  make: () => FilePlan,
): FilePlan {
  try {
    return make();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const isOurConcern = items.length > 0 || lock.length > 0;
    if (!isOurConcern) return emptyPlan(path);
    return blockedPlan(
      path,
      items.length > 0 ? items : [undefined],
      lock,
      `Line ${error.line}: ${error.message}`,
    );
  }
}

/** Adds the `custom` entry to the lock where only a custom target has us write the path. */
function planPath(path: string, output: Output | undefined, input: PlanInput, policy: Policy): FilePlan {
  const entries = input.lock.get(path) ?? [];
  const recorded = entries.find((entry) => entry.type === 'custom')?.format;
  if (recorded && !output && policy.holdsCustom) return emptyPlan(path, entries);

  const usual = formatAt(path);
  const format = output?.format === 'link' ? 'file' : (output?.format ?? recorded ?? usual ?? 'file');
  const lock = recorded ? entries.filter(({ type }) => type !== 'custom') : entries;
  const plan = planFormat(path, output, { format, lock }, input, policy);
  const isCustom =
    plan.lock.length > 0 &&
    (format !== usual || (output?.format === 'file' ? output.isTemplated : recorded && !output));
  return isCustom ? { ...plan, lock: [...plan.lock, { type: 'custom', path, format }] } : plan;
}

function planFormat(
  path: string,
  output: Output | undefined,
  { format, lock }: { format: Format; lock: LockEntry[] },
  input: PlanInput,
  policy: Policy,
): FilePlan {
  const disk = input.disk.get(path) ?? NOTHING;
  const planOn = (stored: Stored): FilePlan =>
    orBlocked(path, itemsIn(output), lock, () =>
      planStored(path, output, format, lock, stored, policy, input.memo),
    );

  if (input.sourceFiles.has(path)) return planSourceFile(path, output, disk);
  if (disk.type === 'none' || disk.type === 'file') return planOn(disk);
  if (disk.type === 'link' && (output?.format === 'link' || (!output && isOurLink(disk.target, lock)))) {
    return planLink(path, output, entriesOfType(lock, 'content'), disk, policy);
  }
  // A link of ours gives way to copies. A link in place of a folder is removed by its own plan.
  if (disk.type === 'behind-link' && isOurLink(disk.target, input.lock.get(disk.link))) {
    return planOn(NOTHING);
  }
  if (disk.type === 'link' && isOurLink(disk.target, lock)) {
    const fresh = planOn(NOTHING);
    const parts = fresh.parts.map((part) => ({ ...part, state: 'stale' as const }));
    return {
      ...fresh,
      parts,
      state: 'stale',
      changes: fresh.changes.map((change) => ({ ...change, before: disk })),
    };
  }
  if (disk.type === 'obstacle') {
    // A file that we cannot read right now may still be ours, so its entries stay.
    return output ? blockedPlan(path, itemsIn(output), lock, disk.reason) : emptyPlan(path, lock);
  }
  if (!output) return emptyPlan(path);

  const link = disk.type === 'link' ? path : disk.link;
  const reason = `${link} is a link to ${disk.target}, and Ruledeck never writes through a link.`;
  if (link !== path && link !== skillFolderAt(path)) {
    return {
      ...blockedPlan(path, itemsIn(output), [], `${reason} Make it a real folder.`),
      hasBadLink: true,
    };
  }
  // The link stands for this one output, so an overwrite may put the real thing in its place.
  const settled = itemsIn(output).some((item) => policy.overwrites(path, item));
  const items = output.format === 'block' ? [undefined, ...itemsIn(output)] : itemsIn(output);
  const parts = [...new Set(items)].map((item) => ({ item, state: 'conflict' as const, settled }));
  const fresh = settled ? planOn(NOTHING) : emptyPlan(path);
  const unlink = { path: link, before: { type: 'link' as const, target: disk.target }, after: NOTHING };
  return {
    ...fresh,
    parts,
    state: 'conflict',
    reason,
    hasBadLink: true,
    changes: settled ? [unlink, ...fresh.changes] : [],
  };
}

function planStored(
  path: string,
  output: Output | undefined,
  format: Format,
  lock: LockEntry[],
  disk: Stored,
  policy: Policy,
  memo: Memo,
): FilePlan {
  if (output?.format === 'link') return planLink(path, output, entriesOfType(lock, 'content'), disk, policy);
  if (format === 'settings') {
    return planSettings(path, output?.format === 'settings' ? output : undefined, lock, disk, policy);
  }
  if (format === 'block') {
    return planBlock(
      path,
      output?.format === 'block' ? output : undefined,
      entriesOfType(lock, 'content'),
      disk,
      policy,
      memo,
    );
  }
  if (format === 'lines') {
    return planLines(
      path,
      output?.format === 'lines' ? output : undefined,
      entriesOfType(lock, 'content'),
      disk,
      policy,
    );
  }
  const file = disk.type === 'file' ? disk : undefined;
  return planWholeFile(
    path,
    output?.format === 'file' ? output : undefined,
    entriesOfType(lock, 'content', 'formatted'),
    file,
    policy,
  );
}

/** A file that a link brings into the source is never written, never locked, and so never deleted. */
function planSourceFile(path: string, output: Output | undefined, disk: DiskEntry): FilePlan {
  if (!output) return emptyPlan(path);
  if (output.format === 'file' && disk.type === 'file' && sameBytes(output.bytes, disk.bytes)) {
    return { ...emptyPlan(path), parts: [{ item: output.item, state: 'synced', settled: true }] };
  }
  const reason =
    'This file is a source, by a link or in place, so it cannot be an output too. Move it into .ruledeck/.';
  return { ...blockedPlan(path, itemsIn(output), [], reason), hasBadLink: true };
}

function itemsIn(output: Output | undefined): (string | undefined)[] {
  if (!output) return [];
  if (output.format === 'settings') {
    return [
      ...output.entries.slice(0, 1).map(() => undefined),
      ...new Set(output.owned.map(({ item }) => item)),
    ];
  }
  return output.format === 'block' ? output.sections.map(({ key }) => itemOf(key)) : [output.item];
}

/** Our side files have no business in someone's own skill of the same name. */
function keepOutOfOthersSkills(plans: FilePlan[]): FilePlan[] {
  const isTheirs = ({ path, state, lock }: FilePlan): boolean =>
    state === 'conflict' && lock.length === 0 && path === `${skillFolderAt(path) ?? ''}/${SKILL_FILE}`;
  const theirs = new Set(plans.filter(isTheirs).map(({ path }) => skillFolderAt(path)));
  if (theirs.size === 0) return plans;
  return plans.map((file) => {
    if (!theirs.has(skillFolderAt(file.path))) return file;
    // An identical side file belongs to that skill too, and must not become ours to delete.
    if (file.state === 'synced') return { ...file, lock: [] };
    if (file.state !== 'missing') return file;
    const parts = file.parts.map((part) => ({ ...part, state: 'conflict' as const, settled: false }));
    return {
      ...file,
      parts,
      state: 'conflict',
      changes: [],
      lock: [],
      reason: 'The folder holds a skill that Ruledeck did not write.',
    };
  });
}

/** On a disk that ignores case, removing `A.md` also removes the `a.md` that looked up to date. */
function rewriteRenamedByCase(plans: FilePlan[], outputs: Map<string, Output>): FilePlan[] {
  const removed = new Set(plans.filter(({ state }) => state === 'orphan').map(({ path }) => diskKey(path)));
  if (removed.size === 0) return plans;
  return plans.map((file) => {
    const output = outputs.get(file.path);
    if (output?.format !== 'file' || file.state !== 'synced' || !removed.has(diskKey(file.path))) return file;
    const after = { type: 'file' as const, bytes: output.bytes, mode: output.original?.mode };
    const before = { type: 'file' as const, bytes: output.bytes };
    return { ...file, changes: [{ path: file.path, before, after }] };
  });
}
