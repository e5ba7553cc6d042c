import type { Keys } from '../../model/item';
import { LIMITS } from '../../model/limits';
import { InputError } from '../../model/problem';
import { lineAt } from '../text';
import { syntaxFrom } from './edits';
import { jsonEditor, jsonListEditor } from './json';
import { tomlEditor } from './toml';
import { yamlEditor, yamlListEditor } from './yaml';

/** The steps from the top of a file to a value. A number is an index into a list. */
export type KeyPath = readonly (string | number)[];

/**
 * Reads and edits one kind of settings file. Each edit is read back, and throws an InputError if the data is not as
 * meant.
 */
export interface Syntax {
  /** The whole file as plain data: {} for a blank or comment-only file. Throws unless the top is a map. */
  read(text: string): Keys;
  /**
   * Sets the value, creating missing maps on the way. An existing value is updated leaf by leaf, so that
   * comments and layout inside it stay. Without `place`, a new key goes first in JSON, where that puts no
   * comma on someone else's line, and last in TOML and YAML.
   */
  set(text: string, key: KeyPath, value: unknown, place?: 'first' | 'last'): string;
  /** Adds a member to the list, creating the list if needed. First in JSON, last in TOML and YAML. */
  add(text: string, key: KeyPath, value: unknown): string;
  /**
   * Puts quoted names first in the list. A single value at the key becomes a list, and a new list stays on one line.
   */
  prependNames(text: string, key: KeyPath, names: string[]): string;
  /** Replaces a list of one by its member, if the list is written as `prependNames` leaves it. */
  unwrap(text: string, key: KeyPath): string;
  /**
   * Removes the key or list member, if it is there. Comments inside it stay behind, and so do emptied
   * parents where the syntax has explicit ones. The key [] removes all data, with the braces of JSON.
   */
  remove(text: string, key: KeyPath): string;
  /**
   * Whether the key is absent, or an empty map or list without comments. For []: the file has no data and no comments.
   */
  isHollow(text: string, key: KeyPath): boolean;
  /** The 1-based line of the key, or of its nearest existing parent. */
  lineOf(text: string, key: KeyPath): number;
  /** A fresh, conventionally formatted file, with LF and a final newline. */
  write(data: Keys): string;
}

/**
 * The syntax for a file's ending. Anything but TOML and YAML is JSON, with comments and trailing commas.
 *
 * `forNameList` is for the list of instruction files in an agent's settings. Entries that any version wrote there must
 * come out again byte for byte, so the layout of these edits and the files that they accept are a stored format.
 */
export function syntaxOf(path: string, { forNameList = false } = {}): Syntax {
  const [json, yaml] = forNameList ? [jsonListEditor, yamlListEditor] : [jsonEditor, yamlEditor];
  const syntax = syntaxFrom(/\.toml$/i.test(path) ? tomlEditor : /\.ya?ml$/i.test(path) ? yaml : json);
  return { ...syntax, read: (text) => syntax.read(withinDepth(text)) };
}

/** Refuses text that is nested too deeply, because the parsers recurse and would overflow the stack. */
function withinDepth(text: string): string {
  let depth = 0;
  for (const { 0: mark, index } of text.matchAll(/"(?:[^"\\\n]|\\.)*"|[[\]{}]/g)) {
    depth = Math.max(0, depth + Number('[{'.includes(mark)) - Number(']}'.includes(mark)));
    if (depth > LIMITS.settingsDepth) {
      throw new InputError(
        'too-large',
        `This is nested over the limit of ${LIMITS.settingsDepth} levels. Flatten it.`,
        lineAt(text, index),
      );
    }
  }
  return text;
}
