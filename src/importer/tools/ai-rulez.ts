import { splitGlobs } from '../../formats/globs';
import { trimBlankLines, withLf } from '../../formats/text';
import { keysOf } from '../../formats/yaml';
import { ACTIVATIONS, PRIORITIES, type Keys } from '../../model/item';
import { joinPath } from '../../model/paths';
import { textOf } from '../../targets/dialects/common';
import { nativeAt, ownerOf } from '../../targets/lookup';
import { PERSONAL, ruleCopy, type Copy, type Reporter } from '../copy';
import { fieldsOf } from '../skills';
import { slugOf } from '../split';
import type { Tree } from '../tree';
import {
  markdownIn,
  peerRule,
  peerSkills,
  readConfig,
  reportOtherKinds,
  reportUnusedKeys,
  targetsCalled,
  wordsOf,
  type Peer,
} from './common';
import { TOML_SERVERS, peerEntries, peerPrompts } from './other-kinds';

const FOLDERS = ['.ai-rulez', '.config/ai-rulez'];
const FLAT_CONFIGS = [
  '.agents/ai-rulez.toml',
  'ai-rulez.yaml',
  'ai-rulez.yml',
  '.ai-rulez.yaml',
  'ai_rulez.yaml',
];

export const aiRulez: Peer = {
  id: 'ai-rulez',
  name: 'ai-rulez',
  detectPaths: [...FOLDERS, 'ai-rulez.yaml'],
  read(tree, report) {
    const folder = FOLDERS.find((each) => tree.exists(each));
    const inFolder = folder
      ? ['toml', 'yaml', 'yml', 'json'].map((ending) => `${folder}/config.${ending}`)
      : [];
    const found = readConfig(tree, [...inFolder, ...FLAT_CONFIGS], report);
    if (!folder && !found) return undefined;
    const { path = '', config = {} } = found ?? {};
    for (const key of ['builtins', 'includes', 'installed_skills'].filter((each) => config[each])) {
      report(
        'warning',
        path,
        `The text of its "${key}" is not in this folder. It is imported only as far as generated files hold it.`,
      );
    }
    const presets = [config.presets ?? []].flat().filter((preset) => typeof preset === 'string');
    const copies = [
      ...(folder ? domainsOf(tree, folder, config, report) : []),
      ...inlineRules(tree, path, config, report),
    ];
    for (const key of ['hooks', 'permissions'].filter((each) => config[each])) {
      report('info', path, `Its "${key}" are imported only as far as the agents' own settings hold them.`);
    }
    return {
      copies,
      entries: peerEntries(tree, [path], 'mcp', TOML_SERVERS, report),
      targets: targetsCalled(presets, path, report) ?? [],
    };
  },
};

/** A domain is on only if the default profile lists it. */
function domainsOf(tree: Tree, folder: string, config: Keys, report: Reporter): Copy[] {
  if (tree.exists(`${folder}/local`)) report('info', `${folder}/local`, PERSONAL);
  const active = wordsOf(keysOf(config.profiles)[textOf(config.default) || 'default']);
  const domains = new Set(
    tree.files(`${folder}/domains`).map(({ path }) => path.slice(folder.length).split('/')[2] ?? ''),
  );
  return ['', ...domains].flatMap((domain) => {
    const home = domain ? `${folder}/domains/${domain}` : folder;
    reportOtherKinds(tree, home, ['checks'], report);
    const rules = ['rules', 'context']
      .flatMap((kind) => markdownIn(tree, `${home}/${kind}`, report))
      .map((file) => {
        const { copy, keys } = peerRule(file);
        return translateRule({ ...copy, name: joinPath(domain, copy.name) }, keys, report);
      });
    const skills = peerSkills(tree, `${home}/skills`, report).map((copy) => {
      const targets = fieldsOf(copy).find(({ key }) => key === 'targets')?.value;
      return { ...copy, readers: audienceOf(targets, copy.path, report) };
    });
    const prompts = [
      ...peerPrompts(tree, `${home}/commands`, 'command', report),
      ...peerPrompts(tree, `${home}/agents`, 'subagent', report),
    ];
    return [...rules, ...skills, ...prompts].map((copy) => ({
      ...copy,
      enabled: domain === '' || active.includes(domain),
    }));
  });
}

function translateRule(copy: Copy, keys: Keys, report: Reporter): Copy {
  reportUnusedKeys(keys, ['priority', 'activation', 'targets', 'glob'], copy.path, report);
  const globs = copy.globs.length > 0 ? copy.globs : wordsOf(keys.glob).flatMap(splitGlobs);
  const stated = ACTIVATIONS.find((each) => each === textOf(keys.activation).toLowerCase());
  const implied = copy.globs.length === 0 && globs.length > 0 ? 'glob' : copy.activation;
  return {
    ...copy,
    globs,
    activation: stated ?? implied,
    readers: audienceOf(keys.targets, copy.path, report),
  };
}

/** In ai-rulez, an item's targets are presets or the paths of outputs. */
function audienceOf(targets: unknown, file: string, report: Reporter): string[] | undefined {
  const names = wordsOf(targets).map((name) => {
    const channel = (nativeAt(name) ?? nativeAt(name.replace(/\/?\*.*|\/$/, '')))?.channel;
    return (channel && ownerOf(channel)?.id) ?? name;
  });
  return names.length > 0 ? targetsCalled(names, file, report) : undefined;
}

/** The oldest projects keep their text in the config itself. */
function inlineRules(tree: Tree, path: string, config: Keys, report: Reporter): Copy[] {
  const [file] = path ? tree.files(path) : [];
  const entries = [config.rules, config.sections].flatMap((list) =>
    Array.isArray(list) ? list.map(keysOf) : [],
  );
  return entries.flatMap((entry): Copy[] => {
    const title = textOf(entry.name ?? entry.title);
    const content = trimBlankLines(withLf(textOf(entry.content)));
    if (!file || !content) return [];
    const priority = PRIORITIES.find((each) => each === entry.priority);
    const body = title ? `## ${title}\n\n${content}` : content;
    return [
      ruleCopy(file, {
        name: slugOf(title) || 'rule',
        from: 'peer',
        body,
        priority,
        readers: audienceOf(entry.targets, path, report),
      }),
    ];
  });
}
