import { distance } from 'fastest-levenshtein';
import * as v from 'valibot';
import { isPair, parseDocument, visit, type Document } from 'yaml';
import { FORMAT_VERSION } from '../model/config';
import type { HookSpec, ServerSpec } from '../model/entries';
import { EFFECTS, PERMISSION_RULE, hookSchema, permissionsSchema, serverSchema } from '../model/entries';
import {
  isSingle,
  type BrokenItem,
  type Entry,
  type EntryKind,
  type ItemRef,
  type Keys,
} from '../model/item';
import { LIMITS } from '../model/limits';
import { InputError, type Problem } from '../model/problem';
import { commonKeys } from '../model/schemas';
import { didYouMean } from '../model/wording';
import { eventCalled } from '../targets/dialects/hooks';
import { unknownTargetMessage } from '../targets/records';
import { TOOLS } from '../targets/tools';
import { readTargetKeys, readTargets, type Note } from './audience';
import { newerFormat } from './config';
import { ENTRY_LISTS, nameFault, refOf } from './scaffold';
import { secretsIn } from './secrets';
import { isSuppressed } from './suppression';
import { decode, trimBlankLines, withLf } from './text';
import { dataOf, isKeys, parseMapping, validate, valueAt, type Field, type Mapping } from './yaml';

interface ParsedEntries {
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
  // Each entry is compared with all others in an agent's settings.
  if ((text.match(kind === 'ignore' ? /^\S/gm : /^ *- |^ {1,4}[\w"']|,/gm)?.length ?? 0) > LIMITS.entries) {
    throw new InputError(
      'too-large',
      `The file is over the limit of ${LIMITS.entries} entries. Use wildcards, or remove some.`,
    );
  }
  const parsed: ParsedEntries = { items: [], broken: [], problems: [] };
  if (kind === 'ignore') return { ...parsed, items: [ignoreList({ ...refOf(kind, kind), file }, text)] };

  const mapping = parseMapping(quoteVariables(text));
  const version = mapping.fields.find(({ key }) => key === 'version');
  if (Number(version?.value) > FORMAT_VERSION) throw newerFormat(Number(version?.value), version?.line ?? 1);
  if (kind === 'mcp') keepArgumentsAsWritten(mapping.document);
  const data: unknown = mapping.document.toJS();
  const lines = text.split('\n');
  for (const [name, path] of entriesOf(kind, mapping, file, parsed.problems)) {
    const lineOf: Written['lineOf'] = (...key) => mapping.lineAt([...path, ...key]);
    const ref = { ...refOf(kind, name), file, line: lineOf() };
    const note: Note = (severity, code, message, key = '') => {
      parsed.problems.push({ severity, code, file, line: lineOf(key), message, items: [ref.id] });
    };
    try {
      const fields = fieldsAt(valueAt(data, path) ?? {}, ref, lineOf);
      refuseSecrets(dataOf(fields), ref, lineOf, lines);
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

/** In `{ TOKEN: ${TOKEN} }`, YAML takes the variable's braces for its own. Only a line that it rejects is mended. */
export function quoteVariables(yaml: string): string {
  const [error] = yaml.includes('${') ? parseDocument(yaml, { prettyErrors: false }).errors : [];
  if (!error) return yaml;
  const start = yaml.lastIndexOf('\n', error.pos[0] - 1) + 1;
  const mended = yaml
    .slice(start)
    .replace(/^.*/, (line) =>
      line.replace(
        /"(?:[^"\\]|\\.)*"|'[^']*'|(?<=[[{,:] *)(?! )((?:[^,[\]{}"':]|:(?! ))*?\$\{[^}]*\}(?:\$\{[^}]*\}|[^\s,[\]{}])*)/g,
        (found, bare?: string) => (bare ? JSON.stringify(bare) : found),
      ),
    );
  return mended === yaml.slice(start) ? yaml : quoteVariables(yaml.slice(0, start) + mended);
}

/** What a server is started with is text, so `1.10` and `010` stay as they are written. */
function keepArgumentsAsWritten(document: Document): void {
  visit(document, {
    Scalar(_key, node, above) {
      const isArgument = above.some(
        (parent) => isPair(parent) && /^(args|env|headers)$/.test(String(parent.key)),
      );
      if (isArgument && typeof node.value === 'number') node.value = node.source;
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

function fieldsAt(value: unknown, ref: ItemRef, lineOf: Written['lineOf']): Field[] {
  const fault = nameFault(ref.kind, ref.name);
  if (fault) throw new InputError('bad-name', `"${ref.name}" will not do. ${fault}`);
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
  const { description, tags, enabled } = header;
  const targets = readTargets(header.targets, lineOf('targets'), note, agents);
  return { ...ref, ...BLANK, description, tags, enabled, targets, targetKeys };
}

/** The message never repeats the secret, because it ends up in CI logs. */
function refuseSecrets(keys: Keys, { name }: ItemRef, lineOf: Written['lineOf'], lines: string[]): void {
  const secret = secretsIn(keys, name).find(({ key }) => !isSuppressed('secret', lineOf(...key), lines));
  if (!secret) return;
  const cause = `"${secret.key.join('.')}" holds a literal secret, which would be committed.`;
  const wayOut = `Write \${${secret.variable}} in its place, and set that variable in your environment.`;
  throw new InputError(
    'secret',
    `${cause} ${wayOut} If it is none, end the line with "# ruledeck-disable-line secret".`,
    lineOf(...secret.key),
  );
}

const PARSERS: Record<Exclude<EntryKind, 'ignore'>, (written: Written) => Entry> = {
  mcp(written) {
    const header = validate(serverSchema, written.fields.map(inOurWords));
    const server = serverOf(header, written.lineOf);
    return {
      ...baseOf(written, header, [...Object.keys(serverSchema.entries), 'type', 'disabled']),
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
      for (const [at, rule] of lists[effect].entries()) {
        const tool = PERMISSION_RULE.exec(rule)?.[1] ?? '';
        const meant = TOOLS.find(
          (known) => known !== tool && distance(known.toLowerCase(), tool.toLowerCase()) <= 1,
        );
        if (meant && !TOOLS.includes(tool)) {
          throw new InputError(
            'bad-value',
            `No agent has a tool "${tool}". Did you mean "${meant}"?`,
            written.lineOf(effect, at),
          );
        }
      }
      lists[effect] = [...new Set(lists[effect])];
    }
    return { ...baseOf(written, header, known), kind: 'permissions', lists };
  },

  settings(written) {
    const { ref, fields, agents } = written;
    if (!agents.includes(ref.name)) throw new InputError('unknown-target', unknownTargetMessage(ref.name));
    const isOurs = ({ key }: Field): boolean => key in commonKeys && key !== 'targets';
    const { description, tags, enabled } = validate(v.object(commonKeys), fields.filter(isOurs));
    const keys: Keys = Object.fromEntries(
      fields.filter((field) => !isOurs(field)).map(({ key, value }) => [key, value]),
    );
    return { ...ref, ...BLANK, description, tags, enabled, targets: [ref.name], kind: 'settings', keys };
  },
};

/** Agents' own files say `type` and `disabled`, and people paste from them. */
function inOurWords(field: Field): Field {
  if (field.key === 'disabled') return { ...field, key: 'enabled', value: field.value !== true };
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
