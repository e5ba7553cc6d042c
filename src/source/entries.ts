import { isPair, parseDocument, visit, type Document } from 'yaml';
import { decode, withLf } from '../formats/text';
import { dataOf, isKeys, parseMapping, valueAt, type Field, type Mapping } from '../formats/yaml';
import { FORMAT_VERSION } from '../model/config';
import {
  isSingle,
  type BrokenItem,
  type Entry,
  type EntryKind,
  type ItemRef,
  type Keys,
} from '../model/item';
import { LIMITS } from '../model/limits';
import { InputError, warning, type Problem } from '../model/problem';
import { newerFormat } from './config';
import { PARSERS, ignoreList, type Written } from './entry-kinds';
import { ENTRY_LISTS, nameError, refOf } from './scaffold';
import { secretsIn } from './secrets';
import { isSuppressed } from './suppression';
import type { AddProblem } from './target-keys';

// Reads a source file that holds several items.

interface ParsedEntries {
  items: Entry[];
  broken: BrokenItem[];
  problems: Problem[];
}

/**
 * Parses each entry by itself, so a bad one leaves the others alone. Throws only when the whole file cannot be read.
 */
export function parseEntries(
  kind: EntryKind,
  file: string,
  bytes: Uint8Array,
  agents: readonly string[],
): ParsedEntries {
  const text = withLf(decode(bytes).text);
  // The number of entries is limited, because each is compared with all others in an agent's settings.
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
    const addProblem: AddProblem = (severity, code, message, key = '', word) => {
      parsed.problems.push({ severity, code, file, line: lineOf(key), message, items: [ref.id], word });
    };
    try {
      const fields = fieldsAt(valueAt(data, path) ?? {}, ref, lineOf);
      refuseSecrets(dataOf(fields), ref, lineOf, lines);
      parsed.items.push(PARSERS[kind]({ ref, fields, lineOf, agents, addProblem }));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const line = Math.max(error.line, ref.line);
      parsed.broken.push({ ...ref, error: { ...error.inFile(file), line, items: [ref.id] } });
    }
  }
  return parsed;
}

/** Parses the one entry called `name`, and throws its error if it is broken or missing. */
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

/**
 * Quotes bare variables, as in `{ TOKEN: ${TOKEN} }`, whose braces YAML takes for its own. Only rejected lines change.
 */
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
    problems.push({ ...warning('unknown-key', file, message, line), word: { text: key } });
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

/** The top-level field that lists the entries of a kind. A pasted `mcpServers` is understood too. */
export function listField(kind: keyof typeof ENTRY_LISTS, fields: Field[]): Field | undefined {
  return fields.find(({ key }) => key.toLowerCase().replace(/^mcp_?/, '') === ENTRY_LISTS[kind]);
}

function fieldsAt(value: unknown, ref: ItemRef, lineOf: Written['lineOf']): Field[] {
  const error = nameError(ref.kind, ref.name);
  if (error) throw new InputError('bad-name', `"${ref.name}" will not do. ${error}`);
  if (!isKeys(value)) {
    throw new InputError('bad-value', `"${ref.name}" must hold keys, indented below it.`);
  }
  return Object.entries(value).map(([key, inner]) => ({ key, value: inner, line: lineOf(key) }));
}

/** Throws if an entry holds a literal secret. The message ends up in CI logs, so it never repeats the secret. */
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
