import { NO_MEMO, createMemo, type Memo } from '../model/memoize';
import { FileCache } from './cache/file-cache';
import { nativePath } from './cache/native-path';

/** A folder that we read, with the caches that it is read through. A front end makes it, and passes it down. */
export interface Root {
  readonly path: string;
  readonly cache: FileCache;
  readonly memo: Memo;
  /** The user asked for the user scope here. The first transaction writes `scope: user` into the config. */
  readonly isUserScope?: boolean;
}

/** A root that keeps nothing, for a process that runs once. */
export function rootAt(path: string): Root {
  return { path, cache: new FileCache(path), memo: NO_MEMO };
}

/** A root that keeps files and results, for a process that reads the same folder again and again. */
export function cachingRootAt(path: string): Root {
  return { path, cache: new FileCache(path, true), memo: createMemo() };
}

export function absolute(root: Root, path: string): string {
  return nativePath(root.path, path);
}

/** Makes the root's FileCache keep the result of `make` for each path. `make` may depend on the disk alone. */
export function cachedByPath<Result>(make: (root: Root, path: string) => Result): typeof make {
  return (root, path) => root.cache.cachedAt(make, path, () => make(root, path));
}
