import { isDeepStrictEqual as isEqual } from 'node:util';
import type { Keys } from '../../model/item';
import { listOf } from '../../model/phrases';
import { InputError, unlessBadInput } from '../../model/problem';
import { lineAt, type Span } from '../text';
import { isKeys } from '../yaml';
import type { Place } from './brackets';
import { dataAt, depthOf, describeKey, hasNoMembers, isList, plain, quoted, withValue } from './data';
import { sourceOf } from './lines';
import type { KeyPath, Syntax } from './syntax';

/** The text edits of one syntax. Each is given a valid text, and a key that exists in the text's data. */
export interface Editor {
  code: 'bad-json' | 'bad-toml' | 'bad-yaml';
  place: Place;
  /** The likely reason when an edit does not read back as meant. */
  obstacle: string;
  /** Whether a key without a value stands for an empty map or list. */
  nullIsEmpty?: true;
  /** Whether a map or list can go away with its last member. */
  hasImplicitParents?: true;
  /** Whether only the edited key is read back, so that an alias of it may change too, and it may be set twice. */
  checksKeyOnly?: true;
  read(text: string): Keys;
  write(data: Keys): string;
  /** Inserts `value` into the map at `parent`, or without a `name` into the list at `parent`. */
  insert(text: string, parent: KeyPath, name: string | undefined, value: unknown, place: Place): string;
  /** Undefined if the old value is not written in one place, which the new value could take. */
  replace(text: string, key: KeyPath, value: unknown): string | undefined;
  remove(text: string, key: KeyPath): string;
  hasComments(text: string, key: KeyPath): boolean;
  /** Undefined if the value does not stand in one place. */
  valueSpan(text: string, key: KeyPath): Span | undefined;
  offsetOf(text: string, key: KeyPath): number;
}

export function syntaxFrom(editor: Editor): Syntax {
  return {
    read: (text) => editor.read(text),
    set: (text, key, value, place = editor.place) => set(editor, text, key, plain(value) ?? null, place),
    add: (text, key, value) => add(editor, text, key, plain(value) ?? null),
    prependNames: (text, key, names) => prependNames(editor, text, key, names),
    unwrap: (text, key) => unwrap(editor, text, key),
    remove: (text, key) => remove(editor, text, key),
    isHollow: (text, key) => isHollow(editor, text, key),
    lineOf: (text, key) => lineOf(editor, text, key),
    write: (data) => checked(editor, '', [], [plain(data)], () => editor.write(plain(data) as Keys)),
  };
}

function lineOf(editor: Editor, text: string, key: KeyPath): number {
  const depth = depthOf(editor.read(text), key);
  return depth === 0 ? 1 : lineAt(text, editor.offsetOf(text, key.slice(0, depth)));
}

const isVacant = (editor: Editor, value: unknown): boolean => value === null && editor.nullIsEmpty === true;

function isHollow(editor: Editor, text: string, key: KeyPath): boolean {
  const value = dataAt(editor.read(text), key);
  if (value === undefined) return true;
  return (hasNoMembers(value) || isVacant(editor, value)) && !editor.hasComments(text, key);
}

function refusal(editor: Editor, text: string, key: KeyPath, cause: string): InputError {
  return new InputError(editor.code, `${describeKey(key)} ${cause}`, lineOf(editor, text, key));
}

/** Gives the edited text only if it reads as one of the `expected` data. */
function checked(
  editor: Editor,
  text: string,
  key: KeyPath,
  expected: unknown[],
  edit: () => string,
  cause = `cannot be written safely, perhaps because ${editor.obstacle}. Change that, or edit it by hand.`,
): string {
  const result = unlessBadInput(edit);
  const data = result === undefined ? undefined : unlessBadInput(() => editor.read(result));
  if (result !== undefined && data && expected.some((each) => isAsMeant(editor, key, each, data))) {
    return result;
  }
  throw refusal(editor, text, key, cause);
}

function isAsMeant(editor: Editor, key: KeyPath, meant: unknown, data: Keys): boolean {
  if (!editor.checksKeyOnly) return isEqual(meant, data);
  const named = typeof key.at(-1) === 'number' ? key.slice(0, -1) : key;
  const value = dataAt(meant, named);
  // Removing a key that is set twice uncovers its other value.
  return value === undefined || isEqual(value, dataAt(data, named));
}

function set(editor: Editor, text: string, key: KeyPath, value: unknown, place: Place): string {
  const data = editor.read(text);
  const depth = depthOf(data, key);
  const found = key.slice(0, depth);
  const missing = key.slice(depth);
  const index = missing.findIndex((step) => typeof step === 'number');
  if (index >= 0) {
    const cause = `is not a list with a member at index ${String(missing[index])}. Fix it, then sync.`;
    throw refusal(editor, text, key.slice(0, depth + index), cause);
  }
  const parent = dataAt(data, found);
  if (missing.length > 0 && !isKeys(parent) && !isVacant(editor, parent)) {
    throw refusal(editor, text, found, 'must be a map of keys. Fix it or remove it, then sync.');
  }
  return checked(editor, text, key, [withValue(data, key, value)], () =>
    put(editor, text, key, value, place),
  );
}

function put(editor: Editor, text: string, key: KeyPath, value: unknown, place: Place): string {
  const data = editor.read(text);
  const depth = depthOf(data, key);
  if (depth < key.length) {
    const nested = withValue(undefined, key.slice(depth + 1), value);
    return editor.insert(text, key.slice(0, depth), String(key[depth]), nested, place);
  }
  const old = dataAt(data, key);
  if (isEqual(old, value)) return text;
  if (isKeys(old) && isKeys(value)) return updateMap(editor, text, key, old, value, place);
  if (isList(old) && isList(value)) return updateList(editor, text, key, old, value, place);
  return editor.replace(text, key, value) ?? rewrite(editor, text, key, value, place);
}

/** Removes the value and inserts it anew. For a list member the whole list is rewritten, to keep the order. */
function rewrite(editor: Editor, text: string, key: KeyPath, value: unknown, place: Place): string {
  const depth = key.findLastIndex((step) => typeof step === 'string') + 1;
  const outer = key.slice(0, depth);
  const whole = withValue(dataAt(editor.read(text), outer), key.slice(depth), value);
  return depth === 0 ? text : put(editor, editor.remove(text, outer), outer, whole, place);
}

function updateMap(editor: Editor, text: string, key: KeyPath, old: Keys, value: Keys, place: Place): string {
  const entries = place === 'first' ? Object.entries(value).toReversed() : Object.entries(value);
  // Adding comes first, so that the map is never empty on the way.
  const filled = entries.reduce(
    (now, [name, member]) => put(editor, now, [...key, name], member, place),
    text,
  );
  const updated = Object.keys(old)
    .filter((name) => !Object.hasOwn(value, name))
    .reduce((now, name) => editor.remove(now, [...key, name]), filled);
  // An emptied map may be gone now, or read as null.
  const isLost = !isKeys(dataAt(editor.read(updated), key));
  return isLost ? put(editor, updated, key, value, place) : updated;
}

/** Edits a list member by member, so that where possible the members that stay keep their lines and comments. */
function updateList(
  editor: Editor,
  text: string,
  key: KeyPath,
  old: unknown[],
  value: unknown[],
  place: Place,
): string {
  // A splice that misses must end in a refusal, and not in a loop.
  const goOn = (now: string): string =>
    isEqual(dataAt(editor.read(now), key), old) ? now : put(editor, now, key, value, place);
  if (old.length > value.length) {
    return goOn(editor.remove(text, [...key, old.findIndex((member, at) => !isEqual(member, value[at]))]));
  }
  if (old.length === value.length) {
    return value.reduce<string>((now, member, at) => put(editor, now, [...key, at], member, place), text);
  }
  const extra = value.length - old.length;
  const longer = isEqual(old, value.slice(extra))
    ? editor.insert(text, key, undefined, value[extra - 1], 'first')
    : editor.insert(text, key, undefined, value[old.length], 'last');
  return goOn(longer);
}

function add(editor: Editor, text: string, key: KeyPath, value: unknown): string {
  const data = editor.read(text);
  const found = dataAt(data, key);
  if (found === undefined) return set(editor, text, key, [value], editor.place);
  const old = isVacant(editor, found) ? [] : found;
  if (!isList(old)) throw refusal(editor, text, key, 'must be a list. Fix it or remove it, then sync.');
  const list = editor.place === 'first' ? [value, ...old] : [...old, value];
  return checked(editor, text, key, [withValue(data, key, list)], () =>
    editor.insert(text, key, undefined, value, editor.place),
  );
}

/** Replaces the text of a value by what `spell` makes of it. */
function respell(editor: Editor, text: string, key: KeyPath, spell: (source: string) => string): string {
  const span = editor.valueSpan(text, key);
  return span ? text.slice(0, span.start) + spell(sourceOf(text, span)) + text.slice(span.end) : text;
}

/** Holds the place of a value until `respell` writes it. */
const PLACEHOLDER = 0;

function prependNames(editor: Editor, text: string, key: KeyPath, names: string[]): string {
  const data = editor.read(text);
  const old = dataAt(data, key);
  const placed = old === undefined ? set(editor, text, key, PLACEHOLDER, editor.place) : text;
  // All three syntaxes read this form of a list.
  const inBrackets = (...more: string[]): string => `[${[...names.map(quoted), ...more].join(', ')}]`;
  const edit = (): string => {
    if (old === undefined) return respell(editor, placed, key, () => inBrackets());
    if (!isList(old)) return respell(editor, text, key, inBrackets);
    const filled = respell(editor, text, key, (source) => (source === '[]' ? inBrackets() : source));
    if (filled !== text) return filled;
    return names.reduceRight(
      (now, name) =>
        respell(editor, editor.insert(now, key, undefined, PLACEHOLDER, 'first'), [...key, 0], () =>
          quoted(name),
        ),
      text,
    );
  };
  const cause = `cannot be added to safely as the file is written. Make it a list with ${listOf(names)} in it, then sync.`;
  return checked(editor, text, key, [withValue(data, key, [...names, ...[old ?? []].flat()])], edit, cause);
}

function unwrap(editor: Editor, text: string, key: KeyPath): string {
  const list = dataAt(editor.read(text), key);
  const member = isList(list) && list.length === 1 ? editor.valueSpan(text, [...key, 0]) : undefined;
  const bare = member && sourceOf(text, member);
  return bare ? respell(editor, text, key, (source) => (source === `[${bare}]` ? bare : source)) : text;
}

function remove(editor: Editor, text: string, key: KeyPath): string {
  const data = editor.read(text);
  if (dataAt(data, key) === undefined) return text;
  return checked(editor, text, key, readingsWithout(editor, data, key), () => {
    const names = key.length === 0 ? Object.keys(data) : [];
    return editor.remove(
      names.reduce((now, name) => editor.remove(now, [name]), text),
      key,
    );
  });
}

/** What the file may read as once the key is gone. */
function readingsWithout(editor: Editor, data: unknown, key: KeyPath): unknown[] {
  const without = withValue(data, key, undefined) ?? {};
  const parent = key.slice(0, -1);
  if (parent.length === 0 || !hasNoMembers(dataAt(without, parent))) return [without];
  if (editor.nullIsEmpty) return [without, withValue(without, parent, null)];
  return editor.hasImplicitParents ? [without, ...readingsWithout(editor, without, parent)] : [without];
}
