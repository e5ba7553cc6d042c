import { syntaxOf } from '../formats/settings/syntax';
import type { EntryKind } from '../model/item';
import { unlessBadInput } from '../model/problem';
import { formatOf, holds } from '../targets/lookup';
import type { Native, Store, Target, Unread } from '../targets/types';
import type { AgentDisk } from './loaded-files';

/** A server, a hook, a permission rule or an ignore pattern that an agent has in its settings. */
export interface StoredEntry {
  kind: EntryKind;
  path: string;
  entry: Omit<Native, 'setting'> | Unread;
}

export function storedEntries({ stores = [] }: Target, disk: AgentDisk): StoredEntry[] {
  return stores.flatMap(({ store }) => {
    const inFolder = store.folder
      ? disk.list(store.folder).map((name) => `${store.folder ?? ''}/${name}`)
      : [];
    return [...new Set([...store.files, ...inFolder])]
      .filter((path) => holds(store, path))
      .flatMap((path) =>
        entriesOf(store, path, disk.file(path)?.text).map((entry) => ({ kind: store.kind, path, entry })),
      );
  });
}

function entriesOf(store: Store, path: string, text: string | undefined): StoredEntry['entry'][] {
  if (text === undefined) return [];
  if (formatOf(store) !== 'lines') {
    return unlessBadInput(() => store.dialect.read?.(syntaxOf(path).read(text))) ?? [];
  }
  return text
    .split('\n')
    .map((line) => line.trim())
    .filter((line) => line !== '' && !line.startsWith('#'))
    .map((name) => ({ name, fields: { pattern: name }, own: {} }));
}
