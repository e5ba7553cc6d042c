import { hashOf } from '../../formats/hash';
import { trimBlankLines } from '../../formats/text';
import type { LinesOutput, Stored } from '../../model/output';
import { contentEntry, type ContentEntry } from '../lock-entry';
import { changeTo, readShared } from '../shared-file';
import { decide, emptyPlan, reasonFor, type FilePlan, type Policy } from '../state';
import { HASH_MARKERS, formatBlock, parseBlock } from './markers';
import { escapeText, unescapeText } from './sections';

/** What our block in an ignore file holds. */
export function linesInBlock(text: string): string | undefined {
  const { inside } = parseBlock(text, true);
  return inside && unescapeText(trimBlankLines(inside.join('\n')));
}

export function planLines(
  path: string,
  output: LinesOutput | undefined,
  lock: ContentEntry[],
  disk: Stored,
  policy: Policy,
): FilePlan {
  const item = output?.item ?? lock[0]?.part;
  if (item === undefined) return emptyPlan(path);
  const file = readShared(disk);
  const onDisk = file && linesInBlock(file.text);
  const hashes = {
    wanted: output && hashOf(output.text),
    disk: onDisk === undefined ? undefined : hashOf(onDisk),
    locked: lock.map(({ hash }) => hash),
  };
  const { part, hashes: kept } = decide(path, item, hashes, policy);
  const entries = kept.map((hash) => contentEntry(path, item, hash));
  if (!part) return emptyPlan(path, entries);

  const lines = output ? escapeText(output.text).split('\n') : [];
  const changes =
    part.settled && part.state !== 'synced'
      ? changeTo(path, disk, file, formatBlock(file && parseBlock(file.text, true), lines, HASH_MARKERS))
      : [];
  return { path, parts: [part], state: part.state, changes, lock: entries, reason: reasonFor(hashes) };
}
