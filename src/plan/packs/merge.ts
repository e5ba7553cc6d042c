import { markDifferences, mergeThree } from '../../formats/merge';
import { encode, lineEndOf, tryDecode, withLf } from '../../formats/text';
import { KINDS, idOf } from '../../model/item';
import { NOTHING, type Stored } from '../../model/output';
import { SKILL_FILE, isUnder } from '../../model/paths';
import { sourceFileOf } from '../../source/scaffold';
import { formatLock, hashOf, parseLock, type LockEntry } from '../lockfile';

// A pack's lock, and the three-way merge of its files: as they came × as they are here × as they are upstream.

export const PACK_LOCK = 'pack.lock';
const TITLE = 'The version of this pack: path, path in its origin, hash as it came.';

interface PackVersion {
  /** Absent for a plain folder. */
  commit?: string;
  /** Over all files of the origin, so that a commit which changes none of them is no new version. */
  content: string;
  /** The folder of the origin that holds `rules/`. */
  tree: string;
}

/** Each entry has the path in the pack, the path in the origin as its part, and the hash as it came. */
export interface PackLock extends PackVersion {
  files: Map<string, LockEntry>;
}

export interface Upstream extends PackVersion {
  files: Map<string, { origin: string; bytes: Uint8Array; isExecutable: boolean }>;
  refused: { path: string; reason: string }[];
}

export function parsePackLock(bytes: Uint8Array): PackLock {
  const { entries } = parseLock(bytes);
  const fact = (name: string): string | undefined =>
    entries.find(({ path, part }) => path === '.' && part === name)?.hash;
  const files = new Map(entries.filter(({ path }) => path !== '.').map((entry) => [entry.path, entry]));
  const commit = /^[0-9a-f]{40,64}$/.exec(fact('commit') ?? '')?.[0];
  return { commit, content: fact('content') ?? '', tree: fact('tree') ?? '', files };
}

export function formatPackLock({ files, commit, content, tree }: PackLock): Uint8Array | undefined {
  const facts = Object.entries({ commit, content, tree }).flatMap(([part, hash]) =>
    hash ? { path: '.', part, hash } : [],
  );
  return formatLock([...facts, ...files.values()], TITLE);
}

/** The id, without the pack's name, that a file belongs to. A file of entries stands for all of them. */
export function itemOfFile(path: string): string {
  const shared = KINDS.find((kind) => sourceFileOf(kind) === path.replace(/\.yml$/, '.yaml'));
  if (shared) return idOf(shared, '').replace(/\/$/, '');
  return path.startsWith('skills/') ? path.split('/', 2).join('/') : path.replace(/\.md$/i, '');
}

/** One pinned entry holds its whole file. */
export function isPinned(path: string, pinned: string[]): boolean {
  return pinned.some((id) => isUnder(id, itemOfFile(path)));
}

interface PackMerge {
  files: PackLock['files'];
  edits: { path: string; after: Stored; clashes?: boolean }[];
  kept: { path: string; message: string }[];
}

interface Sides {
  locked: PackLock['files'];
  upstream: Upstream['files'];
  here: (path: string) => Stored;
  pinned: string[];
  /** By hash. */
  bases: ReadonlyMap<string, string>;
}

export function isEdited(entry: LockEntry | undefined, here: Stored): boolean {
  return here.type === 'link' || (here.type === 'file' && hashOf(here.bytes) !== entry?.hash);
}

export function mergePack({ locked, upstream, here, pinned, bases }: Sides): PackMerge {
  const merge: PackMerge = { files: new Map(), edits: [], kept: [] };
  const mainOf = (path: string): string =>
    path.startsWith('skills/') ? `${itemOfFile(path)}/${SKILL_FILE}` : path;
  const editedItems = new Set(
    [...locked].filter(([path, entry]) => isEdited(entry, here(path))).map(([path]) => itemOfFile(path)),
  );
  for (const path of new Set([...locked.keys(), ...upstream.keys()])) {
    const [old, fresh, disk, item] = [locked.get(path), upstream.get(path), here(path), itemOfFile(path)];
    const keep = (message: string): number => merge.kept.push({ path, message });
    if (isPinned(path, pinned)) {
      if (old) merge.files.set(path, old);
      continue;
    }
    if (!fresh) {
      const staysWhole = editedItems.has(item) && !upstream.has(mainOf(path));
      if (isEdited(old, disk)) keep('The pack has dropped this. It stays, because it was edited here.');
      else if (!staysWhole && disk.type !== 'none') merge.edits.push({ path, after: NOTHING });
      continue;
    }
    const hash = hashOf(fresh.bytes);
    merge.files.set(path, { path, part: fresh.origin, hash });
    const file = { type: 'file' as const, bytes: fresh.bytes, mode: fresh.isExecutable ? 0o755 : undefined };
    const wasDeleted = [path, mainOf(path)].some((each) => locked.has(each) && here(each).type === 'none');
    if (wasDeleted) continue;
    if (!isEdited(old, disk)) {
      const gainsMode = disk.type === 'file' && fresh.isExecutable && ((disk.mode ?? 0o100) & 0o100) === 0;
      if (hash !== old?.hash || gainsMode) merge.edits.push({ path, after: file });
    } else if (hash !== old?.hash && (disk.type !== 'file' || hashOf(disk.bytes) !== hash)) {
      const merged = disk.type === 'file' && mergedText(disk.bytes, fresh.bytes, bases.get(old?.hash ?? ''));
      if (merged) {
        merge.edits.push({ path, after: { ...disk, bytes: merged.bytes }, clashes: !merged.isClean });
      } else keep('Both you and the pack changed this, and it is not text. Your version stays.');
    }
  }
  return merge;
}

function mergedText(
  ourBytes: Uint8Array,
  theirBytes: Uint8Array,
  base: string | undefined,
): { bytes: Uint8Array; isClean: boolean } | undefined {
  const [file, other] = [tryDecode(ourBytes), tryDecode(theirBytes)];
  if (!file || !other) return undefined;
  const [ours, theirs] = [withLf(file.text), withLf(other.text)];
  const { text, isClean } =
    base === undefined
      ? { text: markDifferences(ours, theirs, 'the pack'), isClean: ours === theirs }
      : mergeThree(base, ours, theirs, 'the pack');
  return {
    bytes: encode({ text: text.replaceAll('\n', lineEndOf(file.text)), encoding: 'UTF-8', bom: false }),
    isClean,
  };
}
