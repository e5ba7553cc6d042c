import fs from 'node:fs';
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
    `There is no ${SOURCE_FOLDER}/ in ${start.path} or above it. Run "ruledeck init" or "ruledeck import" there.`,
  );
}

/** The agents whose files the project has. */
export function detectTargets(root: Root): string[] {
  return TARGETS_IN[scopeAt(root)]
    .filter(({ detectPaths }) => detectPaths.some((detectPath) => statOf(root, detectPath)))
    .map(({ id }) => id);
}
