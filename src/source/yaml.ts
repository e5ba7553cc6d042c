import * as v from 'valibot';
import {
  LineCounter,
  isMap,
  isNode,
  isScalar,
  parseDocument,
  visit,
  type Document,
  type YAMLMap,
} from 'yaml';
import type { Keys } from '../model/item';
import { LIMITS } from '../model/limits';
import { InputError } from '../model/problem';

/** One top-level key. */
export interface Field {
  key: string;
  value: unknown;
  line: number;
  /** What stands behind the colon, when that is all of the value. Only in front matter. */
  written?: string;
}

export interface Mapping {
  fields: Field[];
  document: Document;
}

export function isKeys(value: unknown): value is Keys {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** Reads `key: value` YAML that starts at `firstLine` of its file. */
export function parseMapping(yaml: string, firstLine = 1): Mapping {
  const lineCounter = new LineCounter();
  // Text pasted from a web page can have a no-break space after a key.
  const spaced = yaml.replace(/^([^:\n]*:)\u00A0/gm, '$1 ');
  const document = parseDocument(spaced, { lineCounter, prettyErrors: false, logLevel: 'error' });
  const lineOf = (offset: number): number => firstLine - 1 + lineCounter.linePos(offset).line;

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
  if (contents === null || (isScalar(contents) && contents.value === null)) return { fields: [], document };
  if (!isMap(contents)) {
    throw new InputError('bad-yaml', 'Expected lines of the form "key: value".', firstLine);
  }

  keepNumbersAsWritten(contents);
  const values = toData(document, firstLine);
  const fields = contents.items.map(({ key }): Field => {
    const name = String(isScalar(key) ? key.value : key);
    return { key: name, value: values[name], line: lineOf(key.range[0]) };
  });
  return { fields, document };
}

/** Under these keys `1.10` is a label, and must not turn into `1.1`. */
const TEXT_KEYS = /^(name|description|dir|tags|version|metadata)$/i;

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
    throw new InputError(
      'bad-yaml',
      `Not usable YAML: ${cause}. Put a value that starts with * in quotes.`,
      line,
    );
  }
}

/** Checks the fields against a schema of lower-case keys. An empty value counts as absent. */
export function validate<Output>(schema: v.GenericSchema<unknown, Output>, fields: Field[]): Output {
  const byKey = new Map<string, Field>();
  for (const field of fields) {
    const key = field.key.toLowerCase();
    if (byKey.has(key)) throw new InputError('bad-key', `"${field.key}" is set twice. Keep one.`, field.line);
    if (field.value !== null) byKey.set(key, field);
  }
  const result = v.safeParse(schema, Object.fromEntries([...byKey].map(([key, { value }]) => [key, value])));
  if (result.success) return result.output;

  const [issue] = result.issues;
  const path = (issue.path ?? []).map(({ key }) => String(key));
  const field = byKey.get(path[0] ?? '');
  if (!field) throw new InputError('bad-key', `The key "${path.join('.')}" is missing. Add it.`);
  throw new InputError('bad-value', `"${path.join('.')}" ${issue.message}.`, field.line);
}
