import fs from 'node:fs';
import nodePath from 'node:path';
import { SOURCE_FOLDER } from '../model/paths';
import { Failure } from '../model/problem';
import { TARGETS } from '../targets/records';
import { absolute, statOf } from './disk';

export function hasSource(folder: string): boolean {
  return fs.existsSync(absolute(folder, SOURCE_FOLDER));
}

/** The nearest folder at or above `start` that has a source. */
export function nearestRoot(start: string): string | undefined {
  if (hasSource(start)) return start;
  return nodePath.dirname(start) === start ? undefined : nearestRoot(nodePath.dirname(start));
}

/** For what also works without a source: then the root of the repository, or else `start`. */
export function projectRoot(start: string): string {
  const repository = (folder: string): string | undefined =>
    statOf(folder, '.git')
      ? folder
      : nodePath.dirname(folder) === folder
        ? undefined
        : repository(nodePath.dirname(folder));
  return nearestRoot(start) ?? repository(start) ?? start;
}

export function findRoot(start: string): string {
  const root = nearestRoot(start);
  if (root !== undefined) return root;
  throw new Failure(
    'unusable',
    `There is no ${SOURCE_FOLDER}/ in ${start} or above it. Run "ruledeck init" or "ruledeck import" there.`,
  );
}

/** The agents whose files the project has. */
export function detectTargets(root: string): string[] {
  return TARGETS.filter(({ signs }) => signs.some((sign) => statOf(root, sign))).map(({ id }) => id);
}
