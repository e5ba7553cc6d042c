// Completion and hover in YAML, from a JSON Schema. Both go by indentation, so they also work in half-typed text.

export interface KeySchema {
  description?: string;
  type?: string | string[];
  default?: unknown;
  enum?: unknown[];
  examples?: unknown[];
  const?: unknown;
  properties?: Record<string, KeySchema>;
  additionalProperties?: KeySchema | boolean;
  items?: KeySchema;
  anyOf?: KeySchema[];
}

interface Suggestion {
  word: string;
  isKey: boolean;
  about?: string;
}

const KEY = /^(\s*(?:- +)?)([\w-]+):(.*)/;

/** The schema of the map that a line with this indentation belongs to. */
function parentSchema(schema: KeySchema, above: string[], indent: number): KeySchema | undefined {
  const keys: string[] = [];
  let depth = indent;
  for (const line of above.toReversed()) {
    const [, start, key] = KEY.exec(line) ?? [];
    if (start === undefined || key === undefined || start.length >= depth) continue;
    keys.unshift(key);
    depth = start.length;
  }
  return keys.reduce<KeySchema | undefined>((parent, key) => {
    const inner = schemaOfKey(parent, key);
    return inner?.items?.properties ? inner.items : inner;
  }, schema);
}

function schemaOfKey(parent: KeySchema | undefined, key: string): KeySchema | undefined {
  const named = Object.entries(parent?.properties ?? {}).find(
    ([name]) => name.toLowerCase() === key.toLowerCase(),
  )?.[1];
  return (
    named ?? (typeof parent?.additionalProperties === 'object' ? parent.additionalProperties : undefined)
  );
}

function valuesOf(schema: KeySchema | undefined): string[] {
  if (!schema) return [];
  const own =
    schema.enum ??
    schema.examples ??
    (schema.type === 'boolean' ? [true, false] : [schema.const ?? []].flat());
  return [
    ...new Set([...own.map(String), ...valuesOf(schema.items), ...(schema.anyOf ?? []).flatMap(valuesOf)]),
  ];
}

/** `typed` is the line up to the cursor, and `above` the lines of YAML before it. */
export function suggestions(schema: KeySchema, above: string[], typed: string): Suggestion[] {
  const [, start, key, rest = ''] = KEY.exec(typed) ?? [];
  const parent = parentSchema(schema, above, (start ?? /^\s*(- +)?/.exec(typed)?.[0] ?? '').length);
  if (key === undefined && parent?.properties) {
    return Object.entries(parent.properties).map(([word, { description }]) => ({
      word,
      isKey: true,
      about: description,
    }));
  }
  const words = valuesOf(key === undefined ? parent : schemaOfKey(parent, key));
  return words
    .filter(
      (word) =>
        !rest
          .split(/[\s,[]+/)
          .slice(0, -1)
          .includes(word),
    )
    .map((word) => ({ word, isKey: false }));
}

/** Markdown about the key on this line. */
export function explanation(schema: KeySchema, above: string[], line: string): string | undefined {
  const [, start = '', key] = KEY.exec(line) ?? [];
  const found = key === undefined ? undefined : schemaOfKey(parentSchema(schema, above, start.length), key);
  if (!found?.description) return undefined;
  const usual =
    ['string', 'number', 'boolean'].includes(typeof found.default) && found.default !== ''
      ? ` Default: \`${String(found.default)}\`.`
      : '';
  const choices = found.enum
    ? `\n\nOne of ${found.enum.map((word) => `\`${String(word)}\``).join(', ')}.`
    : '';
  return found.description + usual + choices;
}
