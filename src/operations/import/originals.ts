import fs from 'node:fs';
import { tryDecode } from '../../formats/text';
import type { ImportPlan } from '../../importer/take-group';
import type { Walk } from '../../insight/lint/document';
import { absolute, type Root } from '../../io/root';
import { foldersAbove, isUnder } from '../../model/paths';
import { nativeAt } from '../../targets/lookup';
import { follow } from '../../workspace/read/file-tree';
import type { DiskWorkspace } from '../../workspace/read/load';

// Which links and empty files have to make way for the sync after an import.

/**
 * Settles which links count as originals. Returns the links that must stay, because something that import leaves lies
 * behind them.
 */
export function settleLinks(
  root: Root,
  { originals, left }: ImportPlan,
  walk: Walk,
  unread: Set<string>,
): Set<string> {
  const needed = new Set([...unread, ...left.flatMap(({ files }) => files.flatMap(({ links }) => links))]);
  for (const link of needed) originals.delete(link);
  // A rules folder may link to another whose files its own agent cannot read. The link goes with those files.
  for (const link of walk.links.filter(
    (path) => nativeAt(path)?.channel.type === 'rules' && !needed.has(path),
  )) {
    const { realPath } = follow(root, link);
    const leadsToTaken = [...originals.keys()].some((path) => isUnder(path, realPath ?? link));
    if (leadsToTaken && !originals.has(link)) originals.set(link, []);
  }
  return needed;
}

/** A link or an empty file that is in the way of `path`, and holds nothing that anyone could miss. */
export function hollowObstacle(
  { root, readDisk }: DiskWorkspace,
  path: string,
  needed: Set<string>,
): string | undefined {
  return [...foldersAbove(path), path].filter(nativeAt).find((each) => {
    const stored = readDisk(each);
    if (stored.type === 'link') return !needed.has(each) || !fs.existsSync(absolute(root, each));
    return stored.type === 'file' && tryDecode(stored.bytes)?.text.trim() === '';
  });
}
