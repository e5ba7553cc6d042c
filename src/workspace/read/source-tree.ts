import fs from 'node:fs';
import { modeOf, statOf } from '../../io/disk';
import { CAUSES, explain, throwIfDiskFails } from '../../io/disk-errors';
import { resolveLinks } from '../../io/links';
import type { Root } from '../../io/root';
import { describeSize } from '../../model/limits';
import { memoize } from '../../model/memoize';
import { isJunk, isSafePath, isUnder, joinPath } from '../../model/paths';
import { InputError } from '../../model/problem';

/** A file or folder of the source, with links followed as long as they stay inside the workspace. */
export interface SourceEntry {
  name: string;
  /** The path as the user sees it, with links not resolved. */
  path: string;
  /** The path with links resolved. */
  realPath: string;
  isFolder: boolean;
  /** Why the entry cannot be read. */
  error?: InputError;
  parent?: SourceEntry;
}

export function topEntry(root: Root, name: string): SourceEntry {
  if (statOf(root, name)?.isDirectory()) return { name, path: name, realPath: name, isFolder: true };
  return followLink(root, { name, path: name, realPath: name, isFolder: true });
}

export function childrenOf(root: Root, parent: SourceEntry): SourceEntry[] {
  if (parent.error) throw parent.error;
  const names = onDisk(() => root.cache.list(parent.realPath));
  const make = (): SourceEntry[] => entriesFor(root, parent, names);
  // Where a link leads can change while its folder does not.
  const isLinked = parent.path !== parent.realPath || names.some((child) => child.isSymbolicLink());
  return isLinked ? make() : memoizedChildren(root.memo, names, [parent.path], make);
}

const memoizedChildren = memoize<SourceEntry[]>();

function entriesFor(root: Root, parent: SourceEntry, names: fs.Dirent[]): SourceEntry[] {
  return names
    .filter(({ name }) => !isJunk(name))
    .map((child) => {
      const { name } = child;
      const entry: SourceEntry = {
        name,
        path: `${parent.path}/${name}`,
        realPath: joinPath(parent.realPath, name),
        isFolder: child.isDirectory(),
        parent,
      };
      if (!isSafePath(`folder/${name}`)) {
        return withError(
          entry,
          'bad-name',
          'The name has a backslash or a control character in it. Rename it.',
        );
      }
      if (!child.isSymbolicLink()) return entry;
      return followLink(root, entry);
    });
}

function withError(entry: SourceEntry, code: string, message: string): SourceEntry {
  return { ...entry, error: new InputError(code, message) };
}

function followLink(root: Root, entry: SourceEntry): SourceEntry {
  const { realPath, isLoop } = resolveLinks(root, entry.realPath);
  const refuse = (message: string): SourceEntry => withError(entry, 'bad-link', message);
  if (isLoop) return refuse(CAUSES.ELOOP);
  if (realPath === undefined) {
    return refuse(
      'This link leaves the workspace, or leads to .git or credentials. Put a copy in its place.',
    );
  }
  for (let above = entry.parent; above; above = above.parent) {
    if (realPath === '' || isUnder(above.realPath, realPath)) {
      return refuse('This link leads back to a folder that holds it. Remove it.');
    }
  }
  try {
    const stats = root.cache.stat(realPath);
    return stats ? { ...entry, realPath, isFolder: stats.isDirectory() } : refuse(CAUSES.ENOENT);
  } catch (error) {
    return refuse(explain(error));
  }
}

export function readEntry(
  root: Root,
  entry: SourceEntry,
  limit: number,
): { bytes: Buffer; mode: number; modified: number } {
  if (entry.error) throw entry.error;
  const stats = onDisk(() => root.cache.stat(entry.realPath));
  if (!stats) throw new InputError('unreadable', CAUSES.ENOENT);
  if (!stats.isFile()) throw new InputError('unreadable', 'This is not a plain file. Move it away.');
  if (stats.size > limit) {
    throw new InputError(
      'too-large',
      `The file is over the limit of ${describeSize(limit)}. Make it smaller.`,
    );
  }
  return {
    bytes: onDisk(() => root.cache.read(entry.realPath, stats)),
    mode: modeOf(stats) ?? 0o666,
    modified: stats.mtimeMs,
  };
}

function onDisk<T>(call: () => T): T {
  try {
    return call();
  } catch (error) {
    throwIfDiskFails(error);
    throw new InputError('unreadable', explain(error));
  }
}
