import { isMap, isScalar, isSeq, type Document } from 'yaml';
import { syntaxOf } from '../formats/settings/syntax';
import { decode, encode, lineEndOf, withLf } from '../formats/text';
import { parseMapping } from '../formats/yaml';
import { FORMAT_VERSION } from '../model/config';
import { fieldNamed } from './config';
import { editText } from './edit-entry';

// Edits of config.yaml and local.yaml that keep people's comments.

export const NEW_LOCAL_FILE = `# Your own toggles. Git ignores this file.\nversion: ${FORMAT_VERSION}\n`;

/** `undefined` removes the key, and with it the maps above it that have nothing else. */
export function withConfigKey(
  bytes: Uint8Array | undefined,
  [top = '', ...rest]: string[],
  value: unknown,
): Uint8Array {
  const yaml = syntaxOf('.yaml');
  return editText(bytes, (text) => {
    const key = [fieldNamed(parseMapping(withLf(text)).fields, top)?.key ?? top, ...rest];
    if (value !== undefined) return yaml.set(text, key, value);
    const parents = rest.map((_step, index) => key.slice(0, -1 - index));
    return parents.reduce(
      (left, parent) => (yaml.isHollow(left, parent) ? yaml.remove(left, parent) : left),
      yaml.remove(text, key),
    );
  });
}

export function withTargets(bytes: Uint8Array, targets: string[]): Uint8Array {
  return editYaml(bytes, 'targets', (document, key) => {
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

/** `undefined` takes a personal toggle away. */
export function withToggles(
  bytes: Uint8Array | undefined,
  toggles: Map<string, boolean | undefined>,
): Uint8Array {
  return editYaml(bytes ?? Buffer.from(NEW_LOCAL_FILE), 'enabled', (document, key) => {
    if (!isMap(document.get(key))) document.set(key, document.createNode({}));
    for (const [id, enabled] of toggles) {
      if (enabled === undefined) document.deleteIn([key, id]);
      else document.setIn([key, id], enabled);
    }
    const map = document.get(key);
    if (isMap(map)) map.flow = map.items.length === 0;
  });
}

function editYaml(
  bytes: Uint8Array,
  name: string,
  edit: (document: Document, key: string) => void,
): Uint8Array {
  const file = decode(bytes);
  const { document, fields } = parseMapping(withLf(file.text));
  edit(document, fieldNamed(fields, name)?.key ?? name);
  const text = document.toString({ flowCollectionPadding: false, lineWidth: 0 });
  return encode({ ...file, text: text.replaceAll('\n', lineEndOf(file.text)) });
}
