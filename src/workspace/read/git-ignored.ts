import { filesUnder, statOf } from '../../io/disk';
import { git } from '../../io/git';
import type { Root } from '../../io/root';
import { NOTHING, type Stored } from '../../model/output';
import { DEPENDENCY_FOLDERS, foldersAbove, joinPath, parentOf } from '../../model/paths';
import { CHANNELS_IN, STORES_IN } from '../../targets/lookup';
import { TARGETS } from '../../targets/registry';
import { diskView, type Overrides } from './disk-view';

// What git ignores and does not track, and so what a teammate's clone lacks.

/** A path, and the line that makes git ignore it. `file` starts at the root of the repository. */
interface Ignored {
  path: string;
  file: string;
  line: number;
  pattern: string;
}

/** A file that git tracks is never among the answers. Outside a repository there are none. */
export function ignoredAmong(root: Root, paths: string[]): Ignored[] {
  root.cache.markUncacheable();
  const answers: Ignored[] = [];
  const isRepository = paths.length > 0 && git(root.path, ['rev-parse', '--show-prefix']).ok;
  for (let left = isRepository ? paths : []; left.length > 0;) {
    const { stdout } = git(
      root.path,
      ['check-ignore', '--verbose', '--non-matching', '-z', '--stdin'],
      left.join('\0'),
    );
    const rows = [...stdout.matchAll(/(.*?)\0(.*?)\0(.*?)\0(.*?)\0/gs)];
    for (const [, file = '', line, pattern = '', path = ''] of rows) {
      answers.push({ path, file, line: Number(line), pattern });
    }
    // Git gives up at a path behind a link or in a submodule. We go on after that folder.
    const [refused = '', ...rest] = left.slice(rows.length);
    left = rest.filter((path) => parentOf(path) !== parentOf(refused));
  }
  return answers.filter(({ pattern }) => pattern !== '' && !pattern.startsWith('!'));
}

export function ignoredPaths(root: Root, paths: Iterable<string>): Set<string> {
  return new Set(ignoredAmong(root, [...new Set(paths)]).map(({ path }) => path));
}

/**
 * The disk with `overrides`, as a fresh clone would have it once all is committed. Only the agents' files in the root
 * and in `folders` are looked at.
 */
export function inFreshClone(root: Root, folders: string[], overrides: Overrides = new Map()): Overrides {
  const names = [
    ...CHANNELS_IN.project.map(({ path }) => path),
    ...STORES_IN.project.flatMap(({ files, folder }) => [...files, ...(folder ? [folder] : [])]),
    ...TARGETS.flatMap(({ personalFiles = [], reads }) => [
      ...personalFiles,
      ...reads.flatMap(({ hiddenBy }) => hiddenBy ?? []),
    ]),
  ];
  const view = diskView(root);
  const filesAt = (path: string, hops = 0): string[] => {
    const { realPath, links } = view.resolve(path);
    if (realPath === undefined || realPath === '' || !view.at(realPath)) return links;
    const below = statOf(root, realPath)?.isDirectory()
      ? filesUnder(root, realPath, (name) => DEPENDENCY_FOLDERS.includes(name))
      : [realPath];
    const followed = (file: string): string[] =>
      hops === 0 && view.at(file)?.type === 'link' ? filesAt(file, 1) : [file];
    return [...links, ...below.flatMap(followed)];
  };
  const onDisk = ['', ...folders].flatMap((folder) =>
    names.flatMap((name) => filesAt(joinPath(folder, name))),
  );
  // Git cannot answer for a path behind a link that is about to go, so the link's own place stands for it.
  const askedFor = (path: string): string =>
    foldersAbove(path).find((above) => view.at(above)?.type === 'link') ?? path;
  const all = [...onDisk, ...overrides.keys()];
  const ignored = ignoredPaths(root, all.map(askedFor));
  const missing = all
    .filter((path) => ignored.has(askedFor(path)))
    .map((path): [string, Stored] => [path, NOTHING]);
  return new Map([...overrides, ...missing]);
}
