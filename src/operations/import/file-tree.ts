import fs from 'node:fs';
import { posix } from 'node:path';
import type { Reporter } from '../../importer/copy';
import type { Tree, TreeFile } from '../../importer/tree';
import type { Walk } from '../../insight/lint/document';
import { listFolder, modeOf, statOf } from '../../io/disk';
import { explain, throwIfDiskFails } from '../../io/disk-errors';
import { resolveLinks, type Resolved } from '../../io/links';
import { absolute, type Root } from '../../io/root';
import { LIMITS, describeSize } from '../../model/limits';
import { DEPENDENCY_FOLDERS, SOURCE_FOLDER, isJunk, isSafePath, parentOf } from '../../model/paths';
import { nativeAt } from '../../targets/lookup';

const LONGEST_LINK_TEXT = 400;

/** Where links are not allowed, git checks one out as a file that holds only its target. */
function targetInText(root: Root, path: string): string | undefined {
  const stats = statOf(root, path);
  if (!stats?.isFile() || stats.size > LONGEST_LINK_TEXT || !nativeAt(path)) return undefined;
  const text = root.cache.read(path, stats).toString();
  const end = posix.join(parentOf(path), text).replace(/\/$/, '');
  const isLink = /^[^\s@]+$/.test(text) && end !== path && isSafePath(end) && statOf(root, end);
  return isLink ? posix.relative(`/${parentOf(path)}`, `/${end}`) : undefined;
}

/** Follows real links, and those that git has checked out as text. */
export function follow(root: Root, path: string): Resolved {
  const resolved = resolveLinks(root, path, (each) => targetInText(root, each));
  // A link to the root would have import take the whole project for a folder of rules.
  return resolved.realPath === '' ? { links: resolved.links } : resolved;
}

/** `unread` collects the links that lead to something that we could not take. */
export function importTree(root: Root, walk: Walk, report: Reporter, unread: Set<string>): Tree {
  const statsOf = (path: string): fs.Stats | undefined => {
    const { realPath } = follow(root, path.replace(/\/$/, ''));
    return realPath === undefined ? undefined : statOf(root, realPath);
  };
  const read = (path: string, above: string[]): TreeFile[] => {
    const { realPath, links } = follow(root, path);
    const refuse = (reason: string): TreeFile[] => {
      for (const link of links) unread.add(link);
      report('warning', path, reason);
      return [];
    };
    if (realPath === undefined) {
      return refuse(
        'Its link leaves the workspace, leads to credentials, or never ends. Put a copy in its place, and import again.',
      );
    }
    const stats = statOf(root, realPath);
    if (!stats || realPath.startsWith(`${SOURCE_FOLDER}/`) || above.includes(realPath)) return [];
    if (stats.isDirectory()) {
      if (statOf(root, `${realPath}/.git`)) {
        return refuse('It is a git repository of its own, so it stays where it is.');
      }
      const names = listFolder(root, realPath)
        .map(({ name }) => name)
        .filter((name) => !isJunk(name) && !DEPENDENCY_FOLDERS.includes(name));
      return names.flatMap((name) => attempt(`${path}/${name}`, [...above, realPath]));
    }
    if (!stats.isFile()) return refuse('It is not a plain file.');
    const limit = /\.(mdc?|txt)$/i.test(path) ? LIMITS.textBytes : LIMITS.assetBytes;
    if (stats.size > limit) return refuse(`It is over the limit of ${describeSize(limit)}.`);
    return [
      {
        path,
        realPath,
        links,
        bytes: fs.readFileSync(absolute(root, realPath)),
        mode: modeOf(stats) ?? 0o666,
      },
    ];
  };
  const attempt = (path: string, above: string[] = []): TreeFile[] => {
    try {
      return isSafePath(path) ? read(path, above) : [];
    } catch (error) {
      throwIfDiskFails(error);
      report('warning', path, explain(error));
      return [];
    }
  };
  return {
    places: walk.places,
    folders: walk.folders,
    exists: (path) => statsOf(path) !== undefined,
    isFile: (path) => statsOf(path)?.isFile() ?? false,
    files: (path) => attempt(path),
  };
}
