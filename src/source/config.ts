import * as v from 'valibot';
import { isMap, isScalar, isSeq, type Document } from 'yaml';
import { FORMAT_VERSION, configSchema, localSchema, targetOptionsSchema } from '../model/config';
import type { Config, LocalToggles } from '../model/config';
import { CONFIG_FILE } from '../model/paths';
import { InputError, type Problem } from '../model/problem';
import { didYouMean } from '../model/wording';
import { TARGETS, TARGET_IDS, unknownTargetMessage } from '../targets/records';
import { agentIds, readCustomTargets } from './custom-targets';
import { decode, encode, lineEndOf, withLf } from './text';
import { parseMapping, validate, type Field, type Mapping } from './yaml';

const CONFIG_KEYS = ['version', ...Object.keys(configSchema.entries), ...TARGET_IDS];
const NEW_LOCAL_FILE = `# Your own toggles. Git ignores this file.\nversion: ${FORMAT_VERSION}\n`;

export function newerFormat(version: string | number, line: number): InputError {
  const message = `This is format version ${version}, and this Ruledeck reads version ${FORMAT_VERSION}. Update Ruledeck.`;
  return new InputError('newer-format', message, line);
}

function readVersioned(bytes: Uint8Array): Mapping {
  const mapping = parseMapping(withLf(decode(bytes).text));
  const { fields } = mapping;
  const field = fieldNamed(fields, 'version');
  const version = Number(field?.value ?? FORMAT_VERSION);
  if (version > FORMAT_VERSION) throw newerFormat(version, field?.line ?? 1);
  if (version !== FORMAT_VERSION) {
    throw new InputError('bad-value', `"version" must be ${FORMAT_VERSION}.`, field?.line);
  }
  return mapping;
}

function fieldNamed(fields: Field[], name: string): Field | undefined {
  return fields.find(({ key }) => key.toLowerCase() === name);
}

export function parseConfig(bytes: Uint8Array): { config: Config; problems: Problem[] } {
  const mapping = readVersioned(bytes);
  const { fields } = mapping;
  const {
    targets: written,
    custom: described,
    budget,
    ...rest
  } = validate(configSchema, fields, mapping.lineAt);
  const custom = readCustomTargets(described, mapping);
  const agents = agentIds({ custom });
  const named = written.map((name) => name.toLowerCase());
  const unknown = named.find((name) => !agents.includes(name));
  if (unknown) {
    throw new InputError(
      'unknown-target',
      unknownTargetMessage(unknown, agents),
      fieldNamed(fields, 'targets')?.line,
    );
  }

  const problems = fields
    .filter(({ key }) => !CONFIG_KEYS.includes(key.toLowerCase()))
    .map(({ key, line }): Problem => {
      const message = `The key "${key}" is unknown and has no effect.${didYouMean(key, CONFIG_KEYS) || ' Remove it.'}`;
      return { severity: 'warning', code: 'unknown-key', file: CONFIG_FILE, line, message };
    });
  // In the order of the records, so that the order in the file never shows in an output.
  const targets = agents.filter((id) => named.includes(id));
  return {
    config: {
      ...rest,
      targets,
      custom,
      budget: typeof budget === 'number' ? { default: budget } : budget,
      variants: readVariants(fields),
    },
    problems,
  };
}

function readVariants(fields: Field[]): Config['variants'] {
  const variants: Config['variants'] = {};
  for (const target of TARGETS) {
    const field = fieldNamed(fields, target.id);
    if (!field) continue;
    const options =
      validate(v.object({ [target.id]: v.optional(targetOptionsSchema, {}) }), [field])[target.id] ?? {};
    const known = Object.keys(target.variants ?? {});
    const unknown = Object.keys(options).find((name) => !known.includes(name.toLowerCase()));
    if (unknown) {
      const message = `${target.name} has no option "${unknown}".${didYouMean(unknown, known) || ' Remove it.'}`;
      throw new InputError('unknown-key', message, field.line);
    }
    variants[target.id] = Object.keys(options).flatMap((name) => (options[name] ? [name.toLowerCase()] : []));
  }
  return variants;
}

export function parseLocal(bytes: Uint8Array): LocalToggles {
  return new Map(Object.entries(validate(localSchema, readVersioned(bytes).fields).enabled));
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
    if (isMap(map)) map.flow = false;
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
