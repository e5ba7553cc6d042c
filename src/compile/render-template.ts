import { rootGlobsOf } from '../formats/globs';
import { parseJson } from '../formats/settings/json-tree';
import type { Template } from '../model/config';
import { KINDS, KIND_FOLDERS, isFor, isSingle, type Item, type Keys, type Kind } from '../model/item';
import type { FileOutput } from '../model/output';
import { CONFIG_FILE, baseOf } from '../model/paths';
import { InputError, type Problem } from '../model/problem';
import { outputPathError } from '../source/custom-targets';
import { ignorePatterns } from '../targets/dialects/ignore';
import type { Target } from '../targets/types';
import type * as Liquid from './liquid';
import { gapProblems } from './warnings';

interface Templated {
  files: FileOutput[];
  problems: Problem[];
}

/** Stands in for the item's id, for a file that a template makes from no item at all. */
const itemIdOf = ({ id }: Target): string => `custom-${id}`;

/** What a template sees of an item. A missing value is null, so that asking for it is no error. */
function viewOf(item: Item, target: string): Keys {
  const { id, kind, name, file, description, activation, tags, body, dir } = item;
  const common = {
    id,
    kind,
    name,
    basename: baseOf(name),
    file,
    description,
    activation,
    tags,
    body,
    dir,
    globs: rootGlobsOf(item),
  };
  const blank = {
    priority: null,
    tools: null,
    model: null,
    command: null,
    url: null,
    cwd: null,
    matcher: null,
    timeout: null,
  };
  const keys = { ...('keys' in item && item.keys), ...item.targetKeys[target] };
  const all = { ...blank, ...common, ...particularsOf(item), keys };
  return Object.fromEntries(Object.entries(all).map(([key, value]) => [key, (value as unknown) ?? null]));
}

function particularsOf(item: Item): object {
  switch (item.kind) {
    case 'rule':
      return { priority: item.priority };
    case 'command':
    case 'subagent':
      return { tools: item.tools, model: item.model };
    case 'mcp':
      return item.server;
    case 'hook':
      return item.hook;
    case 'permissions':
      return item.lists;
    case 'ignore':
      return { patterns: ignorePatterns(item) };
    default:
      return {};
  }
}

/** `claim` throws when another output has one of the paths. */
export function renderTemplates(
  target: Target,
  selected: Item[],
  claim: (files: FileOutput[]) => void,
): Templated {
  const items = selected.filter((item) => isFor(item, target.id));
  const views = new Map(items.map((item) => [item, viewOf(item, target.id)]));
  const ofKind = (kind: Kind): Keys[] =>
    [...views].filter(([item]) => item.kind === kind).map(([, view]) => view);
  const empty = { allow: [], ask: [], deny: [], patterns: [], body: '' };
  const context = {
    items: [...views.values()],
    ...Object.fromEntries(
      KINDS.map((kind) => [KIND_FOLDERS[kind], isSingle(kind) ? (ofKind(kind)[0] ?? empty) : ofKind(kind)]),
    ),
  };

  const result: Templated = { files: [], problems: [] };
  const used = new Set<Kind>();
  for (const template of target.templates ?? []) {
    try {
      const { files, kinds } = render(template, target, views, context);
      atLine(template.lines.path, () => claim(files));
      result.files.push(...files);
      for (const kind of kinds) used.add(kind);
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      result.problems.push(error.inFile(CONFIG_FILE));
    }
  }
  const unused =
    target.reads.length > 0 || result.problems.length > 0 ? [] : items.filter(({ kind }) => !used.has(kind));
  const gap = {
    severity: 'info',
    text: 'cannot get this, because none of its templates uses this kind.',
  } as const;
  return {
    ...result,
    problems: [...result.problems, ...unused.flatMap((item) => gapProblems(item, [{ target, gap }]))],
  };
}

function atLine(line: number, work: () => unknown): void {
  try {
    work();
  } catch (error) {
    throw error instanceof InputError ? new InputError(error.code, error.message, line) : error;
  }
}

function render(
  template: Template,
  target: Target,
  views: Map<Item, Keys>,
  context: Keys,
): { files: FileOutput[]; kinds: Kind[] } {
  // Liquid is large, and few projects use it.
  const { compileTemplate } = require('./liquid') as typeof Liquid;
  const { each, lines } = template;
  const name = compileTemplate(template.path, lines.path);
  const content = compileTemplate(template.template, lines.template);
  const kinds = each
    ? [each]
    : KINDS.filter(
        (kind) => content.variables.includes('items') || content.variables.includes(KIND_FOLDERS[kind]),
      );
  const items = [...views.keys()].filter(({ kind }) => kinds.includes(kind));

  const fileOf = ([first, ...others]: Item[], seen: Keys): FileOutput[] => {
    const text = content.render(seen);
    // A template leaves an item out by giving no text for it.
    if (text.trim() === '') return [];
    const path = name.render(seen).trim().replace(/^\.\//, '');
    const error = outputPathError(path);
    if (error) throw new InputError('bad-template', error, lines.path);
    if (path.endsWith('.json')) requireJson(text, path, lines.template);
    return [
      {
        format: 'file',
        path,
        item: first?.id ?? itemIdOf(target),
        sharedWith: others.map(({ id }) => id),
        bytes: Buffer.from(text),
        isTemplated: true,
      },
    ];
  };
  const files = each
    ? items.flatMap((item) => fileOf([item], { ...context, item: views.get(item) }))
    : fileOf(items, context);
  return { files, kinds };
}

function requireJson(text: string, path: string, line: number): void {
  try {
    parseJson(text);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const message = `Line ${error.line} of ${path} would not be valid JSON. Put "| json" after each value, and check the commas.`;
    throw new InputError('bad-template', message, line);
  }
}
