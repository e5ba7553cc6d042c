import fs from 'node:fs';
import nodePath from 'node:path';
import { absolute, statOf } from '../../io/disk';
import { SOURCE_FOLDER } from '../../model/paths';
import { Failure } from '../../model/problem';
import { TARGETS_IN } from '../../targets/registry';
import { saysUserScope, scopeAt } from './user-scope';

export function hasSource(folder: string): boolean {
  return fs.existsSync(absolute(folder, SOURCE_FOLDER));
}

/** The nearest folder at or above `start` that has a source. The user scope is no project of the folders below it. */
export function nearestRoot(start: string): string | undefined {
  for (let folder = start; ; folder = nodePath.dirname(folder)) {
    if (hasSource(folder) && (folder === start || !saysUserScope(folder))) return folder;
    if (nodePath.dirname(folder) === folder || scopeAt(folder) === 'user') return undefined;
  }
}

/** For what also works without a source: then the root of the repository, or else `start`. */
export function projectRoot(start: string): string {
  const top = scopeAt(start) === 'user' ? start : repositoryAround(start);
  return nearestRoot(start) ?? (top !== undefined && !saysUserScope(top) ? top : start);
}

function repositoryAround(folder: string): string | undefined {
  if (statOf(folder, '.git')) return folder;
  return nodePath.dirname(folder) === folder ? undefined : repositoryAround(nodePath.dirname(folder));
}

export function findRoot(start: string): string {
  const root = nearestRoot(start);
  if (root !== undefined) return root;
  if (scopeAt(start) === 'user') {
    throw new Failure(
      'unusable',
      `There is no ${SOURCE_FOLDER}/ in ${start}. Run "ruledeck --user init" or "ruledeck --user import".`,
    );
  }
  throw new Failure(
    'unusable',
    `There is no ${SOURCE_FOLDER}/ in ${start} or above it. Run "ruledeck init" or "ruledeck import" there.`,
  );
}

/** The agents whose files the project has. */
export function detectTargets(root: string): string[] {
  return TARGETS_IN[scopeAt(root)]
    .filter(({ detectPaths }) => detectPaths.some((sign) => statOf(root, sign)))
    .map(({ id }) => id);
}
