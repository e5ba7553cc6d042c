import * as v from 'valibot';
import {
  Lexer,
  LineCounter,
  Parser,
  isMap,
  isNode,
  isScalar,
  isSeq,
  parseDocument,
  visit,
  type Document,
  type YAMLMap,
} from 'yaml';
import type { Keys } from '../model/item';
import { LIMITS, describeSize } from '../model/limits';
import { InputError } from '../model/problem';

/** One top-level key. */
export interface Field {
  key: string;
  value: unknown;
  line: number;
  /** The text behind the colon, when the whole value is on that line. Set only in front matter. */
  written?: string;
}

export interface Mapping {
  fields: Field[];
  document: Document;
  /** The line of a key at any depth, or of its nearest parent. With `ofValue`, the line of the key's value. */
  lineAt: (key: (string | number)[], ofValue?: boolean) => number;
  keyRange: (key: string[]) => [start: number, end: number];
}

export function isKeys(value: unknown): value is Keys {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Reads `key: value` YAML that starts at `firstLine` of its file. */
export function parseMapping(yaml: string, firstLine = 1): Mapping {
  if (yaml.length > LIMITS.yamlBytes) {
    throw new InputError(
      'too-large',
      `This YAML is over the limit of ${describeSize(LIMITS.yamlBytes)}. Make it smaller.`,
      firstLine,
    );
  }
  refuseDeepNesting(yaml, firstLine);
  const lineCounter = new LineCounter();
  const document = parseDocument(withPlainSpaces(yaml), {
    lineCounter,
    merge: true,
    prettyErrors: false,
    logLevel: 'error',
  });
  const lineOf = (offset: number): number => firstLine - 1 + lineCounter.linePos(offset).line;

  const lineAt: Mapping['lineAt'] = (key, ofValue = false) =>
    lineOf(rangeAt(document.contents, key, ofValue)[0]);
  const keyRange: Mapping['keyRange'] = (key) => rangeAt(document.contents, key, false);

  const [error] = document.errors;
  if (error) {
    const line = lineOf(Math.min(error.pos[0], yaml.trimEnd().length));
    throw new InputError(
      'bad-yaml',
      `Not valid YAML: ${error.message}. Check its quotes and indentation.`,
      line,
    );
  }
  const { contents } = document;
  if (contents === null || (isScalar(contents) && contents.value === null)) {
    return { fields: [], document, lineAt, keyRange };
  }
  if (!isMap(contents)) {
    throw new InputError('bad-yaml', 'Expected lines of the form "key: value".', firstLine);
  }

  keepNumbersAsWritten(contents);
  const values = toData(document, firstLine);
  const fields = contents.items.map(({ key }): Field => {
    const name = String(isScalar(key) ? key.value : key);
    return { key: name, value: values[name], line: lineOf(key.range[0]) };
  });
  return { fields, document, lineAt, keyRange };
}

/** Text pasted from a web page can have a no-break space after a key. */
export function withPlainSpaces(yaml: string): string {
  return yaml.replace(/^([^:\n]*:)\u00A0/gm, '$1 ');
}

/** Measures depth on the parser's own stack, before anything recurses. Text with few nesting marks cannot be deep. */
function refuseDeepNesting(yaml: string, firstLine: number): void {
  if ((yaml.match(/[[{:?-]/g)?.length ?? 0) <= LIMITS.depth) return;
  const parser = new Parser();
  for (const lexeme of new Lexer().lex(yaml)) {
    Array.from(parser.next(lexeme));
    if (parser.stack.length > LIMITS.depth + 2) {
      const line = firstLine - 1 + yaml.slice(0, parser.offset).split('\n').length;
      throw new InputError(
        'too-large',
        `This YAML is nested over the limit of ${LIMITS.depth} levels. Flatten it.`,
        line,
      );
    }
  }
}

/** Where the key stands, or else its nearest parent. */
function rangeAt(root: unknown, path: (string | number)[], ofValue: boolean): [start: number, end: number] {
  let node: unknown = root;
  let range: number[] = [];
  for (const step of path) {
    const pairs = isMap(node) ? node.items : [];
    const pair =
      pairs.find(({ key }) => String(key) === String(step)) ??
      pairs.find(({ key }) => String(key).toLowerCase() === String(step).toLowerCase());
    node = isSeq(node) ? node.items[Number(step)] : pair?.value;
    const start = ofValue ? node : (pair?.key ?? node);
    if (!isNode(start)) break;
    range = start.range ?? range;
  }
  return [range[0] ?? 0, range[1] ?? 0];
}

/** Under these keys `1.10` is a label, and must not turn into `1.1`. */
const TEXT_KEYS = /^(name|description|dir|tags|version|metadata|profile|packs|repositories)$/i;

function keepNumbersAsWritten(map: YAMLMap): void {
  for (const { key, value } of map.items) {
    if (!TEXT_KEYS.test(String(key)) || !isNode(value)) continue;
    visit(value, {
      Scalar(_key, node) {
        if (typeof node.value === 'number' && String(node.value) !== node.source) node.value = node.source;
      },
    });
  }
}

function toData(document: Document, line: number): Keys {
  try {
    const data = document.toJS({ maxAliasCount: LIMITS.yamlAliases }) as Keys;
    JSON.stringify(data); // throws on an alias that contains itself
    return data;
  } catch (error) {
    const cause = (error as Error).message.split('\n', 1).join('');
    if (/alias count/i.test(cause)) {
      throw new InputError(
        'bad-yaml',
        `Its aliases expand past the limit of ${LIMITS.yamlAliases}. Write the values out.`,
        line,
      );
    }
    throw new InputError(
      'bad-yaml',
      `Not usable YAML: ${cause}. Put a value that starts with * in quotes.`,
      line,
    );
  }
}

/** Checks the fields against a schema of lower-case keys. An empty value counts as absent. */
export function validate<Output>(
  schema: v.GenericSchema<unknown, Output>,
  fields: Field[],
  lineAt?: Mapping['lineAt'],
): Output {
  const byKey = new Map<string, Field>();
  const known = 'entries' in schema ? Object.keys(keysOf(schema.entries)) : [];
  for (const field of fields) {
    const lower = field.key.toLowerCase();
    const key = known.includes(lower) ? lower : (known.find((name) => name.toLowerCase() === lower) ?? lower);
    if (byKey.has(key)) throw new InputError('bad-key', `"${field.key}" is set twice. Keep one.`, field.line);
    if (field.value !== null) byKey.set(key, field);
  }
  const result = v.safeParse(schema, Object.fromEntries([...byKey].map(([key, { value }]) => [key, value])));
  if (result.success) return result.output;

  const [issue] = result.issues;
  const path = (issue.path ?? []).map(({ key }) => String(key));
  const field = byKey.get(path[0] ?? '');
  if (!field) throw new InputError('bad-key', `The key "${path.join('.')}" is missing. Add it.`);
  throw new InputError('bad-value', `"${path.join('.')}" ${issue.message}.`, lineAt?.(path) ?? field.line);
}

export const keysOf = (value: unknown): Keys => (isKeys(value) ? value : {});

export function valueAt(data: unknown, key: readonly (string | number)[]): unknown {
  return key.reduce(
    (value, step) =>
      typeof value === 'object' && value !== null && Object.hasOwn(value, step)
        ? (value as Keys)[step]
        : undefined,
    data,
  );
}

export function keysWhere(keys: Keys, isKept: (key: string, value: unknown) => boolean): Keys {
  return Object.fromEntries(Object.entries(keys).filter(([key, value]) => isKept(key, value)));
}

export function isEmpty(value: unknown): boolean {
  return value === undefined || (typeof value === 'object' && Object.keys(value ?? {}).length === 0);
}

export const withoutEmpty = (keys: Keys): Keys => keysWhere(keys, (_key, value) => !isEmpty(value));

/** Every value that is not itself a map with keys, each with its key path. */
export function leavesOf(keys: Keys, above: string[] = []): { key: string[]; value: unknown }[] {
  return Object.entries(keys).flatMap(([name, value]) =>
    isKeys(value) && !isEmpty(value) ? leavesOf(value, [...above, name]) : { key: [...above, name], value },
  );
}

export function dataOf(fields: Field[]): Keys {
  return Object.fromEntries(fields.map(({ key, value }) => [key, value]));
}
