import { posix } from 'node:path';
import { hashOf } from '../formats/hash';
import { proseLines } from '../formats/markdown';
import { encode, lineEndOf, sameBytes, trimBlankLines, tryDecode, withLf } from '../formats/text';
import { NOTHING, type Change, type DiskEntry, type Stored } from '../model/output';
import { diskKey, foldersAbove, parentOf } from '../model/paths';
import { unlessBadInput } from '../model/problem';
import { needsChoice } from '../model/state';
import { formatAt, nativeAt } from '../targets/lookup';
import { separateBlocks } from './block/foreign-blocks';
import { HASH_MARKERS, MARKDOWN_MARKERS, formatBlock, parseBlock, textOutside } from './block/markers';
import { entriesOfType, type EntryOf, type LockEntry } from './lock-entry';
import { filesMeanTheSame } from './same-meaning';
import type { FilePlan, Policy } from './state';

// Import leaves the originals in place, and records each in the lock. The plan is then made as if they
// were gone, and this module adds their removal to it.

/** Stands in place of an item's id in the lock, and says that lines which only import a joined file stay too. */
export const KEEPS_IMPORTS = '@';

export interface Original {
  entries: EntryOf<'original'>[];
  stored: Stored;
  /** What stays of the original: its marked blocks, and with `KEEPS_IMPORTS` its import lines. */
  remainder: Stored;
  /** `waits`: nothing takes its place yet. `changed`: edited since the import, so the source may lack something. */
  fate: 'goes' | 'waits' | 'changed';
}

/** Splits a joined file into a person's own text, and the file without that text. */
export function splitOriginal(
  bytes: Uint8Array,
  keeps: (line: string) => boolean = () => false,
): { own: string; remainder: Stored; hasForeignBlocks: boolean } | undefined {
  const file = tryDecode(bytes);
  const block = file && unlessBadInput(() => parseBlock(file.text));
  if (!file || !block || block.repeated) return undefined;
  const { blocks, rest } = separateBlocks(block.before + block.after);
  const lineEnd = lineEndOf(file.text);
  const staying = [...proseLines(withLf(rest)).filter(keeps), ...blocks];
  const others =
    staying.length > 0
      ? {
          before: staying.map((text) => text.trimEnd() + lineEnd).join(lineEnd),
          after: '',
          line: 1,
          repeated: false,
        }
      : undefined;
  const text = formatBlock(others, block.inside ?? [], MARKDOWN_MARKERS, lineEnd);
  const remainder: Stored = text === undefined ? NOTHING : { type: 'file', bytes: encode({ ...file, text }) };
  return { own: trimBlankLines(withLf(rest)), remainder, hasForeignBlocks: blocks.length > 0 };
}

export function splitIgnoreFile(bytes: Uint8Array): { own: string; remainder: Stored } | undefined {
  const file = tryDecode(bytes);
  const block = file && unlessBadInput(() => parseBlock(file.text));
  if (!file || !block) return undefined;
  const text = formatBlock(undefined, block.inside ?? [], HASH_MARKERS, lineEndOf(file.text));
  return {
    own: withLf(textOutside(block)),
    remainder: text === undefined ? NOTHING : { type: 'file', bytes: encode({ ...file, text }) },
  };
}

/** The joined file that this line of the file at `path` imports, if that is all it does. */
export function pointerTarget(path: string, line: string): string | undefined {
  const written = /^\s*@(\S+)\s*$/.exec(line)?.[1];
  const target = written && posix.join(parentOf(path), written);
  const place = target && target !== path ? nativeAt(target) : undefined;
  return place?.channel.type === 'joined' && [undefined, nativeAt(path)?.dir].includes(place.dir)
    ? target
    : undefined;
}

function describe(path: string, stored: Stored, keepsImports = false): { hash: string; remainder: Stored } {
  if (stored.type !== 'file') {
    return { hash: hashOf(stored.type === 'link' ? stored.target : ''), remainder: NOTHING };
  }
  const parts =
    nativeAt(path)?.channel.type === 'joined'
      ? splitOriginal(stored.bytes, (line) => keepsImports && pointerTarget(path, line) !== undefined)
      : formatAt(path) === 'lines'
        ? splitIgnoreFile(stored.bytes)
        : undefined;
  if (!parts) return { hash: hashOf(stored.bytes), remainder: NOTHING };
  return {
    hash: hashOf(parts.own),
    remainder: parts.remainder.type === 'file' ? { ...parts.remainder, mode: stored.mode } : NOTHING,
  };
}

/** One entry for each item that the original went into. */
export function originalEntries(path: string, stored: Stored, items: string[]): EntryOf<'original'>[] {
  const { hash } = describe(path, stored);
  return (items.length > 0 ? items : ['-']).map((item) => ({ type: 'original', path, item, hash }));
}

export function findOriginals(
  importedOriginals: ReadonlyMap<string, EntryOf<'original'>[]>,
  read: (path: string) => DiskEntry,
  isReplaced: (item: string) => boolean,
): Map<string, Original> {
  const originals = new Map<string, Original>();
  for (const [path, entries] of importedOriginals) {
    const stored = read(path);
    if (stored.type !== 'file' && stored.type !== 'link') continue;
    const { hash, remainder } = describe(
      path,
      stored,
      entries.some(({ item }) => item === KEEPS_IMPORTS),
    );
    const isIntact = entries.some((entry) => entry.hash === hash);
    // Someone has cleared the file out by hand, or a sync did and died before it wrote the lock.
    if (!isIntact && hash === hashOf('')) continue;
    const mayGo = entries.every(({ item }) => isReplaced(item));
    originals.set(path, {
      entries,
      stored,
      remainder,
      fate: !mayGo ? 'waits' : isIntact ? 'goes' : 'changed',
    });
  }
  return originals;
}

export function withoutOriginals(
  read: (path: string) => DiskEntry,
  originals: Map<string, Original>,
): typeof read {
  if (originals.size === 0) return read;
  const leaving = (path: string): Original | undefined =>
    originals.get(path)?.fate === 'waits' ? undefined : originals.get(path);
  // On a disk that ignores case, AGENTS.md is the agents.md that is about to go.
  const byKey = new Map([...originals.keys()].map((path) => [diskKey(path), path]));
  const isOtherName = (path: string): boolean => {
    const twin = leaving(byKey.get(diskKey(path)) ?? '')?.stored;
    const here = read(path);
    return (
      twin?.type === 'file' &&
      here.type === 'file' &&
      twin.modified === here.modified &&
      sameBytes(twin.bytes, here.bytes)
    );
  };
  return (path) =>
    foldersAbove(path).some(leaving)
      ? NOTHING
      : (leaving(path)?.remainder ?? (isOtherName(path) ? NOTHING : read(path)));
}

/** An original that says what its output would say keeps its bytes, as a reformatted output does, until the source changes. */
function lockIfAsWanted(
  { path, lock }: FilePlan,
  { stored, fate }: Original,
  after: Stored,
): LockEntry[] | undefined {
  if (stored.type !== 'file' || after.type !== 'file') return undefined;
  if (sameBytes(stored.bytes, after.bytes)) return lock;
  if (fate !== 'goes' || !filesMeanTheSame(path, stored.bytes, after.bytes)) return undefined;
  const hash = hashOf(stored.bytes);
  return entriesOfType(lock, 'content').flatMap((entry): LockEntry[] =>
    entry.hash === hash
      ? [entry]
      : [
          { ...entry, hash },
          { ...entry, type: 'formatted', hash, wantedHash: entry.hash },
        ],
  );
}

export function withOriginal(plan: FilePlan, original: Original | undefined, policy: Policy): FilePlan {
  if (!original) return plan;
  const { path } = plan;
  const { stored, remainder, fate, entries } = original;
  if (fate === 'waits' || plan.blocked) return { ...plan, lock: [...plan.lock, ...entries] };

  const after = plan.changes.at(-1)?.after ?? remainder;
  const lock = lockIfAsWanted(plan, original, after);
  if (lock) {
    const parts = plan.parts.map((part) =>
      needsChoice(part.state) ? part : { ...part, state: 'synced' as const },
    );
    return { ...plan, parts, lock, state: needsChoice(plan.state) ? plan.state : 'synced', changes: [] };
  }
  const changes: Change[] = [{ path, before: stored, after }];
  if (fate === 'changed') {
    const settled = [undefined, ...plan.parts.map(({ item }) => item)].some((item) =>
      policy.overwrites(path, item),
    );
    const parts = [{ item: undefined }, ...plan.parts].map(({ item }) => ({
      item,
      state: 'conflict' as const,
      settled,
    }));
    const reason = 'It changed after it was imported. Import it again.';
    return {
      ...plan,
      parts,
      state: 'conflict',
      reason,
      replacesOriginal: true,
      ...(settled ? { changes } : { changes: [], lock: entries }),
    };
  }
  const state = after.type === 'none' ? 'orphan' : 'stale';
  const parts = plan.parts.map((part) =>
    part.state === 'missing' ? { ...part, state: 'stale' as const } : part,
  );
  const hasDrift = parts.some((part) => part.state !== 'synced');
  return {
    ...plan,
    parts: hasDrift ? parts : [...parts, { state, settled: true }],
    state: needsChoice(plan.state) ? plan.state : state,
    changes,
    replacesOriginal: true,
  };
}
