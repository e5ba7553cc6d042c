import { hashOfValue } from '../../formats/hash';
import { syntaxOf, type KeyPath } from '../../formats/settings/syntax';
import { keysOf, valueAt } from '../../formats/yaml';
import type { Entry, EntryKind, Keys } from '../../model/item';
import { InputError } from '../../model/problem';
import { storesAt } from '../../targets/lookup';
import type { Native, Store } from '../../targets/types';

// People's own servers, hooks and permission rules in a settings file: finding them, and taking them out and in.

export interface HeldEntry extends Native {
  kind: EntryKind;
  store: Store;
  identity: string;
  /** Where the entry stands in the file. */
  at: KeyPath;
  /** What stands for the entry at the setting's key. A hook comes without the others of its group. */
  value: unknown;
}

/** A server stays the same one when it is edited. A hook or a permission rule has no name, and is what it says. */
export function identityOf(kind: EntryKind, { name, fields, own }: Omit<Native, 'setting'>): string {
  return kind === 'mcp' ? `mcp ${name}` : `${kind} ${hashOfValue([fields, own])}`;
}

export function heldEntries(path: string, text: string): HeldEntry[] {
  const data = syntaxOf(path).read(text);
  const stores = new Map(storesAt(path).toReversed().map((store) => [store.kind, store]));
  return [...stores.values()].flatMap((store) => {
    const natives = (store.dialect.read?.(data) ?? []).filter((entry) => 'fields' in entry);
    return natives.map((native) => ({
      ...native,
      kind: store.kind,
      store,
      identity: identityOf(store.kind, native),
      ...placeOf(native, natives, data),
    }));
  });
}

function placeOf(native: Native, all: Native[], data: Keys): Pick<HeldEntry, 'at' | 'value'> {
  const { key, label, value } = native.setting;
  const list = valueAt(data, key);
  const member = label !== undefined && Array.isArray(list) ? [...key, list.indexOf(value)] : key;
  const group = all.filter(({ setting }) => setting === native.setting);
  const { hooks } = keysOf(value);
  if (group.length < 2 || !Array.isArray(hooks)) return { at: member, value };
  const index = group.indexOf(native);
  return { at: [...member, 'hooks', index], value: { ...keysOf(value), hooks: [hooks[index]] } };
}

export function withoutEntries(path: string, text: string, identities: ReadonlySet<string>): string {
  const last = heldEntries(path, text).findLast(({ identity }) => identities.has(identity));
  return last ? withoutEntries(path, syntaxOf(path).remove(text, last.at), identities) : text;
}

/** Adds the entries that `text` lacks. */
export function withEntries(path: string, text: string, entries: HeldEntry[]): string {
  const syntax = syntaxOf(path);
  const present = new Set(heldEntries(path, text).map(({ identity }) => identity));
  return entries
    .filter(({ identity }) => !present.has(identity))
    .reduce(
      (edited, { setting: { key, label }, value }) =>
        label === undefined ? syntax.set(edited, key, value) : syntax.add(edited, key, value),
      text,
    );
}

/** Makes an entry say what `item` says, in its file's dialect and with its own keys kept. */
export function withEntryAs(path: string, text: string, held: HeldEntry, item: Entry): string {
  const { settings = [], gaps } = held.store.dialect.write(item, held.own);
  const fresh = settings.find(({ isScaffold }) => !isScaffold);
  if (!fresh) {
    throw new InputError('not-expressible', `The agent of ${path} ${gaps[0]?.text ?? 'has no words for this.'}`);
  }
  const syntax = syntaxOf(path);
  return held.kind === 'mcp'
    ? syntax.set(text, held.at, fresh.value)
    : syntax.add(syntax.remove(text, held.at), fresh.key, fresh.value);
}
