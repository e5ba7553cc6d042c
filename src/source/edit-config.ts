import { Document } from 'yaml';
import { isList } from '../formats/settings/data';
import { syntaxOf } from '../formats/settings/syntax';
import { withLf } from '../formats/text';
import { isEmpty, keysOf, parseMapping, withPlainSpaces } from '../formats/yaml';
import { FORMAT_VERSION } from '../model/config';
import type { InPlaceRecord } from '../model/in-place';
import { fieldNamed } from './config';
import { editText } from './edit-entry';
import { isSameSharing, versionFor, writtenSharing } from './in-place-record';

// Edits of config.yaml and local.yaml that keep people's comments.

export const NEW_LOCAL_FILE = `# Your own toggles. Git ignores this file.\nversion: ${FORMAT_VERSION}\n`;

const yaml = syntaxOf('.yaml');

/** `edit` gets the text, and the top-level key `name` as the file spells it. */
function editKey(
  bytes: Uint8Array | undefined,
  name: string,
  edit: (text: string, key: string) => string,
): Uint8Array {
  return editText(bytes, (written) => {
    const text = withPlainSpaces(written);
    return edit(text, fieldNamed(parseMapping(withLf(text)).fields, name)?.key ?? name);
  });
}

/** Sets a key of the config. `undefined` removes the key, and any maps above it that are then empty. */
export function withConfigKey(
  bytes: Uint8Array | undefined,
  [top = '', ...rest]: string[],
  value: unknown,
): Uint8Array {
  return editKey(bytes, top, (text, spelled) => {
    const key = [spelled, ...rest];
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
  return editKey(bytes, 'targets', (text, key) => {
    const written = yaml.read(text)[key];
    const old = isList(written) ? written.map((name) => String(name).toLowerCase()) : [];
    const added = targets
      .filter((id) => !old.includes(id))
      .reduce((now, id) => yaml.add(now, [key], id), isList(written) ? text : yaml.set(text, [key], []));
    const edited = old.reduceRight(
      (now, id, index) => (targets.includes(id) ? now : yaml.remove(now, [key, index])),
      added,
    );
    // A YAML block list that has lost its last line reads as no value, so `[]` is written.
    return targets.length === 0 ? yaml.set(edited, [key], []) : edited;
  });
}

/** Each single edit reads the whole file, so more toggles than this are written as a new map. */
const MAX_SINGLE_EDITS = 20;

/** Sets personal toggles in local.yaml. `undefined` takes a toggle away. */
export function withToggles(
  bytes: Uint8Array | undefined,
  toggles: Map<string, boolean | undefined>,
): Uint8Array {
  return editKey(bytes ?? Buffer.from(NEW_LOCAL_FILE), 'enabled', (text, key) => {
    const old = keysOf(yaml.read(text)[key]);
    const all = { ...old, ...Object.fromEntries(toggles) };
    const isWrittenAnew = isEmpty(old) || toggles.size > MAX_SINGLE_EDITS;
    return yaml.set(isWrittenAnew ? yaml.remove(text, [key]) : text, [key], all);
  });
}

/** Changes `inPlace` from `old` to `record`, line by line, and sets the version that goes with it. */
export function withRecord(bytes: Uint8Array, old: InPlaceRecord, record: InPlaceRecord): Uint8Array {
  const changed = [...new Set([...record.keys(), ...old.keys()])].filter(
    (key) => old.has(key) !== record.has(key) || !isSameSharing(old.get(key), record.get(key)),
  );
  const edited = changed.reduce((text, key) => {
    const sharing = record.get(key);
    if (sharing === undefined) return withConfigKey(text, ['inPlace', key], undefined);
    return editKey(text, 'inPlace', (yamlText, top) =>
      withOneLine(yamlText, [top, key], writtenSharing(sharing)),
    );
  }, bytes);
  return versionFor(old) === versionFor(record)
    ? edited
    : withConfigKey(edited, ['version'], versionFor(record));
}

/** The editor would spread a list or a map over several lines, and the record reads best with one line a path. */
function withOneLine(text: string, key: string[], value: unknown): string {
  const standIn = 'ruledeck-value';
  const flow = new Document(value, { flow: true }).toString({ flowCollectionPadding: false, lineWidth: 0 });
  return yaml
    .set(text, key, standIn)
    .replace(new RegExp(`(: )["']?${standIn}["']?`), (_all, colon: string) => colon + flow.trim());
}
