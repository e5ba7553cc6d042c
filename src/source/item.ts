import { GLOB_KEYS, parseMarkdown, type MarkdownDocument } from '../formats/front-matter';
import { expandBraces, splitGlobs } from '../formats/globs';
import { firstLine, proseLines } from '../formats/markdown';
import { decode, withLf } from '../formats/text';
import { validate, type Field } from '../formats/yaml';
import type { Activation, Item, ItemRef, Prompt, Rule, SideFile, Skill, TextItem } from '../model/item';
import { SOURCE_FOLDER, baseOf, isSafePath, isUnder } from '../model/paths';
import { didYouMean, unknownWord } from '../model/phrases';
import { InputError, type Problem } from '../model/problem';
import { frontMatterSchema, promptSchema, type FrontMatter } from '../model/schemas';
import { impliedActivation } from '../targets/dialects/common';
import { CHANNELS_IN } from '../targets/lookup';
import { TARGET_IDS } from '../targets/registry';
import { nameError } from './scaffold';
import { readTargetKeys, readTargets, type AddProblem } from './target-keys';

export interface Parsed<T extends Item> {
  item: T;
  problems: Problem[];
}

const OUR_KEYS = Object.keys(frontMatterSchema.entries);
const SKILL_SPEC_KEYS = ['name', 'license', 'compatibility', 'metadata', 'allowed-tools'];

export const LONGEST_SKILL_DESCRIPTION = 1024;

/** `agents` are the ids that an item may name, which a config can add to. */
export function parseText(
  ref: ItemRef,
  bytes: Uint8Array,
  agents: readonly string[] = TARGET_IDS,
): Parsed<TextItem> {
  if (ref.kind === 'rule') return parseRule(ref, bytes, agents);
  return ref.kind === 'skill' ? parseSkill(ref, bytes, [], agents) : parsePrompt(ref, bytes, agents);
}

/** The agent ids to accept when parsing an edited file of `item`: the built-in ones, and any that the item names. */
export function agentsNamedBy({ targets = [], targetKeys }: Item): string[] {
  return [...TARGET_IDS, ...targets, ...Object.keys(targetKeys)];
}

export function parseRule(
  ref: ItemRef,
  bytes: Uint8Array,
  agents: readonly string[] = TARGET_IDS,
): Parsed<Rule> {
  const { common, header, foreign, problems, addProblem, lineOf } = parseCommon(ref, bytes, agents);
  const activation =
    header.activation ??
    impliedActivation({ ...header, alwaysApply: header.alwaysapply, globs: common.globs }) ??
    'always';
  requireTrigger(activation, common, lineOf('activation'));

  if (activation !== 'glob' && common.globs.length > 0) {
    addProblem(
      'info',
      'unused-globs',
      `The globs have no effect, because the activation is "${activation}".`,
      'globs',
    );
  }
  for (const { key } of foreign.filter((field) => field.key.toLowerCase() !== 'name')) {
    const known = [...OUR_KEYS, ...TARGET_IDS];
    const hint = didYouMean(key, known) || ' Put it under an agent\'s key, such as "cursor:".';
    addProblem(
      'warning',
      'unknown-key',
      `No agent gets the unknown key "${key}".${hint}`,
      key,
      unknownWord(key, known),
    );
  }
  if (common.body === '') {
    addProblem('warning', 'empty', 'The rule has no text, so no agent gets it. Write some.');
  }
  const { priority, fallback } = header;
  return { item: Object.assign(common, { kind: 'rule' as const, activation, priority, fallback }), problems };
}

export function parseSkill(
  ref: ItemRef,
  bytes: Uint8Array,
  sideFiles: SideFile[],
  agents: readonly string[] = TARGET_IDS,
): Parsed<Skill> {
  const { common, header, foreign, problems, addProblem } = parseCommon(ref, bytes, agents);
  const text = withLf(decode(bytes).text);
  const { name, ...keys } = Object.fromEntries(foreign.map(({ key, value }) => [skillKeyName(key), value]));
  if (header.trigger !== undefined) keys.trigger = header.trigger;

  if (name !== undefined && name !== ref.name && name !== Number(ref.name)) {
    addProblem(
      'warning',
      'skill-name',
      `Agents get the folder's name, "${ref.name}". Make "name" match it.`,
      'name',
    );
  }
  if (nameError('skill', ref.name)) {
    const message =
      'Some agents skip a skill unless its name is up to 64 lower-case letters, digits and hyphens.';
    addProblem('warning', 'skill-name', `${message} Rename it.`);
  }
  if (common.description === '') {
    addProblem(
      'warning',
      'skill-description',
      'Agents need a description, so the first line stands in. Add one.',
    );
  } else if (common.description.length > LONGEST_SKILL_DESCRIPTION) {
    const message = `Some agents skip a skill whose description is over ${LONGEST_SKILL_DESCRIPTION} characters.`;
    addProblem('warning', 'skill-description', `${message} Shorten it.`, 'description');
  }
  if (header.activation === 'always' || header.alwaysapply) {
    addProblem(
      'warning',
      'not-expressible',
      'No agent has always-on skills. Make this a rule.',
      'activation',
    );
  }

  const manual = header.activation === 'manual' || header['disable-model-invocation'] === true;
  const activation = manual ? 'manual' : common.globs.length > 0 ? 'glob' : 'auto';
  const description = common.description || firstLine(common.body).slice(0, 200) || ref.name;
  return {
    item: Object.assign(common, { kind: 'skill', activation, description, keys, sideFiles, text } as const),
    problems,
  };
}

function parsePrompt(ref: ItemRef, bytes: Uint8Array, agents: readonly string[]): Parsed<Prompt> {
  const { common, header, foreign, problems, addProblem } = parseCommon(ref, bytes, agents);
  const kind = ref.kind === 'command' ? 'command' : 'subagent';
  const isModelled = (key: string): boolean =>
    ['name', 'model', ...(kind === 'subagent' ? ['tools'] : [])].includes(key.toLowerCase());
  const { name, model, tools } = validate(
    promptSchema,
    foreign.filter(({ key }) => isModelled(key)),
  );
  const keys = Object.fromEntries(
    foreign
      .filter(({ key, value }) => !isModelled(key) && value !== null)
      .map(({ key, value }) => [key, value]),
  );
  if (header['disable-model-invocation']) keys['disable-model-invocation'] = true;

  if (common.body === '') {
    addProblem('warning', 'empty', `The ${kind} has no text, so no agent gets it. Write some.`);
  }
  if (common.globs.length > 0 || common.dir !== undefined) {
    addProblem(
      'warning',
      'not-expressible',
      `No agent can limit a ${kind} to some files, so it is offered everywhere.`,
      'globs',
    );
  }
  // Drifted copies of a command need two ids, and are still started by one name.
  const isCalled =
    (kind === 'subagent' || common.drifted !== undefined) &&
    name !== undefined &&
    !nameError('command', name);
  const called = isCalled ? name : ref.name;
  if (name !== undefined && name !== called && name !== baseOf(called)) {
    addProblem(
      'warning',
      'skill-name',
      `Agents get the file's name, "${ref.name}". Make "name" match it.`,
      'name',
    );
  }
  const isUndescribed = kind === 'subagent' && common.description === '';
  if (isUndescribed) {
    addProblem(
      'warning',
      'skill-description',
      'Agents need a description, so the first line stands in. Add one.',
    );
  }
  const description = isUndescribed ? firstLine(common.body).slice(0, 200) || ref.name : common.description;
  const activation = kind === 'command' ? 'manual' : 'auto';
  const text = withLf(decode(bytes).text);
  const item: Prompt = {
    ...common,
    kind,
    called,
    activation,
    description,
    globs: [],
    dir: undefined,
    tools,
    model,
    keys,
    text,
  };
  return { item, problems };
}

function skillKeyName(key: string): string {
  return SKILL_SPEC_KEYS.includes(key.toLowerCase()) ? key.toLowerCase() : key;
}

interface Common {
  common: Omit<Item, 'kind' | 'activation'>;
  header: FrontMatter;
  /** The fields that are neither ours nor a target's. */
  foreign: Field[];
  problems: Problem[];
  addProblem: AddProblem;
  lineOf: (key: string) => number;
}

function parseCommon(ref: ItemRef, bytes: Uint8Array, agents: readonly string[]): Common {
  const document = parseMarkdown(decode(bytes).text);
  refuseMergeConflict(document);
  const fields = withGlobKeysMerged(document.fields);
  const isIn = (names: readonly string[], { key }: Field): boolean => names.includes(key.toLowerCase());
  const lineOf = (key: string): number => fields.find((field) => field.key.toLowerCase() === key)?.line ?? 1;
  const problems: Problem[] = [];
  const addProblem: AddProblem = (severity, code, message, key = '', word) => {
    problems.push({
      severity,
      code,
      file: ref.file,
      line: lineOf(key.toLowerCase()),
      message,
      items: [ref.id],
      word,
    });
  };

  const header = validate(frontMatterSchema, fields);
  // The fields of `ref` are spelled out, because spreading into a larger object takes longer than all the parsing.
  const common = {
    id: ref.id,
    kind: ref.kind,
    name: ref.name,
    file: ref.file,
    description: header.description,
    globs: readGlobs(header.globs, lineOf('globs')),
    dir: readDir(header.dir, lineOf('dir')),
    targets: readTargets(header.targets, lineOf('targets'), addProblem, agents),
    tags: header.tags,
    enabled: header.enabled,
    drifted: header.drifted,
    targetKeys: readTargetKeys(fields.filter((field) => isIn(agents, field))),
    body: document.body,
  };
  const foreign = fields.filter((field) => !isIn(OUR_KEYS, field) && !isIn(agents, field));
  return { common, header, foreign, problems, addProblem, lineOf };
}

function withGlobKeysMerged(fields: Field[]): Field[] {
  const globFields = fields.filter(({ key }) => GLOB_KEYS.includes(key.toLowerCase()));
  const [first] = globFields;
  if (!first) return fields;
  const value = globFields.flatMap((field) => field.value ?? []).flat();
  return [
    ...fields.filter((field) => !globFields.includes(field)),
    { key: 'globs', value, line: first.line },
  ];
}

function refuseMergeConflict({ body, bodyLine }: MarkdownDocument): void {
  if (!body.includes('<<<<<<< ')) return;
  const lines = proseLines(body);
  const start = lines.findIndex((line) => line.startsWith('<<<<<<< '));
  if (start >= 0 && lines.some((line) => line.startsWith('>>>>>>> '))) {
    throw new InputError(
      'merge-conflict',
      'A git merge conflict is still open here. Resolve it.',
      bodyLine + start,
    );
  }
}

function requireTrigger(
  activation: Activation,
  { globs, description }: Common['common'],
  line: number,
): void {
  if (activation === 'glob' && globs.length === 0) {
    throw new InputError(
      'no-globs',
      'A "glob" rule needs globs. Add "globs", or change the activation.',
      line,
    );
  }
  if (activation === 'auto' && description === '') {
    const message = 'The model picks an "auto" rule by its description. Add "description".';
    throw new InputError('no-description', message, line);
  }
}

function readGlobs(entries: string[], line: number): string[] {
  const globs = [...new Set(entries.flatMap(splitGlobs))];
  try {
    expandBraces(globs);
  } catch (error) {
    throw new InputError('too-large', (error as Error).message, line);
  }
  return globs;
}

function readDir(written: string | undefined, line: number): string | undefined {
  const dir = written?.replaceAll('\\', '/').replace(/^(\.(\/|$))+|(?<=.)\/+$/g, '');
  if (!dir) return undefined;
  const isAgentsFolder = CHANNELS_IN.project.some(({ path }) => isUnder(dir, path));
  if (isSafePath(dir) && !isAgentsFolder && !dir.toLowerCase().split('/').includes(SOURCE_FOLDER)) return dir;
  const message = '"dir" must be a folder of your code inside the workspace, such as packages/api.';
  throw new InputError('bad-dir', message, line);
}
