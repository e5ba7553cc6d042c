import { hashOf } from '../../formats/hash';
import type { Root } from '../../io/root';
import type { Change } from '../../model/output';
import { listOf } from '../../model/phrases';
import { Failure, warning, type Problem } from '../../model/problem';
import type { Comparison, Outcome } from '../../model/report';
import { PACK_NAME, type Origin } from '../../model/sharing';
import { PACK_LOCK, formatPackLock, type PackLock } from '../../plan/packs/lockfile';
import { isPinned, mergePack, type Upstream } from '../../plan/packs/merge';
import { folderOf, projectIn } from '../../source/origin';
import { readSource } from '../../workspace/read/source';
import { discardDraft, draftFor, resolvedDraft } from '../../workspace/write/merge-drafts';
import { editOf } from '../../workspace/write/source-changes';
import {
  applyOrRefuse,
  transact,
  type Transaction,
  type WriteContext,
} from '../../workspace/write/transaction';
import { syncWithin } from '../sync';
import { fetcherFor, type Fetcher } from './fetch';
import { configEdits } from './manage';
import { findBases, saveBases, textIn } from './merge-bases';
import { openPack, originOf, packNames, packsWithOrigin, requirePack } from './vendored';

// Adding a pack is its first update. Fetching comes before the mutex is taken, and what was fetched is what is
// previewed and applied.

export interface Update {
  name: string;
  origin: Origin;
  upstream: Upstream;
  /** By hash: the texts that files had before someone edited them here. */
  bases: Map<string, string>;
}

interface UpdatePreview {
  name: string;
  /** `from` and `to` are commits, or content hashes for a plain folder. */
  from?: string;
  to: string;
  comparisons: Comparison[];
  problems: Problem[];
}

export async function fetchNewPack(root: Root, origin: Origin, given?: string): Promise<Update> {
  const last = `${projectIn(origin.from)}/${folderOf(origin)}`
    .split('/')
    .findLast((step) => /\w/.test(step) && !/^(\.ruledeck|skills)$/.test(step));
  const name =
    given ??
    (last ?? 'pack')
      .toLowerCase()
      .replace(/[^a-z0-9]+/g, '-')
      .replace(/^-|-$/g, '');
  if (!PACK_NAME.test(name)) {
    throw new Failure(
      'unusable',
      `"${name}" will not do for a pack. Give it a --name of lower-case letters, digits and hyphens, other than "tag" and Windows' device names.`,
    );
  }
  if (packNames(readSource(root)).includes(name)) {
    throw new Failure('refused', `There is a pack "${name}" already. Update it, or choose another --name.`);
  }
  return fetchUpdate(root, name, origin);
}

/** Fetches the packs in `names`, or all that have an origin. `ref` moves them to another branch, tag or commit. */
export async function fetchUpdates(root: Root, names: string[], ref?: string): Promise<Update[]> {
  const source = readSource(root);
  for (const name of names) requirePack(source, name);
  const updates: Update[] = [];
  for (const name of names.length > 0 ? names : packsWithOrigin(source)) {
    const origin = originOf(source.config, name);
    updates.push(await fetchUpdate(root, name, { ...origin, ref: ref ?? origin.ref }));
  }
  return updates;
}

export async function fetchUpdate(
  root: Root,
  name: string,
  origin: Origin,
  fetch: Fetcher = fetcherFor(root.path),
): Promise<Update> {
  const upstream = await fetch(origin, name);
  const bases = await findBases(root, name, upstream, (ref) => fetch({ ...origin, ref }, name));
  return { name, origin, upstream, bases };
}

interface Planned {
  changes: (Change & { clashes?: boolean })[];
  lock: PackLock;
  /** The keys in which the origin differs from what the config says. */
  moved: (keyof Origin)[];
  preview: UpdatePreview;
}

function planUpdate(root: Root, { name, origin, upstream, bases }: Update): Planned {
  const { folder, lock: old, here } = openPack(root, name);
  const config = readSource(root).config.packs.get(name);
  const { files, edits, kept } = mergePack({
    locked: old.files,
    upstream: upstream.files,
    here,
    pinned: config?.pinned ?? [],
    bases,
  });
  const moved = (['from', 'ref', 'path'] as const).filter((key) => config?.[key] !== origin[key]);
  const isSameVersion = old.content === upstream.content && moved.length === 0;
  const lock = { ...upstream, commit: isSameVersion ? old.commit : upstream.commit, files };
  const changes = edits.map(({ path, after, clashes }) => ({
    path: `${folder}/${path}`,
    before: here(path),
    after,
    clashes,
  }));
  const shown = (stored: Change['after']): string | undefined =>
    stored.type === 'file' ? textIn(stored.bytes) : undefined;
  const comparisons = changes.map(({ path, before, after }): Comparison => {
    const disk = shown(before);
    const wanted = shown(after);
    return {
      path,
      disk,
      wanted,
      remark: disk === wanted ? 'Its binary content or its mode changes.' : undefined,
    };
  });
  const problems = [
    ...(isSameVersion ? [] : upstream.refused).map(({ path, reason }) =>
      warning('refused', `${name}:${path}`, `Not taken. ${reason}`),
    ),
    ...kept.map(({ path, message }) => warning('kept', `${folder}/${path}`, message)),
  ];
  const short = ({ commit, content }: PackLock): string => (commit ?? content).slice(0, 10);
  return {
    changes,
    lock,
    moved,
    preview: { name, from: short(old) || undefined, to: short(lock), comparisons, problems },
  };
}

export function previewUpdates(root: Root, updates: Update[]): UpdatePreview[] {
  return updates.map((update) => planUpdate(root, update).preview);
}

export interface Updated extends Outcome {
  /** Overlapping changes. Until a person has chosen in each of these files, that pack stays as it is. */
  drafts: { pack: string; file: string; of: string }[];
}

export function applyUpdates(root: Root, updates: Update[], context: WriteContext = {}): Promise<Updated> {
  const names = updates.map(({ name }) => name);
  return transact(
    root,
    { label: `update ${listOf(names, 3)}`, replacesUserText: true },
    context,
    (transaction) => {
      const drafts = updates.flatMap((update) => applyUpdate(transaction, update));
      return { ...syncWithin(transaction), drafts };
    },
  );
}

/** Returns the drafts that are still open, and changes nothing while there is one. */
function applyUpdate(transaction: Transaction, update: Update): Updated['drafts'] {
  const { root, context } = transaction;
  const { name, origin } = update;
  const { changes, lock, moved } = planUpdate(root, update);
  const choices = changes.flatMap((change) => {
    if (!change.clashes || change.after.type !== 'file') return [];
    const file = draftFor(root, change.path, change.after.bytes);
    return { change, file, bytes: resolvedDraft(root, file, context) };
  });
  const open = choices.filter(({ bytes }) => !bytes);
  if (open.length > 0) return open.map(({ file, change }) => ({ pack: name, file, of: change.path }));

  for (const { change, bytes } of choices) Object.assign(change.after, { bytes });
  const lockBytes = formatPackLock(lock);
  // The pack's lock goes last. If we die before it, the next update finds the new files as they are upstream.
  applyOrRefuse(transaction, changes);
  applyOrRefuse(transaction, [
    ...configEdits(
      root,
      moved.map((key) => [['packs', name, key], origin[key]]),
    ),
    ...editOf(root, `${openPack(root, name).folder}/${PACK_LOCK}`, (old) =>
      old && hashOf(old) === hashOf(lockBytes ?? '') ? old : lockBytes,
    ),
  ]);
  if (!lock.commit) saveBases(root, name, update.upstream, lock);
  for (const { file } of choices) discardDraft(root, file);
  return [];
}

/** An error for each pack that is behind its origin, for `check --latest`. */
export async function packsBehind(root: Root): Promise<Problem[]> {
  const source = readSource(root);
  const problems: Problem[] = [];
  for (const name of packsWithOrigin(source)) {
    const origin = originOf(source.config, name);
    const upstream = await fetcherFor(root.path)(origin, name);
    const { folder, lock } = openPack(root, name);
    const pinned = source.config.packs.get(name)?.pinned ?? [];
    // An item that is no longer pinned may be older than the pack.
    const hasOlderFile = [...upstream.files].some(
      ([path, { bytes }]) => !isPinned(path, pinned) && lock.files.get(path)?.hash !== hashOf(bytes),
    );
    if (lock.content !== upstream.content || hasOlderFile) {
      const message = `The pack "${name}" is behind ${origin.from}. Run "ruledeck pack update ${name}".`;
      problems.push({ severity: 'error', code: 'behind', file: `${folder}/${PACK_LOCK}`, line: 1, message });
    }
  }
  return problems;
}
