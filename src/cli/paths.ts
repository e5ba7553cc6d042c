import fs from 'node:fs';
import nodePath from 'node:path';
import { relative, statOf } from '../io/disk';
import { rootAt, type Root } from '../io/root';
import { Failure } from '../model/problem';
import { openUserScope } from '../workspace/read/user-scope';
import { adviseForUserScope } from './terminal';

// What the folders and paths on a command line stand for.

export function startFolder({ C: given, user }: { C?: string; user?: boolean }): Root {
  if (user && given !== undefined) {
    throw new Failure('unusable', '--user works in your home folder. Leave out -C.');
  }
  if (user) {
    const home = openUserScope();
    adviseForUserScope();
    return home;
  }
  const folder = nodePath.resolve(given ?? '.');
  if (fs.existsSync(folder) && fs.statSync(folder).isDirectory()) return rootAt(folder);
  throw new Failure('unusable', `${folder} is not a folder. Check the path after -C.`);
}

/**
 * The paths that `given` may mean. People type a path from their current folder, or paste one from our output, which
 * starts at the root.
 */
export function readingsOf(given: string, folder: Root, root: Root): string[] {
  return [
    ...new Set(
      [folder, root].flatMap((base) => relative(root.path, nodePath.resolve(base.path, given)) ?? []),
    ),
  ];
}

/** The existing path that `given` means, from the root. The root itself is the empty path. */
export function existingPath(given: string, folder: Root, root: Root): string {
  const path = readingsOf(given, folder, root).find((each) => statOf(root, each));
  if (path === undefined) {
    throw new Failure('unusable', `There is no ${given} in ${root.path}. Check the path.`);
  }
  return path;
}

export function noOutputAt(path: string): Failure {
  return new Failure(
    'unusable',
    `Ruledeck writes no file at ${path}. "ruledeck status --json" lists those it does.`,
  );
}
