import { isMap, isNode, isScalar, isSeq, type Document } from 'yaml';
import { syntaxOf } from '../formats/settings/syntax';
import { lineEndOf, withLf } from '../formats/text';
import { parseMapping, withPlainSpaces } from '../formats/yaml';
import { FORMAT_VERSION } from '../model/config';
import type { InPlaceRecord } from '../model/in-place';
import { fieldNamed } from './config';
import { editText } from './edit-entry';
import { isSameSharing, versionFor, writtenSharing } from './in-place-record';

// Edits of config.yaml and local.yaml that keep people's comments.

export const NEW_LOCAL_FILE = `# Your own toggles. Git ignores this file.\nversion: ${FORMAT_VERSION}\n`;

const yaml = syntaxOf('.yaml');

/** Sets a key of the config. `undefined` removes the key, and any maps above it that are then empty. */
export function withConfigKey(
  bytes: Uint8Array | undefined,
  [top = '', ...rest]: string[],
  value: unknown,
): Uint8Array {
  return editText(bytes, (written) => {
    const text = withPlainSpaces(written);
    const key = [fieldNamed(parseMapping(withLf(text)).fields, top)?.key ?? top, ...rest];
    if (value !== undefined) return yaml.set(text, key, value);
    const parents = rest.map((_step, index) => key.slice(0, -1 - index));
    return parents.reduce(
      (left, parent) => (yaml.isHollow(left, parent) ? yaml.remove(left, parent) : left),
      yaml.remove(text, key),
    );
  });
}

/** Sets the list of targets. Agents that stay in the list keep their place and their spelling. */
export function withTargets(bytes: Uint8Array, targets: string[]): Uint8Array {
  return editDocument(bytes, 'targets', (document, key) => {
    const list = document.get(key);
    if (!isSeq(list)) {
      document.set(key, document.createNode(targets, { flow: true }));
      return;
    }
    // Entries that stay keep their nodes, and with them their comments.
    const nameOf = (entry: unknown): string => String(isScalar(entry) ? entry.value : entry).toLowerCase();
    const kept = list.items.filter((entry) => targets.includes(nameOf(entry)));
    list.items = [...kept, ...targets.filter((id) => !kept.map(nameOf).includes(id))];
  });
}

/** Sets personal toggles in local.yaml. `undefined` takes a toggle away. */
export function withToggles(
  bytes: Uint8Array | undefined,
  toggles: Map<string, boolean | undefined>,
): Uint8Array {
  return editDocument(bytes ?? Buffer.from(NEW_LOCAL_FILE), 'enabled', (document, key) => {
    if (!isMap(document.get(key))) document.set(key, document.createNode({}));
    for (const [id, enabled] of toggles) {
      if (enabled === undefined) document.deleteIn([key, id]);
      else document.setIn([key, id], enabled);
    }
    const map = document.get(key);
    if (isMap(map)) map.flow = map.items.length === 0;
  });
}

/**
 * `edit` gets the parsed file, and the top-level key `name` as the file spells it. Unlike with `syntaxOf`, any number
 * of changes costs one parse, and a member that is removed takes its comment along.
 */
function editDocument(
  bytes: Uint8Array,
  name: string,
  edit: (document: Document, key: string) => void,
): Uint8Array {
  return editText(bytes, (text) => {
    const { document, fields } = parseMapping(withLf(text));
    edit(document, fieldNamed(fields, name)?.key ?? name);
    return document
      .toString({ flowCollectionPadding: false, lineWidth: 0 })
      .replaceAll('\n', lineEndOf(text));
  });
}

/** Changes `inPlace` from `old` to `record`, with one line a path, and sets the version that goes with it. */
export function withRecord(bytes: Uint8Array, old: InPlaceRecord, record: InPlaceRecord): Uint8Array {
  const changed = [...new Set([...record.keys(), ...old.keys()])].filter(
    (path) => old.has(path) !== record.has(path) || !isSameSharing(old.get(path), record.get(path)),
  );
  if (changed.length === 0) return bytes;
  const edited = editDocument(bytes, 'inPlace', (document, key) => {
    const written = document.get(key);
    const map = isMap(written) ? written : document.createNode({});
    map.flow = false;
    for (const path of changed) {
      const sharing = record.get(path);
      const before = map.get(path, true);
      if (sharing === undefined) map.delete(path);
      else {
        const node = document.createNode(writtenSharing(sharing), { flow: true });
        map.set(path, Object.assign(node, { comment: isNode(before) ? before.comment : undefined }));
      }
    }
    if (record.size > 0) document.set(key, map);
    else document.delete(key);
  });
  return withConfigKey(edited, ['version'], versionFor(record));
}
