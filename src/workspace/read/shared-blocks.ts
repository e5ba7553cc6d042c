import { NO_MEMO } from '../../model/memoize';
import type { DiskEntry } from '../../model/output';
import { handWrittenText } from '../../plan/block/markers';
import { entriesOfType, type LockEntry } from '../../plan/lock-entry';
import { itemOf } from '../../plan/state';

/**
 * Whether a joined file is there only because items in place were shared into it. Such a file follows from the plan, so
 * it must not shape the next one, or the outputs would depend on the order of toggles.
 */
export function holdsOnlyShares(
  disk: DiskEntry,
  locked: LockEntry[] | undefined,
  isInPlace: (id: string) => boolean,
): boolean {
  const ids = entriesOfType(locked, 'content').flatMap(({ part }) => itemOf(part) ?? []);
  return disk.type === 'file' && ids.length > 0 && ids.every(isInPlace) && !handWrittenText(disk, NO_MEMO);
}
