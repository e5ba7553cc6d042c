import type { Change } from '../model/output';
import type { OutputRef } from '../model/report';
import { needsChoice, type Hint, type State } from '../model/state';
import type { LockEntry } from './lock-entry';

/** What a caller decides. A policy never changes a state, only what is done about the state. */
export interface Policy {
  /** Broken items keep their last outputs. */
  isHeld: (item: string) => boolean;
  /** Some broken item has outputs, so the text and settings that support outputs stay as well. */
  holdsSupport: boolean;
  /** Some template is broken, so the outputs of custom targets stay. */
  holdsCustom?: boolean;
  overwrites: (path: string, item: string | undefined) => boolean;
  /** A formatter's version of this file is as good as ours, until the source changes. */
  accepts?: (path: string) => boolean;
}

export const HANDS_OFF: Policy = { isHeld: () => false, holdsSupport: false, overwrites: () => false };

export interface PartPlan {
  item?: string;
  state: State;
  /** The plan brings the part to what we want. */
  settled: boolean;
  hint?: Hint;
  /** The part is a mirror or a move of an item in place, and no output. */
  isInPlace?: boolean;
}

export interface FilePlan {
  path: string;
  /** Empty when the file is no concern of ours. */
  parts: PartPlan[];
  state: State;
  /** The changes in order. The last one is to the file itself. */
  changes: Change[];
  /** The lock's entries for this path once the changes are made. */
  lock: LockEntry[];
  reason?: string;
  /** A link is in the way, or leads to the wrong place. */
  hasBadLink?: boolean;
  blocked?: boolean;
  /** The plan replaces or removes an original that import took. */
  replacesOriginal?: boolean;
  /** The changes are made only once those of these paths are. */
  waitsFor?: string[];
  /** What a mirror now agrees on with its source, to be kept for a later merge. */
  bases?: (string | Uint8Array)[];
}

export interface Hashes {
  wanted?: string;
  disk?: string;
  locked: string[];
}

/** The state of a part. Undefined when the part is neither wanted nor on disk. */
function judge({ wanted, disk, locked }: Hashes): State | undefined {
  if (disk === undefined) return wanted === undefined ? undefined : 'missing';
  if (disk === wanted) return 'synced';
  if (locked.includes(disk)) return wanted === undefined ? 'orphan' : 'stale';
  return wanted !== undefined && locked.includes(wanted) ? 'edited' : 'conflict';
}

/** Judges one part, and says which hashes the lock holds for it afterwards. */
export function decide(
  path: string,
  item: string | undefined,
  hashes: Hashes,
  policy: Policy,
): { part?: PartPlan; hashes: string[] } {
  const { wanted, disk, locked } = hashes;
  if (wanted === undefined && (item === undefined ? policy.holdsSupport : policy.isHeld(item))) {
    const state = disk !== undefined && locked.includes(disk) ? 'synced' : 'edited';
    return { part: disk === undefined ? undefined : { item, state, settled: false }, hashes: locked };
  }

  const state = judge(hashes);
  if (!state) return { hashes: [] };
  const settled = !needsChoice(state) || policy.overwrites(path, item);
  return {
    part: { item, state, settled },
    hashes: settled ? (wanted === undefined ? [] : [wanted]) : locked,
  };
}

export function reasonFor({ wanted, locked }: Hashes): string {
  if (locked.length === 0) return 'Ruledeck has no record of writing this.';
  if (wanted === undefined) return 'It was edited, and is no longer wanted.';
  return locked.includes(wanted)
    ? 'It was edited after Ruledeck wrote it.'
    : 'Both it and its source changed.';
}

/** Keys of the lock and of sections are item ids, or plain words for text of our own. */
export function itemOf(key: string): string | undefined {
  return key.includes('/') ? key : undefined;
}

/** The plan for a file that we cannot work on, whatever the policy. */
export function blockedPlan(
  path: string,
  items: (string | undefined)[],
  lock: LockEntry[],
  reason: string,
): FilePlan {
  const parts = items.map((item): PartPlan => ({ item, state: 'conflict', settled: false }));
  return { path, parts, state: 'conflict', changes: [], lock, reason, blocked: true };
}

export function emptyPlan(path: string, lock: LockEntry[] = []): FilePlan {
  return { path, parts: [], state: 'synced', changes: [], lock };
}

export function overwritingAt(outputRefs: OutputRef[]): Policy['overwrites'] {
  return (path, item) =>
    outputRefs.some(
      (outputRef) =>
        outputRef.path === path && (outputRef.item === undefined || outputRef.item === (item ?? '')),
    );
}
