import fs from 'node:fs';
import nodePath from 'node:path';
import { relative, statOf } from '../io/disk';
import { Failure } from '../model/problem';
import { declareUserScope } from '../workspace/read/user-scope';
import { adviseForUserScope } from './terminal';

// What the folders and paths on a command line stand for.

export function startFolder({ C: given, user }: { C?: string; user?: boolean }): string {
  if (user && given !== undefined) {
    throw new Failure('unusable', '--user works in your home folder. Leave out -C.');
  }
  if (user) {
    const home = declareUserScope();
    adviseForUserScope();
    return home;
  }
  const folder = nodePath.resolve(given ?? '.');
  if (fs.existsSync(folder) && fs.statSync(folder).isDirectory()) return folder;
  throw new Failure('unusable', `${folder} is not a folder. Check the path after -C.`);
}

/** People type a path from where they stand, and paste one from our output, which starts at the root. */
export function readingsOf(given: string, folder: string, root: string): string[] {
  return [...new Set([folder, root].flatMap((base) => relative(root, nodePath.resolve(base, given)) ?? []))];
}

/** From the root, which is itself the empty path. */
export function existingPath(given: string, folder: string, root: string): string {
  const path = readingsOf(given, folder, root).find((each) => statOf(root, each));
  if (path === undefined) throw new Failure('unusable', `There is no ${given} in ${root}. Check the path.`);
  return path;
}

export function noOutputAt(path: string): Failure {
  return new Failure(
    'unusable',
    `Ruledeck writes no file at ${path}. "ruledeck status --json" lists those it does.`,
  );
}
