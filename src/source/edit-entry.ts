import { syntaxOf } from '../formats/settings/syntax';
import { EMPTY_TEXT_FILE, decode, encode, lineEndOf } from '../formats/text';
import { keysOf, parseMapping, valueAt } from '../formats/yaml';
import { isSingle, type ItemRef, type Keys } from '../model/item';
import { unlessBadInput } from '../model/problem';
import { listField, quoteVariables } from './entries';
import { IGNORE_OFF } from './entry-kinds';
import { ENTRY_LISTS } from './scaffold';

// Edits of one entry in a source file that holds several. All other bytes stay.

type Ref = Pick<ItemRef, 'kind' | 'name'>;

const yaml = syntaxOf('.yaml');

/** Edits a file's text and keeps its encoding. If a code page cannot hold the new text, the file becomes UTF-8. */
export function editText(bytes: Uint8Array | undefined, edit: (text: string) => string): Uint8Array {
  const file = bytes ? decode(bytes) : EMPTY_TEXT_FILE;
  const text = edit(file.text);
  return unlessBadInput(() => encode({ ...file, text })) ?? Buffer.from(text);
}

/** The keys that lead to the entry. */
function keyOf(text: string, { kind, name }: Ref): string[] {
  if (isSingle(kind)) return [];
  const listed = kind as keyof typeof ENTRY_LISTS;
  return [listField(listed, parseMapping(text).fields)?.key ?? ENTRY_LISTS[listed], name];
}

function editEntry(
  bytes: Uint8Array | undefined,
  ref: Ref,
  edit: (text: string, key: string[]) => string,
): Uint8Array {
  return editText(bytes, (written) => {
    const text = quoteVariables(written);
    return edit(text, keyOf(text, ref));
  });
}

/** The entry as it is written. */
export function entryIn(bytes: Uint8Array | undefined, ref: Ref): Keys {
  const text = quoteVariables(bytes ? decode(bytes).text : '');
  return keysOf(valueAt(yaml.read(text), keyOf(text, ref)));
}

/** `undefined` removes the entry. */
export function withEntry(bytes: Uint8Array | undefined, ref: Ref, entry: Keys | undefined): Uint8Array {
  return editEntry(bytes, ref, (text, key) => (entry ? yaml.set(text, key, entry) : yaml.remove(text, key)));
}

/** `undefined` removes the key. */
export function withEntryKey(
  bytes: Uint8Array | undefined,
  ref: Ref,
  [name = '', ...rest]: string[],
  value: unknown,
): Uint8Array {
  return editEntry(bytes, ref, (text, key) => {
    const spelled = Object.keys(keysOf(valueAt(yaml.read(text), key))).find(
      (each) => each.toLowerCase() === name.toLowerCase(),
    );
    const place = [...key, spelled ?? name, ...rest];
    return value === undefined ? yaml.remove(text, place) : yaml.set(text, place, value);
  });
}

/** Only the name changes, so the entry keeps its place and its comments. */
export function withEntryName(bytes: Uint8Array, ref: Ref, name: string): Uint8Array {
  return editEntry(bytes, ref, (text, key) => {
    const [start, end] = parseMapping(text).keyRange(key);
    return (
      text.slice(0, start) + (/^[a-z][\w-]*$/i.test(name) ? name : JSON.stringify(name)) + text.slice(end)
    );
  });
}

export function withEntryEnabled(bytes: Uint8Array, ref: Ref, enabled: boolean): Uint8Array {
  // A server that was pasted from an agent's file keeps its `disabled` key.
  if (
    ref.kind === 'mcp' &&
    Object.keys(entryIn(bytes, ref)).some((key) => key.toLowerCase() === 'disabled')
  ) {
    return withEntryKey(bytes, ref, ['disabled'], !enabled);
  }
  if (ref.kind !== 'ignore') return withEntryKey(bytes, ref, ['enabled'], enabled ? undefined : false);
  return editText(bytes, (text) =>
    enabled ? text.replace(IGNORE_OFF, '') : `# enabled: false${lineEndOf(text)}${text}`,
  );
}
