import { hashOf } from '../../formats/hash';
import { mergeText } from '../../formats/merge';
import { encode, lineEndOf, tryDecode, withLf } from '../../formats/text';
import { KINDS, idOf } from '../../model/item';
import { NOTHING, type Stored } from '../../model/output';
import { SKILL_FILE, isUnder } from '../../model/paths';
import { sourceFileOf } from '../../source/scaffold';
import type { PackFile, PackLock, PackVersion } from './lockfile';

// The three-way merge of a pack's files: as they came × as they are here × as they are upstream.

export interface Upstream extends PackVersion {
  files: Map<string, { origin: string; bytes: Uint8Array; isExecutable: boolean }>;
  refused: { path: string; reason: string }[];
}

/** The id, without the pack's name, that a file belongs to. A file of entries stands for all of them. */
export function itemOfFile(path: string): string {
  const shared = KINDS.find((kind) => sourceFileOf(kind) === path.replace(/\.yml$/, '.yaml'));
  if (shared) return idOf(shared, '').replace(/\/$/, '');
  return path.startsWith('skills/') ? path.split('/', 2).join('/') : path.replace(/\.md$/i, '');
}

/** Pinning one entry pins the whole file that holds it. */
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
  /** The texts of the pack's files as they came, by hash. */
  bases: ReadonlyMap<string, string>;
}

export function isEdited(entry: PackFile | undefined, here: Stored): boolean {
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
    const old = locked.get(path);
    const fresh = upstream.get(path);
    const disk = here(path);
    const item = itemOfFile(path);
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
    merge.files.set(path, { origin: fresh.origin, hash });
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
  const file = tryDecode(ourBytes);
  const other = tryDecode(theirBytes);
  if (!file || !other) return undefined;
  const ours = withLf(file.text);
  const theirs = withLf(other.text);
  const { text, isClean } = mergeText(base, ours, theirs, 'the pack');
  return {
    bytes: encode({ text: text.replaceAll('\n', lineEndOf(file.text)), encoding: 'UTF-8', bom: false }),
    isClean,
  };
}
