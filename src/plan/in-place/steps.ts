import { sameBytes } from '../../formats/text';
import { NOTHING, type DiskEntry, type DiskReader, type Stored } from '../../model/output';
import { needsChoice } from '../../model/state';
import { stateOfParts } from '../shared-file';
import { emptyPlan, type FilePlan } from '../state';

// Moves and mirrors change people's own files, some of which also hold a block or keys of ours. So they are planned
// first, one on top of the other, and the plans of our outputs build on what they leave.

export interface Step extends Partial<
  Pick<FilePlan, 'parts' | 'lock' | 'reason' | 'blocked' | 'waitsFor' | 'bases'>
> {
  after?: Stored;
}

export interface Steps {
  /** The disk after the steps so far. */
  read: DiskReader;
  add(path: string, step: Step): void;
  plans: ReadonlyMap<string, FilePlan>;
}

export function isSameStored(a: DiskEntry, b: DiskEntry): boolean {
  if (a.type === 'file' && b.type === 'file') return sameBytes(a.bytes, b.bytes);
  return a.type === 'link' && b.type === 'link'
    ? a.target === b.target
    : a.type === 'none' && b.type === 'none';
}

export function stepsOn(disk: DiskReader): Steps {
  const plans = new Map<string, FilePlan>();
  const read: DiskReader = (path) => plans.get(path)?.changes.at(-1)?.after ?? disk(path);
  return {
    read,
    plans,
    add(path, { after, parts = [], ...rest }) {
      const now = read(path);
      const before = now.type === 'file' || now.type === 'link' ? now : NOTHING;
      const changes =
        after && !isSameStored(now, after)
          ? [{ path, before, after, modeIsOurs: after.type === 'none' }]
          : [];
      const own = parts.map((part) => ({ ...part, isInPlace: true }));
      plans.set(
        path,
        stacked(plans.get(path), {
          ...emptyPlan(path),
          ...rest,
          parts: own,
          state: stateOfParts(own),
          changes,
        }),
      );
    },
  };
}

/** One plan for a file, from `first` and a `second` that was made on what `first` leaves. */
export function stacked(first: FilePlan | undefined, second: FilePlan): FilePlan {
  if (!first) return second;
  const parts = [...first.parts, ...second.parts];
  const [start] = [...first.changes, ...second.changes];
  const end = second.changes.at(-1) ?? first.changes.at(-1);
  return {
    ...first,
    ...second,
    parts,
    state: stateOfParts(parts),
    reason: needsChoice(first.state) ? first.reason : second.reason,
    changes: start && end && !isSameStored(start.before, end.after) ? [{ ...end, before: start.before }] : [],
    lock: [...first.lock, ...second.lock],
    waitsFor: [...(first.waitsFor ?? []), ...(second.waitsFor ?? [])],
    bases: [...(first.bases ?? []), ...(second.bases ?? [])],
  };
}
