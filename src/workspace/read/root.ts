import fs from 'node:fs';
import os from 'node:os';
import nodePath from 'node:path';
import { statOf } from '../../io/disk';
import { absolute, rootAt, type Root } from '../../io/root';
import { SOURCE_FOLDER } from '../../model/paths';
import { Failure } from '../../model/problem';
import { TARGETS_IN } from '../../targets/registry';
import { saysUserScope, scopeAt } from './user-scope';

export function hasSource(root: Root): boolean {
  return fs.existsSync(absolute(root, SOURCE_FOLDER));
}

function parentRoot({ path }: Root): Root | undefined {
  return nodePath.dirname(path) === path ? undefined : rootAt(nodePath.dirname(path));
}

/** The nearest folder at or above `start` that has a source. The user scope does not count for folders below it. */
export function nearestRoot(start: Root): Root | undefined {
  for (let folder: Root | undefined = start; folder; folder = parentRoot(folder)) {
    if (hasSource(folder) && (folder === start || !saysUserScope(folder))) return folder;
    if (scopeAt(folder) === 'user') break;
  }
  return undefined;
}

/** The root for operations that need no source: the nearest source, else the repository's root, else `start`. */
export function projectRoot(start: Root): Root {
  const top = scopeAt(start) === 'user' ? start : repositoryAround(start);
  return nearestRoot(start) ?? (top !== undefined && !saysUserScope(top) ? top : start);
}

function repositoryAround(folder: Root | undefined): Root | undefined {
  return !folder || statOf(folder, '.git') ? folder : repositoryAround(parentRoot(folder));
}

/**
 * Like `nearestRoot`, for taking things on and removing them. A submodule, a nested worktree and a project below the
 * home folder are not their parent's.
 */
export function nearestOwnRoot(start: Root): Root | undefined {
  const root = nearestRoot(start);
  const top = repositoryAround(start);
  const isBeyond = root !== undefined && top !== undefined && top.path.length > root.path.length;
  const isHome = root !== start && root?.path === os.homedir();
  return isBeyond || (isHome && top?.path !== root.path) ? undefined : root;
}

/** The root in which to look for items in place: the repository's own source, else its root, else `start`. */
export function ownRoot(start: Root): Root {
  const top = scopeAt(start) === 'user' ? start : repositoryAround(start);
  return (
    nearestOwnRoot(start) ?? (top !== undefined && (top === start || top.path !== os.homedir()) ? top : start)
  );
}

export function findOwnRoot(start: Root): Root {
  const root = findRoot(start);
  if (nearestOwnRoot(start)) return root;
  throw new Failure(
    'unusable',
    `The nearest ${SOURCE_FOLDER}/ is that of ${root.path}, which is another project. Run this there if you mean it.`,
  );
}

export function findRoot(start: Root): Root {
  const root = nearestRoot(start);
  if (root !== undefined) return root;
  if (scopeAt(start) === 'user') {
    throw new Failure(
      'unusable',
      `There is no ${SOURCE_FOLDER}/ in ${start.path}. Run "ruledeck --user init" or "ruledeck --user import".`,
    );
  }
  throw new Failure(
    'unusable',
    `There is no ${SOURCE_FOLDER}/ in ${start.path} or above it. Run "ruledeck init", "ruledeck manage" or "ruledeck import" there.`,
  );
}

/** The agents whose files the project has. */
export function detectTargets(root: Root): string[] {
  return TARGETS_IN[scopeAt(root)]
    .filter(({ detectPaths }) => detectPaths.some((detectPath) => statOf(root, detectPath)))
    .map(({ id }) => id);
}
