import { definesCommands } from '../../insight/lint/commands';
import type { Codebase, Walk } from '../../insight/lint/document';
import { statOf } from '../../io/disk';
import type { Root } from '../../io/root';
import { memoize } from '../../model/memoize';
import { LOCAL_FILE, PRIVATE_FOLDER, isUnder } from '../../model/paths';

const memoizedManifestPaths = memoize<string[]>();
const memoizedCodebase = memoize<Codebase>();

/** The project as lint sees it. It stays the same object while its files and its manifests do. */
export function codebaseOf(root: Root, walk: Walk, read: (path: string) => string | undefined): Codebase {
  const paths = memoizedManifestPaths(root.memo, walk, [], () => walk.files.filter(definesCommands));
  const texts = paths.map(read);
  return memoizedCodebase(root.memo, walk, texts, () => ({
    files: walk.files,
    manifests: new Map(
      paths.flatMap((path, index) => (texts[index] === undefined ? [] : [[path, texts[index]]])),
    ),
    exists: (path) => statOf(root, path) !== undefined,
    // The walk leaves out the source, and so its .gitignore.
    isIgnored: (path) => walk.isIgnored(path) || path === LOCAL_FILE || isUnder(path, PRIVATE_FOLDER),
  }));
}
