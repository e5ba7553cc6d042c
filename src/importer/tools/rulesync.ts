import { matchesEverything } from '../../formats/globs';
import { dataOf, isKeys, keysOf } from '../../formats/yaml';
import type { Activation, Keys } from '../../model/item';
import { ACTIVATION_KEYS, impliedActivation, textOf } from '../../targets/dialects/common';
import { PERSONAL, type Copy, type Reporter } from '../copy';
import { fieldsOf } from '../skills';
import {
  markdownIn,
  peerRule,
  peerSkills,
  readConfig,
  reportOtherKinds,
  reportUnusedKeys,
  targetCalled,
  targetsCalled,
  wordsOf,
  type Peer,
} from './common';
import { RULESYNC_HOOKS, RULESYNC_PERMISSIONS, USUAL_SERVERS, peerEntries, peerPrompts } from './other-kinds';

const FOLDER = '.rulesync';
/** The agents that "*" stands for. Taking all that we know would fill the project with files that nobody reads. */
const WILDCARD_TARGETS =
  'claude codex cursor copilot gemini cline windsurf opencode qwen continue agents-md'.split(' ');
const INCLUSIONS: Record<string, Activation> = {
  always: 'always',
  fileMatch: 'glob',
  auto: 'auto',
  manual: 'manual',
};

export const rulesync: Peer = {
  id: 'rulesync',
  name: 'rulesync',
  detectPaths: [FOLDER],
  read(tree, report) {
    if (!tree.exists(FOLDER)) return undefined;
    reportOtherKinds(tree, FOLDER, ['checks'], report);
    const { path = '', config = {} } = readConfig(tree, ['rulesync.jsonc', 'rulesync.json'], report) ?? {};
    const names = isKeys(config.targets) ? Object.keys(config.targets) : wordsOf(config.targets);

    const rules = markdownIn(tree, `${FOLDER}/rules`, report).flatMap((file) => {
      const { copy, keys } = peerRule({ ...file, name: file.name.replace(/^\.curated\//, '') });
      if (keys.localRoot === true) report('info', copy.path, PERSONAL);
      return keys.localRoot === true ? [] : [translateRule(copy, keys, report)];
    });
    const skills = peerSkills(tree, `${FOLDER}/skills`, report).map((copy) => translateSkill(copy, report));
    const prompts = (['command', 'subagent'] as const).flatMap((kind) =>
      peerPrompts(tree, `${FOLDER}/${kind}s`, kind, report),
    );
    const json = (name: string): string[] => [`${FOLDER}/${name}.jsonc`, `${FOLDER}/${name}.json`];
    const entries = [
      ...peerEntries(tree, json('mcp'), 'mcp', USUAL_SERVERS, report),
      ...peerEntries(tree, json('hooks'), 'hook', RULESYNC_HOOKS, report),
      ...peerEntries(tree, json('permissions'), 'permissions', RULESYNC_PERMISSIONS, report),
      ...peerEntries(tree, [`${FOLDER}/.aiignore`, '.rulesyncignore'], 'ignore', {}, report),
    ];
    const all = [...rules, ...skills, ...prompts];
    // Downloaded copies give way to a local item of the same name.
    const isHidden = (copy: Copy): boolean =>
      copy.path.includes('/.curated/') &&
      all.some((other) => other !== copy && other.kind === copy.kind && other.name === copy.name);
    return {
      copies: all.filter((copy) => !isHidden(copy)),
      entries,
      targets: targetsCalled(names, path, report) ?? WILDCARD_TARGETS,
    };
  },
};

function toolBlocks(keys: Keys, isKept: (key: string) => boolean): Record<string, Keys> {
  const blocks = Object.entries(keys).flatMap(([tool, block]) => {
    const kept = Object.entries(keysOf(block)).filter(([key]) => isKept(key));
    const id = targetCalled(tool);
    return id && kept.length > 0 ? [[id, Object.fromEntries(kept)] as const] : [];
  });
  return Object.fromEntries(blocks);
}

function audienceOf({ path }: Copy, keys: Keys, report: Reporter): string[] | undefined {
  return keys.targets === undefined ? undefined : targetsCalled(wordsOf(keys.targets), path, report);
}

/** rulesync has no key for an activation, so the activation is read from a rule's keys for single agents. */
function translateRule(copy: Copy, keys: Keys, report: Reporter): Copy {
  const blocks = Object.values(keys).filter(isKeys);
  const inBlocks = (key: string): unknown => blocks.find((block) => block[key] !== undefined)?.[key];
  const written = copy.globs.length > 0 ? copy.globs : wordsOf(inBlocks('globs') ?? inBlocks('paths'));
  const globs = written.some(matchesEverything) ? [] : written;
  const description = copy.description || textOf(inBlocks('description'));
  const always = inBlocks('alwaysApply');
  const cues = {
    alwaysApply: typeof always === 'boolean' ? always : undefined,
    trigger: textOf(inBlocks('trigger')),
    description,
    globs,
  };
  const stated = impliedActivation(cues) ?? INCLUSIONS[textOf(inBlocks('inclusion'))];
  const isAlways =
    keys.root === true ||
    (written.length > 0 && globs.length === 0) ||
    (stated === 'glob' && globs.length === 0);
  const dir = textOf(inBlocks('subprojectPath')).replace(/^auto$/, '');

  reportUnusedKeys(
    keys,
    ['root', 'localRoot', 'targets', ...Object.keys(keys).filter(targetCalled)],
    copy.path,
    report,
  );
  return {
    ...copy,
    description,
    globs,
    activation: isAlways ? 'always' : (stated ?? 'always'),
    // rulesync's globs start at the root, even in a subproject.
    dir: globs.length === 0 && dir ? dir : undefined,
    priority: keys.root === true ? 'high' : undefined,
    readers: audienceOf(copy, keys, report),
    targetKeys: toolBlocks(
      keys,
      (key) => !ACTIVATION_KEYS.includes(key.toLowerCase()) && key !== 'subprojectPath',
    ),
  };
}

function translateSkill(copy: Copy, report: Reporter): Copy {
  const keys = dataOf(fieldsOf(copy));
  const peerKeys = ['targets', ...Object.keys(keys).filter((key) => isKeys(keys[key]) && key !== 'metadata')];
  reportUnusedKeys(
    Object.fromEntries(peerKeys.filter((key) => !targetCalled(key)).map((key) => [key, true])),
    ['targets'],
    copy.path,
    report,
  );
  return {
    ...copy,
    peerKeys,
    readers: audienceOf(copy, keys, report),
    targetKeys: toolBlocks(keys, () => true),
  };
}
