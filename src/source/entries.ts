import * as v from 'valibot';
import { isNode, isScalar, visit, type Document } from 'yaml';
import { EFFECTS, PERMISSION_RULE, hookSchema, permissionsSchema, serverSchema } from '../model/entries';
import type { HookSpec, ServerSpec } from '../model/entries';
import {
  isSingle,
  type BrokenItem,
  type Entry,
  type EntryKind,
  type ItemRef,
  type Keys,
} from '../model/item';
import { InputError, type Problem } from '../model/problem';
import { commonKeys } from '../model/schemas';
import { didYouMean } from '../model/wording';
import { eventCalled } from '../targets/dialects/hooks';
import { unknownTargetMessage } from '../targets/records';
import { readTargetKeys, readTargets, type Note } from './audience';
import { ENTRY_LISTS, nameFault, refOf } from './scaffold';
import { secretsIn, withoutSecrets, type Secret } from './secrets';
import { decode, trimBlankLines, withLf } from './text';
import { isKeys, parseMapping, validate, type Field, type Mapping } from './yaml';

export interface ParsedEntries {
  items: Entry[];
  broken: BrokenItem[];
  problems: Problem[];
}

/** One entry as it is written. */
interface Written {
  ref: ItemRef;
  fields: Field[];
  /** The line of a key inside it. */
  lineOf: (...key: (string | number)[]) => number;
  agents: readonly string[];
  note: Note;
}

/** The ignore list has no keys, so a comment switches it off. */
export const IGNORE_OFF = /^#\s*enabled:\s*(false|no|off)[ \t]*(\r\n|\r|\n|$)/im;

/** One bad entry leaves the others alone. Throws only when the whole file cannot be read. */
export function parseEntries(
  kind: EntryKind,
  file: string,
  bytes: Uint8Array,
  agents: readonly string[],
): ParsedEntries {
  const text = withLf(decode(bytes).text);
  const parsed: ParsedEntries = { items: [], broken: [], problems: [] };
  if (kind === 'ignore') return { ...parsed, items: [ignoreList({ ...refOf(kind, kind), file }, text)] };

  const mapping = parseMapping(quoteVariables(text));
  keepScalarsAsWritten(mapping.document);
  for (const [name, path] of entriesOf(kind, mapping, file, parsed.problems)) {
    const lineOf: Written['lineOf'] = (...key) => mapping.lineAt([...path, ...key]);
    const ref = { ...refOf(kind, name), file, line: lineOf() };
    const note: Note = (severity, code, message, key = '') => {
      parsed.problems.push({ severity, code, file, line: lineOf(key), message, items: [ref.id] });
    };
    try {
      const fields = fieldsAt(mapping, path, ref, lineOf);
      parsed.items.push(PARSERS[kind]({ ref, fields, lineOf, agents, note }));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const line = Math.max(error.line, ref.line);
      parsed.broken.push({ ...ref, error: { ...error.inFile(file), line, items: [ref.id] } });
    }
  }
  return parsed;
}

/** Throws what is wrong with that one entry. */
export function parseEntry(
  { kind, name, file = '' }: Pick<ItemRef, 'kind' | 'name'> & { file?: string },
  bytes: Uint8Array | undefined,
  agents: readonly string[],
): Entry {
  const { items, broken } = parseEntries(kind as EntryKind, file, bytes ?? new Uint8Array(), agents);
  const item = items.find((each) => each.name === name);
  if (item) return item;
  const { code = 'bad-value', message = `There is no "${name}".` } =
    broken.find((each) => each.name === name)?.error ?? {};
  throw new InputError(code, message);
}

/** A server as it is written, secrets and all. */
export function serverFrom(keys: Keys): ServerSpec {
  const fields = Object.entries(keys).map(([key, value]) => ({ key, value, line: 1 }));
  return serverOf(validate(serverSchema, fields), () => 1);
}

/** In `{ TOKEN: ${TOKEN} }`, YAML would take the variable's braces for its own. Lines keep their numbers. */
export function quoteVariables(yaml: string): string {
  const quoteInFlow = (flow: string): string =>
    flow.replace(
      /"(?:[^"\\]|\\.)*"|'[^']*'|((?:[^\s,[\]{}"':]|:(?! )|(?<=\w) (?=\S))*?\$\{[^}]*\}(?:\$\{[^}]*\}|[^\s,[\]{}])*)/g,
      (found, bare) => (bare ? JSON.stringify(bare) : found),
    );
  return yaml.replace(/^(\s*[\w.-]+: +)([[{].*\$\{.*)$/gm, (_line, key: string, flow: string) =>
    /^\s*command:/.test(key) ? key + flow : key + quoteInFlow(flow),
  );
}

/** `1.10` and `010` are arguments here, not numbers. */
function keepScalarsAsWritten(document: Document): void {
  visit(document, {
    Scalar(_key, node) {
      const isChanged = typeof node.value === 'number' && String(node.value) !== node.source;
      if (isChanged && !/^\d+\.0$/.test(node.source ?? '')) node.value = node.source;
    },
  });
}

/** The name of each entry, and the keys that lead to it. */
function entriesOf(
  kind: EntryKind,
  mapping: Mapping,
  file: string,
  problems: Problem[],
): [string, string[]][] {
  if (isSingle(kind)) return [[kind, []]];
  const wanted = ENTRY_LISTS[kind];
  const list = listField(kind, mapping.fields);
  for (const { key, line } of mapping.fields.filter((field) => field !== list && field.key !== 'version')) {
    const message = `"${key}" is not under "${wanted}:", so no agent gets it. Indent it below that key.`;
    // With the list's own key mistyped, going on would take every entry away from the agents.
    if (!list) throw new InputError('bad-key', message, line);
    problems.push({ severity: 'warning', code: 'unknown-key', file, line, message });
  }
  if (!list || list.value === null) return [];
  if (!isKeys(list.value)) {
    throw new InputError(
      'bad-value',
      `"${list.key}" must map names to entries, as in "name: {...}".`,
      list.line,
    );
  }
  return Object.keys(list.value).map((name) => [name, [list.key, name]]);
}

/** A pasted `mcpServers` is understood too. */
export function listField(kind: keyof typeof ENTRY_LISTS, fields: Field[]): Field | undefined {
  return fields.find(({ key }) => key.toLowerCase().replace(/^mcp_?/, '') === ENTRY_LISTS[kind]);
}

function fieldsAt({ document }: Mapping, path: string[], ref: ItemRef, lineOf: Written['lineOf']): Field[] {
  const fault = nameFault(ref.kind, ref.name);
  if (fault) throw new InputError('bad-name', `"${ref.name}" will not do. ${fault}`);
  const node: unknown = path.length > 0 ? document.getIn(path, true) : document.contents;
  const isEmpty = !isNode(node) || (isScalar(node) && node.value === null);
  const value: unknown = isEmpty ? {} : node.toJS(document);
  if (!isKeys(value)) {
    throw new InputError('bad-value', `"${ref.name}" must hold keys, indented below it.`);
  }
  return Object.entries(value).map(([key, inner]) => ({ key, value: inner, line: lineOf(key) }));
}

type Common = v.InferOutput<v.ObjectSchema<typeof commonKeys, undefined>>;
type Base = Omit<Entry, 'kind'>;

const BLANK = {
  activation: 'always',
  globs: [],
  targetKeys: {},
  tags: [],
  description: '',
  body: '',
} satisfies Partial<Base>;

function baseOf({ ref, fields, lineOf, agents, note }: Written, header: Common, known: string[]): Base {
  const ofAgents = fields.filter(({ key }) => agents.includes(key.toLowerCase()));
  for (const { key } of fields.filter((field) => !ofAgents.includes(field))) {
    if (known.includes(key.toLowerCase())) continue;
    const hint = didYouMean(key, known) || ' Put it under an agent\'s key, such as "claude:".';
    note('warning', 'unknown-key', `No agent gets the unknown key "${key}".${hint}`, key);
  }
  const targetKeys = readTargetKeys(ofAgents);
  refuseSecrets(secretsIn(targetKeys), lineOf);
  const { description, tags, enabled } = header;
  const targets = readTargets(header.targets, lineOf('targets'), note, agents);
  return { ...ref, ...BLANK, description, tags, enabled, targets, targetKeys };
}

/** The message never repeats the secret, because it ends up in CI logs. */
function refuseSecrets([secret]: Secret[], lineOf: Written['lineOf']): void {
  if (!secret) return;
  const { key, variable } = secret;
  const cause = `"${key.join('.')}" holds a literal secret, which would be committed.`;
  const wayOut = `Write \${${variable}} in its place, and set that variable in your environment.`;
  throw new InputError('secret', `${cause} ${wayOut}`, lineOf(...key));
}

const PARSERS: Record<Exclude<EntryKind, 'ignore'>, (written: Written) => Entry> = {
  mcp(written) {
    const header = validate(serverSchema, written.fields.map(asTransport));
    const server = serverOf(header, written.lineOf);
    refuseSecrets(withoutSecrets(written.ref.name, server).secrets, written.lineOf);
    return {
      ...baseOf(written, header, [...Object.keys(serverSchema.entries), 'type']),
      kind: 'mcp',
      server,
    };
  },

  hook(written) {
    const { event, matcher, command, timeout, ...header } = validate(hookSchema, written.fields);
    const hook: HookSpec = {
      event: eventCalled(event, written.lineOf('event')),
      matcher: matcher?.join('|').replace(/^\.?\*$/, '') || undefined,
      command,
      timeout,
    };
    if (command === '') {
      throw new InputError('bad-value', '"command" is empty. Name what to run.', written.lineOf('command'));
    }
    refuseSecrets(
      secretsIn({ command }).map((secret) => ({ ...secret, variable: 'TOKEN' })),
      written.lineOf,
    );
    return { ...baseOf(written, header, Object.keys(hookSchema.entries)), kind: 'hook', hook };
  },

  permissions(written) {
    const known = [...Object.keys(permissionsSchema.entries), 'version'];
    // A mistyped "deny" must not quietly drop the denies and keep the allows.
    const stray = written.fields.find(({ key }) => !known.includes(key.toLowerCase()));
    if (stray) {
      const hint = didYouMean(stray.key, known) || ' Use "allow", "ask" and "deny".';
      throw new InputError('bad-key', `The key "${stray.key}" is unknown.${hint}`, stray.line);
    }
    const { allow, ask, deny, ...header } = validate(permissionsSchema, written.fields);
    const lists = { allow, ask, deny };
    for (const effect of EFFECTS) {
      const index = lists[effect].findIndex((rule) => !PERMISSION_RULE.test(rule));
      if (index >= 0) {
        const message = `"${lists[effect][index] ?? ''}" is no rule. Write a tool, or Tool(pattern), such as "Bash(git push *)" or "Read(.env)".`;
        throw new InputError('bad-value', message, written.lineOf(effect, index));
      }
      lists[effect] = [...new Set(lists[effect])];
    }
    return { ...baseOf(written, header, known), kind: 'permissions', lists };
  },

  settings(written) {
    const { ref, fields, agents, lineOf } = written;
    if (!agents.includes(ref.name)) throw new InputError('unknown-target', unknownTargetMessage(ref.name));
    const isOurs = ({ key }: Field): boolean => key in commonKeys && key !== 'targets';
    const { description, tags, enabled } = validate(v.object(commonKeys), fields.filter(isOurs));
    const keys: Keys = Object.fromEntries(
      fields.filter((field) => !isOurs(field)).map(({ key, value }) => [key, value]),
    );
    refuseSecrets(secretsIn(keys), lineOf);
    return { ...ref, ...BLANK, description, tags, enabled, targets: [ref.name], kind: 'settings', keys };
  },
};

/** Agents' own files say `type`, and people paste from them. */
function asTransport(field: Field): Field {
  if (!/^(type|transport)$/i.test(field.key)) return field;
  const { value } = field;
  return {
    ...field,
    key: 'transport',
    value: typeof value === 'string' ? value.replace(/^streamable.?http$/i, 'http') : value,
  };
}

function serverOf(header: v.InferOutput<typeof serverSchema>, lineOf: Written['lineOf']): ServerSpec {
  const { command, args, env, cwd, url, headers, transport = url ? 'http' : 'stdio' } = header;
  if (Boolean(command) === Boolean(url)) {
    throw new InputError('bad-value', 'A server needs either "command" or "url". Give one of them.');
  }
  const misplaced = Object.entries(command ? { headers } : { args, env, cwd }).find(
    ([, value]) => Object.keys(value ?? {}).length > 0,
  );
  const key = misplaced?.[0] ?? (Boolean(command) === (transport === 'stdio') ? undefined : 'transport');
  if (key) {
    const message = `This "${key}" does not fit a server with a "${command ? 'command' : 'url'}". Remove it.`;
    throw new InputError('bad-value', message, lineOf(key));
  }
  return { transport, command, args, env, cwd, url, headers };
}

function ignoreList(ref: ItemRef, text: string): Entry {
  const conflict = text.split('\n').findIndex((line) => line.startsWith('<<<<<<< '));
  if (conflict >= 0) {
    throw new InputError(
      'merge-conflict',
      'A git merge conflict is still open here. Resolve it.',
      conflict + 1,
    );
  }
  const body = trimBlankLines(text.replace(IGNORE_OFF, ''));
  return { ...ref, ...BLANK, kind: 'ignore', enabled: !IGNORE_OFF.test(text), body };
}
