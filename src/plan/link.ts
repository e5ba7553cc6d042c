import { hashOf } from '../formats/hash';
import { sameBytes } from '../formats/text';
import { NOTHING, type LinkOutput, type Stored } from '../model/output';
import { contentEntry, contentHashes, type ContentEntry, type LockEntry } from './lock-entry';
import { decide, emptyPlan, reasonFor, type FilePlan, type Policy } from './state';

// The lock has the hash of a link's target. That is also the hash of the text file that git makes of
// a link where links are not allowed, so such a file is known as ours.

const hashOfLink = (target: string): string => hashOf(target.replaceAll('\\', '/'));

export function isOurLink(target: string, lock: LockEntry[] = []): boolean {
  return contentHashes(lock).includes(hashOfLink(target));
}

/** Plans a link that we want, or a link of ours that we no longer want. */
export function planLink(
  path: string,
  output: LinkOutput | undefined,
  lock: ContentEntry[],
  disk: Stored,
  policy: Policy,
): FilePlan {
  const item = output?.item ?? lock[0]?.part;
  const wanted = output && hashOfLink(output.target);
  const locked = lock.map(({ hash }) => hash);
  const content = disk.type === 'file' ? hashOf(disk.bytes) : undefined;
  const isCopy =
    disk.type === 'file' &&
    (locked.includes(content ?? '') || (output?.bytes !== undefined && sameBytes(output.bytes, disk.bytes)));
  const hashes = isCopy
    ? { wanted, disk: 'copy', locked: ['copy'] }
    : {
        wanted,
        disk: disk.type === 'link' ? hashOfLink(disk.target) : content && `${content} as a file`,
        locked,
      };

  const { part, hashes: kept } = decide(path, item, hashes, policy);
  const entries = kept.map((hash) => contentEntry(path, item ?? '', hash));
  if (!part) return emptyPlan(path, entries);
  const after: Stored = output ? { type: 'link', target: output.target } : NOTHING;
  return {
    path,
    parts: [part],
    state: part.state,
    changes: part.settled && part.state !== 'synced' ? [{ path, before: disk, after }] : [],
    lock: entries,
    hasBadLink: disk.type === 'link' && output !== undefined && part.state !== 'synced',
    reason:
      disk.type === 'link' && output
        ? `It is a link to ${disk.target}, not to ${output.target}.`
        : reasonFor(hashes),
  };
}
