import { hashOfValue } from '../../formats/hash';
import { copyMember } from '../../formats/settings/json-copy';
import { syntaxOf, type KeyPath } from '../../formats/settings/syntax';
import { keysOf, valueAt } from '../../formats/yaml';
import type { Entry, EntryKind, Keys } from '../../model/item';
import { InputError } from '../../model/problem';
import { storesAt } from '../../targets/lookup';
import type { Native, Store, Unread } from '../../targets/types';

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

/** A server or a hook that the source has no words for can still be listed and switched off, as it is written. */
export function asHeld(kind: EntryKind, entry: Native | Unread): (Native & { reason?: string })[] {
  if ('fields' in entry) return [entry];
  return kind === 'mcp' || kind === 'hook'
    ? [{ ...entry, fields: { [entry.name]: entry.setting.value }, own: {} }]
    : [];
}

export function heldEntries(path: string, text: string): HeldEntry[] {
  const data = syntaxOf(path).read(text);
  const stores = new Map(
    storesAt(path)
      .toReversed()
      .map((store) => [store.kind, store]),
  );
  return [...stores.values()].flatMap((store) => {
    const natives = (store.dialect.read?.(data) ?? []).flatMap((entry) => asHeld(store.kind, entry));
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

/** Brings entries of `old` back into `text`, which has changed since. */
export function withEntriesOf(
  old: string,
  path: string,
  text: string,
  identities: ReadonlySet<string>,
): string {
  const present = new Set(heldEntries(path, text).map(({ identity }) => identity));
  const missing = heldEntries(path, old)
    .map(({ identity }) => identity)
    .filter((identity) => identities.has(identity) && !present.has(identity));
  // Without those that are still to come, a hook that is alone in its group brings the group along.
  return [...new Set(missing)].reduce(
    (edited, identity, index, all) =>
      withEntryOf(withoutEntries(path, old, new Set(all.slice(index + 1))), path, edited, identity),
    text,
  );
}

function withEntryOf(old: string, path: string, text: string, identity: string): string {
  const all = heldEntries(path, old);
  const entry = all.find((each) => each.identity === identity);
  if (!entry) return text;
  const place = /\.jsonc?$/.test(path) ? oldPlaceOf(entry, all, heldEntries(path, text)) : undefined;
  const copied = place && copyMember({ text: old, at: entry.at }, { text, ...place });
  const { key, label } = entry.setting;
  return copied ?? syntaxOf(path)[label === undefined ? 'set' : 'add'](text, key, entry.value);
}

/** Where an entry belongs among the `present` ones: in front of the next of its old neighbours that is still there. */
function oldPlaceOf(
  entry: HeldEntry,
  old: HeldEntry[],
  present: HeldEntry[],
): { parent: KeyPath; before?: KeyPath } | undefined {
  const parent = entry.at.slice(0, -1);
  const placesOf = (entries: HeldEntry[]): KeyPath[] =>
    entries
      .filter(({ at }) => parent.every((step, index) => at[index] === step))
      .flatMap(({ identity }) => present.filter((each) => each.identity === identity))
      // A hook that is alone in its group has the group's place.
      .map(({ at }) => [...at, 'hooks', 0].slice(0, entry.at.length));
  const [before] = placesOf(old.slice(old.indexOf(entry) + 1));
  const isInGroup = parent.length > entry.setting.key.length;
  const [fellow] = placesOf(old);
  if (!isInGroup) return { parent, before };
  return fellow && { parent: fellow.slice(0, -1), before };
}

/** Makes an entry say what `item` says, in its file's dialect and with its own keys kept. */
export function withEntryAs(path: string, text: string, held: HeldEntry, item: Entry): string {
  const { settings = [], gaps } = held.store.dialect.write(item, held.own);
  const fresh = settings.find(({ isScaffold }) => !isScaffold);
  if (!fresh) {
    throw new InputError(
      'not-expressible',
      `The agent of ${path} ${gaps[0]?.text ?? 'has no words for this.'}`,
    );
  }
  const syntax = syntaxOf(path);
  return held.kind === 'mcp'
    ? syntax.set(text, held.at, fresh.value)
    : syntax.add(syntax.remove(text, held.at), fresh.key, fresh.value);
}
