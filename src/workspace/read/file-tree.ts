import { PERSONAL, type Reporter } from '../../importer/copy';
import type { Tree, TreeFile } from '../../importer/tree';
import { explain, throwIfDiskFails } from '../../io/disk-errors';
import type { Resolved } from '../../io/links';
import type { Root } from '../../io/root';
import { LIMITS, describeSize } from '../../model/limits';
import {
  DEPENDENCY_FOLDERS,
  SKILL_FILE,
  SOURCE_FOLDER,
  baseOf,
  foldersAbove,
  isJunk,
  isSafePath,
  parentOf,
} from '../../model/paths';
import { diskView, type DiskView, type Overrides, type ViewEntry } from './disk-view';
import { ignoredPaths } from './git-ignored';

function followIn(view: DiskView, path: string): Resolved {
  const resolved = view.resolve(path);
  // A link to the root would have import take the whole project for a folder of rules.
  return resolved.realPath === '' ? { links: resolved.links } : resolved;
}

/** Follows real links, and those that git has checked out as text. */
export function follow(root: Root, path: string): Resolved {
  return followIn(diskView(root, new Map(), true), path);
}

/** The agents' and other tools' files. `unread` collects the links that lead to something that we could not read. */
export function fileTree(
  root: Root,
  { places, folders }: Pick<Tree, 'places' | 'folders'>,
  report: Reporter,
  unread = new Set<string>(),
  overrides: Overrides = new Map(),
): Tree {
  const view = diskView(root, overrides, true);
  const entryAt = (path: string): ViewEntry | undefined => {
    const { realPath } = followIn(view, path.replace(/\/$/, ''));
    return realPath === undefined ? undefined : view.at(realPath);
  };
  const read = (path: string, above: string[]): TreeFile[] => {
    const { realPath, links } = followIn(view, path);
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
    const entry = view.at(realPath);
    if (!entry || realPath.startsWith(`${SOURCE_FOLDER}/`) || above.includes(realPath)) return [];
    if (entry.type === 'folder') {
      if (view.at(`${realPath}/.git`)) {
        return refuse('It is a git repository of its own, so it stays where it is.');
      }
      const names = view.list(realPath).filter((name) => !isJunk(name) && !DEPENDENCY_FOLDERS.includes(name));
      return names.flatMap((name) => attempt(`${path}/${name}`, [...above, realPath]));
    }
    if (entry.type !== 'file') return refuse('It is not a plain file.');
    const limit = /\.(mdc?|txt)$/i.test(path) ? LIMITS.textBytes : LIMITS.assetBytes;
    if (entry.size > limit) return refuse(`It is over the limit of ${describeSize(limit)}.`);
    return [{ path, realPath, links, bytes: entry.read(), mode: entry.mode ?? 0o666 }];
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
    places,
    folders,
    exists: (path) => entryAt(path) !== undefined,
    isFile: (path) => entryAt(path)?.type === 'file',
    files: (path) => withoutIgnoredSideFiles(root, attempt(path), report),
  };
}

/** A file that git ignores inside a skill that git tracks is one person's, and a copy elsewhere would be committed. */
function withoutIgnoredSideFiles(root: Root, files: TreeFile[], report: Reporter): TreeFile[] {
  const isMain = ({ path }: TreeFile): boolean => baseOf(path).toLowerCase() === SKILL_FILE.toLowerCase();
  const mains = new Map(files.filter(isMain).map((file) => [parentOf(file.path), file.realPath]));
  if (mains.size === 0 || mains.size === files.length) return files;
  const ignored = ignoredPaths(
    root,
    files.map(({ realPath }) => realPath),
  );
  return files.filter(({ path, realPath }) => {
    const main = foldersAbove(path).flatMap((folder) => mains.get(folder) ?? [])[0];
    const isPersonal = main !== undefined && ignored.has(realPath) && !ignored.has(main);
    if (isPersonal) report('info', path, PERSONAL);
    return !isPersonal;
  });
}
