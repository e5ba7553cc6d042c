import fs from 'node:fs';
import { dependOnUnknown } from '../../io/cache/derived';
import { lookAt, readNames, readWhole } from '../../io/cache/file-cache';
import { endTrace } from '../../io/cache/trace';
import { absolute, explain, modeOf, relative, statOf, throwIfDiskFails } from '../../io/disk';
import { describeSize } from '../../model/limits';
import { rememberer } from '../../model/memoize';
import { isJunk, isSafePath, isUnder, joinPath } from '../../model/paths';
import { InputError } from '../../model/problem';

/** A file or folder of the source, with links followed as long as they stay inside the workspace. */
export interface SourceEntry {
  name: string;
  /** As the user sees it. */
  path: string;
  /** With links resolved. */
  realPath: string;
  isFolder: boolean;
  /** Why it cannot be read. */
  error?: InputError;
  parent?: SourceEntry;
}

export function topEntry(root: string, name: string): SourceEntry {
  if (statOf(root, name)?.isDirectory()) return { name, path: name, realPath: name, isFolder: true };
  dependOnUnknown();
  return followLink(root, { name, path: name, realPath: name, isFolder: true });
}

export function childrenOf(root: string, parent: SourceEntry): SourceEntry[] {
  if (parent.error) throw parent.error;
  const names = onDisk(() => readNames(absolute(root, parent.realPath)));
  const make = (): SourceEntry[] => entriesFor(root, parent, names);
  // Where a link leads can change while its folder does not.
  const isLinked = parent.path !== parent.realPath || names.some((child) => child.isSymbolicLink());
  return isLinked ? make() : rememberChildren(names, [parent.path], make);
}

const rememberChildren = rememberer<SourceEntry[]>();

function entriesFor(root: string, parent: SourceEntry, names: fs.Dirent[]): SourceEntry[] {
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
      endTrace();
      dependOnUnknown();
      return followLink(root, entry);
    });
}

function withError(entry: SourceEntry, code: string, message: string): SourceEntry {
  return { ...entry, error: new InputError(code, message) };
}

function followLink(root: string, entry: SourceEntry): SourceEntry {
  try {
    const real = fs.realpathSync(absolute(root, entry.realPath));
    const realPath = relative(fs.realpathSync(root), real);
    if (realPath === undefined || (realPath !== '' && !isSafePath(realPath))) {
      return withError(
        entry,
        'bad-link',
        'This link leaves the workspace, or leads to .git or credentials. Put a copy in its place.',
      );
    }
    for (let above = entry.parent; above; above = above.parent) {
      if (realPath === '' || isUnder(above.realPath, realPath)) {
        return withError(entry, 'bad-link', 'This link leads back to a folder that holds it. Remove it.');
      }
    }
    return { ...entry, realPath, isFolder: fs.statSync(real).isDirectory() };
  } catch (error) {
    return withError(entry, 'bad-link', explain(error));
  }
}

export function readEntry(
  root: string,
  entry: SourceEntry,
  limit: number,
): { bytes: Buffer; mode: number; modified: number } {
  if (entry.error) throw entry.error;
  const file = absolute(root, entry.realPath);
  const stats = onDisk(() => lookAt(file) ?? fs.statSync(file));
  if (!stats.isFile()) throw new InputError('unreadable', 'This is not a plain file. Move it away.');
  if (stats.size > limit) {
    throw new InputError(
      'too-large',
      `The file is over the limit of ${describeSize(limit)}. Make it smaller.`,
    );
  }
  return {
    bytes: onDisk(() => readWhole(file, stats)),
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
