import fs from 'node:fs';
import nodePath from 'node:path';
import { hashOf } from '../../formats/hash';
import { filesUnder, statOf } from '../../io/disk';
import { orRefuse } from '../../io/disk-errors';
import { inScratchFolder, scratchGit, textOf, type Git } from '../../io/git';
import { absolute, rootAt } from '../../io/root';
import { LIMITS, describeSize } from '../../model/limits';
import { CONFIG_FILE, DEPENDENCY_FOLDERS, compareText, isJunk } from '../../model/paths';
import { Failure, orFail } from '../../model/problem';
import type { Origin } from '../../model/sharing';
import { layOutPack, type Listed } from '../../plan/packs/layout';
import type { Upstream } from '../../plan/packs/merge';
import { readVersioned } from '../../source/config';
import { folderOf, isUrl, originError } from '../../source/origin';

// Reads a pack from its origin. Nothing is checked out, so none of its hooks, filters or links can act.

export type Fetcher = (origin: Origin, name: string) => Promise<Upstream>;

/**
 * The URL or folder to fetch from, or undefined for a folder that is no repository. A relative folder starts at `base`.
 */
export function repositoryOf(base: string, origin: Origin): string | undefined {
  const error = originError(origin);
  if (error) throw new Failure('unusable', error);
  if (isUrl(origin.from)) return origin.from;
  const folder = nodePath.resolve(base, origin.from);
  if (!fs.existsSync(folder)) throw new Failure('refused', `There is no folder ${folder}. Check the path.`);
  const has = (name: string): boolean => statOf(rootAt(folder), name) !== undefined;
  return has('.git') || (has('HEAD') && has('objects')) ? folder : undefined;
}

export function fetcherFor(base: string, env?: NodeJS.ProcessEnv): Fetcher {
  return async (origin, name) => {
    const url = repositoryOf(base, origin);
    if (url === undefined) return fromFolder(nodePath.resolve(base, origin.from), origin, name);
    return inScratchFolder(async (folder) => {
      const git = scratchGit(folder, env);
      return fromCommit(git, await fetchCommit(git, url, origin.ref), origin, name);
    });
  };
}

export async function fetchCommit(git: Git, url: string, ref = 'HEAD'): Promise<string> {
  await git(['init', '--quiet', '--bare']);
  const commitAt = (name: string): Promise<string> =>
    textOf(git(['rev-parse', '--verify', `${name}^{commit}`]));
  try {
    await git(['fetch', '--quiet', '--depth=1', '--no-tags', '--', url, ref]);
    return await commitAt('FETCH_HEAD');
  } catch (error) {
    const refuse = (): never => {
      throw new Failure(
        'refused',
        `${url} at ${ref}: ${(error as Error).message} Check the address, the ref and your access.`,
      );
    };
    if (!/^[0-9a-f]{7,64}$/.test(ref)) refuse();
    // A server need not hand out a commit by its hash, and none does by a short one.
    return git(['fetch', '--quiet', '--', url, '+refs/heads/*:refs/heads/*', '+refs/tags/*:refs/tags/*'])
      .then(() => commitAt(ref))
      .catch(refuse);
  }
}

export async function fromCommit(git: Git, commit: string, origin: Origin, name: string): Promise<Upstream> {
  const rows = (await git(['ls-tree', '-r', '-z', '-l', commit]))
    .toString()
    .split('\0')
    .flatMap((row) => {
      const [, mode, id = '', size, path] = /^(\d+) \w+ (\w+) +(\S+)\t(.*)$/s.exec(row) ?? [];
      return path === undefined ? [] : { mode, id, size: Number(size) || 0, path };
    });
  const ids = new Map(rows.map(({ path, id }) => [path, id]));
  const read = async (files: { path: string }[]): Promise<Buffer[]> => {
    const output = await git(
      ['cat-file', '--batch'],
      files.map(({ path }) => `${ids.get(path) ?? ''}\n`).join(''),
    );
    let at = 0;
    return files.map(() => {
      const start = output.indexOf('\n', at) + 1;
      at = start + Number(output.toString('latin1', at, start).split(' ')[2]) + 1;
      return output.subarray(start, at - 1);
    });
  };
  const links = rows.filter(({ mode }) => mode === '120000');
  const targets = new Map((await read(links)).map((bytes, index) => [links[index]?.path, bytes.toString()]));
  const listing = rows.map(({ path, size, mode }): Listed => ({
    path,
    size,
    isExecutable: mode === '100755',
    linkTo: targets.get(path),
    error: mode === '160000' ? 'It is a submodule. Add that as a pack of its own.' : undefined,
  }));
  return { ...(await take(listing, origin, name, read)), commit };
}

function fromFolder(folder: string, origin: Origin, name: string): Promise<Upstream> {
  if (origin.ref !== undefined) {
    throw new Failure(
      'unusable',
      `${folder} is no git repository, so it has no "${origin.ref}". Leave the ref out.`,
    );
  }
  const root = rootAt(folder);
  const paths = filesUnder(root, '.', (entry) => isJunk(entry) || DEPENDENCY_FOLDERS.includes(entry)).map(
    (path) => path.slice(2),
  );
  const listing = paths.map((path): Listed => {
    const stats = statOf(root, path);
    const linkTo = stats?.isSymbolicLink()
      ? fs.readlinkSync(absolute(root, path)).replaceAll(nodePath.sep, '/')
      : undefined;
    const error = linkTo === undefined && !stats?.isFile() ? 'It is not a plain file.' : undefined;
    return { path, size: stats?.size ?? 0, isExecutable: ((stats?.mode ?? 0) & 0o100) !== 0, linkTo, error };
  });
  const read = ({ path }: Listed): Buffer =>
    orRefuse(absolute(root, path), () => fs.readFileSync(absolute(root, path)));
  return take(listing, origin, name, (files) => Promise.resolve(files.map(read)));
}

async function take(
  listing: Listed[],
  origin: Origin,
  name: string,
  read: (files: Listed[]) => Promise<Buffer[]>,
): Promise<Upstream> {
  const { files, tree, refused } = layOutPack(listing, folderOf(origin), name);
  if (![...files.keys()].some((path) => /\/|\.ya?ml$|^ignore$/.test(path))) {
    const why = refused.map(({ path, reason }) => ` ${path}: ${reason}`).join('');
    throw new Failure(
      'refused',
      `${origin.from} has no rules or skills${origin.path ? ` in ${origin.path}` : ''}.${why || ' Name their folder with --path.'}`,
    );
  }
  if ([...files.values()].reduce((sum, { size }) => sum + size, 0) > LIMITS.packBytes) {
    throw new Failure(
      'refused',
      `The pack is over the limit of ${describeSize(LIMITS.packBytes)}. Take a part of it with --path.`,
    );
  }
  const config = listing.filter(
    ({ path, size }) =>
      `/${path}`.endsWith(`/${CONFIG_FILE}`) && path === `${tree}/config.yaml` && size < LIMITS.textBytes,
  );
  for (const bytes of await read(config.filter(({ linkTo, error }) => !linkTo && !error))) {
    orFail('refused', `${name}:${CONFIG_FILE}`, () => readVersioned(bytes));
  }
  const contents = await read([...files.values()]);
  const taken = [...files].map(
    ([path, file], index) =>
      [
        path,
        {
          origin: file.path,
          bytes: contents[index] ?? Buffer.alloc(0),
          isExecutable: file.isExecutable ?? false,
        },
      ] as const,
  );
  const lines = taken.map(([path, { bytes, isExecutable }]) =>
    [path, hashOf(bytes), isExecutable].join('\t'),
  );
  return { files: new Map(taken), tree, refused, content: hashOf(lines.sort(compareText).join('\n')) };
}
