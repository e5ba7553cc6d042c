import { posix } from 'node:path';
import { asImport } from '../compile/relocate';
import { decodedLink, mapImports, mapLinks } from '../formats/markdown';
import { parentOf } from '../model/paths';
import type { Copy } from './copy';
import type { Tree } from './tree';

/**
 * Makes the links and imports of a rule start at the root, as paths in the source do. One that leads to
 * a file that import takes follows it into the source. One that leads nowhere is left as it is.
 */
export function withRootPaths(
  { body, path, dir, files }: Copy,
  tree: Tree,
  moved: ReadonlyMap<string, string>,
): string {
  const folders = [parentOf(files[0]?.realPath ?? path), parentOf(path), dir ?? '', ''];
  const resolve = (
    written: string,
    from: string[],
    spell: (path: string) => string = (plain) => plain,
  ): string | undefined => {
    const found = from
      .map((folder) => posix.join(folder, written))
      .find((each) => !each.startsWith('..') && tree.exists(spell(each)));
    if (found === undefined) return undefined;
    return moved.get(spell(found)) ?? (found === posix.normalize(written) ? written : found);
  };

  const withImports = mapImports(
    body,
    (written) => {
      const found = resolve(written, folders) ?? written;
      return found === written ? `@${written}` : asImport(found);
    },
    // `@docs` and `@team/name` are prose even where a folder has that name.
    (written) => !/^[/~]/.test(written) && folders.some((folder) => tree.isFile(posix.join(folder, written))),
  );
  return mapLinks(withImports, (written) => {
    const [, scheme = '', rest = ''] = /^(mdc:)?(.*)/.exec(written) ?? [];
    const found = resolve(rest, scheme ? [dir ?? '', ''] : folders, decodedLink) ?? rest;
    return found === rest ? written : scheme + found.replaceAll(' ', '%20');
  });
}
