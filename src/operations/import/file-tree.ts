import fs from 'node:fs';
import nodePath, { posix } from 'node:path';
import type { Reporter } from '../../importer/copy';
import type { Tree, TreeFile } from '../../importer/tree';
import type { Walk } from '../../insight/lint/document';
import { absolute, explain, listFolder, modeOf, relative, statOf, throwIfDiskFails } from '../../io/disk';
import { LIMITS, describeSize } from '../../model/limits';
import { DEPENDENCY_FOLDERS, SOURCE_FOLDER, isJunk, isSafePath, joinPath, parentOf } from '../../model/paths';
import { nativeAt } from '../../targets/lookup';

const MAX_HOPS = 16;
const LONGEST_LINK_TEXT = 400;

interface Followed {
  /** Undefined when the way leaves the workspace, or never ends. */
  realPath?: string;
  links: string[];
}

/** Where the link at `path` points, from the root. Empty for a place outside. */
function targetOf(root: string, path: string): string | undefined {
  const stats = statOf(root, path);
  if (stats?.isSymbolicLink()) {
    const realRoot = fs.realpathSync(root);
    return (
      relative(
        realRoot,
        nodePath.resolve(absolute(realRoot, parentOf(path)), fs.readlinkSync(absolute(root, path))),
      ) ?? ''
    );
  }
  // Where links are not allowed, git checks one out as a file that holds only its target.
  if (!stats?.isFile() || stats.size > LONGEST_LINK_TEXT || !nativeAt(path)) return undefined;
  const text = fs.readFileSync(absolute(root, path), 'utf8');
  const end = posix.join(parentOf(path), text).replace(/\/$/, '');
  return /^[^\s@]+$/.test(text) && end !== path && isSafePath(end) && statOf(root, end) ? end : undefined;
}

export function follow(root: string, path: string): Followed {
  const links: string[] = [];
  let [done, rest] = ['', path.split('/')];
  for (let name = rest.shift(); name !== undefined; name = rest.shift()) {
    const here = joinPath(done, name);
    const target = isSafePath(here) ? targetOf(root, here) : '';
    if (target === undefined) {
      done = here;
      continue;
    }
    links.push(here);
    if (target === '' || links.length > MAX_HOPS) return { links };
    [done, rest] = ['', [...target.split('/'), ...rest]];
  }
  return { realPath: done, links };
}

/** `unread` collects the links that lead to something that we could not take. */
export function importTree(root: string, walk: Walk, report: Reporter, unread: Set<string>): Tree {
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
