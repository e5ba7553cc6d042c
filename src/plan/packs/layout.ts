import { posix } from 'node:path';
import { LIMITS, describeSize } from '../../model/limits';
import {
  DEPENDENCY_FOLDERS,
  SKILL_FILE,
  SOURCE_FOLDER,
  baseOf,
  compareText,
  diskKey,
  foldersAbove,
  isSafePath,
  isUnder,
  joinPath,
  parentOf,
} from '../../model/paths';
import { SCRIPT_FOLDERS } from '../../model/sharing';

// Which files of someone's repository make up a pack, and where each goes.

/** A file of the origin, before it is read. */
export interface Listed {
  path: string;
  size: number;
  isExecutable?: boolean;
  linkTo?: string;
  /** Why the file cannot be taken. */
  error?: string;
}

interface PackLayout {
  /** By the path in the pack: the real file in the origin. */
  files: Map<string, Listed>;
  /** The folder of the origin that holds `rules/`. */
  tree: string;
  refused: { path: string; reason: string }[];
}

const OF_A_TREE = /^((rules|commands|subagents)(\/|$)|(mcp|hooks|permissions|settings)\.ya?ml$|ignore$)/i;
const LICENCE = /^(licen[cs]e|copying|notice)(\.\w+)?$/i;
const CREDENTIALS =
  /^(\.env(\..+)?|\.(netrc|npmrc|pypirc|git-credentials)|id_(rsa|dsa|ecdsa|ed25519)|\.?credentials(\.json)?|(auth|oauth_creds)\.json|.+\.(pem|key|p12|pfx|jks|keystore))$/i;
const MAX_HOPS = 8;
const IN_AN_AGENTS_FOLDER = 1000;

export function isCredentialFile(path: string): boolean {
  return CREDENTIALS.test(baseOf(path)) && !/\.(example|sample|template)$/i.test(path);
}

const inside = (path: string, folder: string): string | undefined =>
  folder === '' ? path : path.startsWith(`${folder}/`) ? path.slice(folder.length + 1) : undefined;

/** `top` is the pack's folder in the origin. `name` is for a skill that is the whole repository. */
export function layOutPack(listing: Listed[], top: string, name: string): PackLayout {
  const own = listing.filter(
    ({ path }) =>
      inside(path, top) !== undefined && !path.split('/').some((step) => DEPENDENCY_FOLDERS.includes(step)),
  );
  const seen = new Map(own.flatMap((file) => followed(file.path, file, own, top)));
  const source = joinPath(top, SOURCE_FOLDER);
  const tree = [...seen.keys()].some((path) => isUnder(path, source)) ? source : top;
  const { skills, refused } = skillFolders([...seen.keys()], tree, name);
  const layout: PackLayout = { files: new Map(), tree, refused };
  const runsPrograms = ['hooks.yaml', 'hooks.yml', 'mcp.yaml', 'mcp.yml'].some((file) =>
    seen.has(joinPath(tree, file)),
  );
  const isOfTree = (path: string): boolean =>
    OF_A_TREE.test(path) || (runsPrograms && SCRIPT_FOLDERS.some((folder) => isUnder(path, folder)));
  const taken = new Set<string>();
  for (const [path, file] of [...seen].sort(([a], [b]) => compareText(a, b))) {
    const folder = ['', ...foldersAbove(path)].find((each) => skills.has(each));
    const inTree = inside(path, tree) ?? '';
    const place =
      folder !== undefined
        ? `skills/${skills.get(folder) ?? ''}/${inside(path, folder) ?? ''}`
        : isOfTree(inTree) || (file.error && /^skills(\/[^/]+)?$/.test(inTree))
          ? inTree
          : parentOf(path) === top && LICENCE.test(baseOf(path))
            ? baseOf(path)
            : undefined;
    if (place === undefined) continue;
    const reason =
      errorOf(place, file) ??
      (taken.has(diskKey(place)) ? 'Another file has this name, but for its letter case.' : undefined);
    if (reason) layout.refused.push({ path, reason });
    else layout.files.set(place.normalize('NFC'), file);
    taken.add(diskKey(place));
  }
  return layout;
}

function errorOf(place: string, { path, size, error }: Listed): string | undefined {
  if (error) return error;
  if (!isSafePath(place) || /\t/.test(path)) return 'Its name is not safe to write.';
  if (/^(rules|commands|subagents)\/.*(?<!\.md)$/i.test(place)) {
    return 'Only .md files belong in that folder.';
  }
  if (isCredentialFile(place) || isCredentialFile(path)) return 'It looks like a credential file.';
  return size > LIMITS.packFileBytes
    ? `It is over the limit of ${describeSize(LIMITS.packFileBytes)}.`
    : undefined;
}

/** What is seen at `path`: the file itself, or all that its link leads to. */
function followed(path: string, file: Listed, all: Listed[], top: string, hops = 0): [string, Listed][] {
  if (file.linkTo === undefined) return [[path, file]];
  const end = posix.join(parentOf(file.path), file.linkTo).replace(/\/$/, '');
  const leaves = posix.isAbsolute(file.linkTo) || isUnder(end, '..') || inside(end, top) === undefined;
  const behind =
    leaves || hops >= MAX_HOPS || isUnder(file.path, end)
      ? []
      : all.filter((other) => isUnder(other.path, end));
  const error = leaves
    ? 'It is a link that leaves the pack.'
    : 'It is a link to nothing, or to a folder that holds it.';
  // Links in a linked folder are not followed in turn, or a few of them could stand for millions of files.
  const nested = 'It is a link in a linked folder.';
  return behind.length === 0
    ? [[path, { ...file, error }]]
    : behind.flatMap((other): [string, Listed][] =>
        other.path === end
          ? followed(path, other, all, top, hops + 1)
          : [
              [
                path + other.path.slice(end.length),
                other.linkTo === undefined ? other : { ...other, error: nested },
              ],
            ],
      );
}

/** Skills' names by folder. Of two skills with one name, the plainer place wins, as the other is an agent's copy. */
function skillFolders(
  paths: string[],
  tree: string,
  packName: string,
): { skills: Map<string, string>; refused: PackLayout['refused'] } {
  const rank = (folder: string): number =>
    folder.split('/').length + (/(^|\/)\./.test(inside(folder, tree) ?? '') ? IN_AN_AGENTS_FOLDER : 0);
  const folders = paths
    .filter(
      (path) => baseOf(path).toLowerCase() === SKILL_FILE.toLowerCase() && inside(path, tree) !== undefined,
    )
    .filter((path) => !inside(path, tree)?.startsWith('packs/'))
    .map(parentOf)
    .sort((a, b) => rank(a) - rank(b) || compareText(a, b));
  const skills = new Map<string, string>();
  const names = new Set<string>();
  const refused: PackLayout['refused'] = [];
  for (const folder of folders) {
    const name = baseOf(folder) || packName;
    if (['', ...foldersAbove(folder)].some((above) => skills.has(above))) continue;
    if (names.has(name) && rank(folder) < IN_AN_AGENTS_FOLDER) {
      refused.push({
        path: folder,
        reason: 'Another skill has this name. Take it as a pack of its own, with --path.',
      });
    }
    if (names.has(name)) continue;
    skills.set(folder, name);
    names.add(name);
  }
  return { skills, refused };
}
