import { parse as parseJsonc } from 'jsonc-parser';
import { headerComments, parseAnyMarkdown } from '../../formats/front-matter';
import { syntaxOf } from '../../formats/settings/syntax';
import { decode, tryDecode, withLf } from '../../formats/text';
import { dataOf, keysOf, parseMapping } from '../../formats/yaml';
import { PRIORITIES, type Keys } from '../../model/item';
import { baseOf } from '../../model/paths';
import { readCommonHeader, textOf } from '../../targets/dialects/common';
import { TARGETS } from '../../targets/registry';
import { NOT_TEXT, PERSONAL, isPersonal, ruleCopy, type Copy, type Reporter } from '../copy';
import type { FoundEntry } from '../find-entries';
import { skillsAmong } from '../skills';
import type { Tree, TreeFile } from '../tree';

export interface Found {
  copies: Copy[];
  entries?: FoundEntry[];
  /** The agents that the tool's config names. */
  targets: string[];
}

/** Another tool that keeps a source of rules. `read` gives nothing when the project does not use it. */
export interface Peer {
  id: string;
  name: string;
  /** The usual places of the tool's source. The extension starts when a project has one. */
  detectPaths: string[];
  read(tree: Tree, report: Reporter): Found | undefined;
}

export const wordsOf = (value: unknown): string[] => [value ?? []].flat().map(textOf);

export function targetCalled(name: string): string | undefined {
  const plain = name.toLowerCase().replace(/[^a-z]/g, '');
  return TARGETS.find(({ id, aliases = [] }) => [id.replace('-', ''), ...aliases].includes(plain))?.id;
}

/** The ids of the agents that another tool calls `names`. Undefined for "*", which means all. */
export function targetsCalled(names: string[], file: string, report: Reporter): string[] | undefined {
  if (names.includes('*')) return undefined;
  for (const name of names.filter((each) => !targetCalled(each))) {
    report('info', file, `Ruledeck has no target for "${name}".`);
  }
  return [...new Set(names.flatMap((name) => targetCalled(name) ?? []))];
}

/** Reads the first of `paths` that exists. A config that cannot be read costs its settings, not the rules. */
export function readConfig(
  tree: Tree,
  paths: string[],
  report: Reporter,
): { path: string; config: Keys } | undefined {
  const [file] = paths.filter((path) => tree.isFile(path)).flatMap((path) => tree.files(path));
  if (!file) return undefined;
  const { path } = file;
  try {
    const text = withLf(decode(file.bytes).text);
    if (path.endsWith('.toml')) return { path, config: syntaxOf(path).read(text) };
    if (/\.jsonc?$/.test(path)) return { path, config: keysOf(parseJsonc(text)) };
    return {
      path,
      config: dataOf(parseMapping(text).fields),
    };
  } catch (error) {
    report('warning', path, `Its settings are not used: ${(error as Error).message.split('\n', 1).join('')}`);
    return { path, config: {} };
  }
}

/** The Markdown files below `folder`, each with its name as a rule. */
export function markdownIn(
  tree: Tree,
  folder: string,
  report: Reporter,
): { file: TreeFile; name: string; text: string }[] {
  return tree.files(folder).flatMap((file) => {
    const text = tryDecode(file.bytes)?.text;
    if (!/\.mdc?$/i.test(file.path)) return [];
    if (isPersonal(file.path) || text === undefined) {
      report('info', file.path, text === undefined ? NOT_TEXT : PERSONAL);
      return [];
    }
    const name = (file.path.slice(folder.length + 1) || baseOf(file.path)).replace(/\.mdc?$/i, '');
    return [{ file, name: name === name.toUpperCase() ? name.toLowerCase() : name, text }];
  });
}

/** `keys` is the front matter that is neither a description nor an activation. */
export function peerRule({ file, name, text }: ReturnType<typeof markdownIn>[number]): {
  copy: Copy;
  keys: Keys;
} {
  const { fields, body } = parseAnyMarkdown(text);
  const { keys, ...header } = readCommonHeader(fields, 'always');
  const priority = PRIORITIES.find((each) => each === textOf(keys.priority).toLowerCase());
  return {
    copy: ruleCopy(file, { ...header, name, from: 'peer', body, priority, comments: headerComments(text) }),
    keys,
  };
}

export function peerSkills(tree: Tree, folder: string, report: Reporter): Copy[] {
  return skillsAmong(tree.files(folder), folder, { from: 'peer' }, report);
}

export function reportUnusedKeys(keys: Keys, used: string[], file: string, report: Reporter): void {
  for (const key of Object.keys(keys).filter((each) => !used.includes(each))) {
    report('info', file, `Its key "${key}" has no counterpart, and is not imported.`);
  }
}

export function reportOtherKinds(tree: Tree, folder: string, names: string[], report: Reporter): void {
  for (const path of names.map((name) => `${folder}/${name}`).filter((each) => tree.exists(each))) {
    report('info', path, 'Ruledeck has no such kind, so it is not imported.');
  }
}
