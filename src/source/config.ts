import * as v from 'valibot';
import { isPair, visit } from 'yaml';
import { decode, plainText, withLf } from '../formats/text';
import { parseMapping, validate, type Field, type Mapping } from '../formats/yaml';
import {
  FORMAT_VERSION,
  configSchema,
  localSchema,
  targetOptionsSchema,
  type Config,
  type Personal,
  type Scope,
} from '../model/config';
import { IN_PLACE_VERSION } from '../model/in-place';
import { CONFIG_FILE } from '../model/paths';
import { didYouMean, listOf, unknownWord } from '../model/phrases';
import { InputError, unlessBadInput, warning, type Problem } from '../model/problem';
import { NO_PROFILE } from '../model/sharing';
import { TARGETS, TARGET_IDS, unknownTargetMessage } from '../targets/registry';
import { agentIds, readCustomTargets } from './custom-targets';
import { readRecord } from './in-place-record';

const CONFIG_KEYS = ['version', ...Object.keys(configSchema.entries), ...TARGET_IDS];

export function newerFormat(version: string | number, line: number, newest = FORMAT_VERSION): InputError {
  const message = `This is format version ${version}, and this Ruledeck reads version ${newest}. Update Ruledeck.`;
  return new InputError('newer-format', message, line);
}

export function readVersioned(bytes: Uint8Array, newest = FORMAT_VERSION): Mapping & { version: number } {
  const mapping = parseMapping(withLf(decode(bytes).text));
  const { fields } = mapping;
  const field = fieldNamed(fields, 'version');
  const version = Number(field?.value ?? FORMAT_VERSION);
  if (version > newest) throw newerFormat(version, field?.line ?? 1, newest);
  if (version !== FORMAT_VERSION && version !== newest) {
    throw new InputError('bad-value', `"version" must be ${FORMAT_VERSION}.`, field?.line);
  }
  return { ...mapping, version };
}

export function fieldNamed(fields: Field[], name: string): Field | undefined {
  return fields.find(({ key }) => key.toLowerCase() === name.toLowerCase());
}

export function parseConfig(bytes: Uint8Array): { config: Config; problems: Problem[] } {
  const mapping = readVersioned(bytes, IN_PLACE_VERSION);
  const { fields } = mapping;
  const {
    targets: written,
    custom: described,
    budget,
    profile,
    profiles,
    packs,
    inPlace,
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

  if (profile !== undefined && profile !== NO_PROFILE && !Object.hasOwn(profiles, profile)) {
    throw new InputError(
      'bad-value',
      unknownProfileMessage(profile, Object.keys(profiles)),
      mapping.lineAt(['profile']),
    );
  }
  const problems = fields
    .filter(({ key }) => !CONFIG_KEYS.some((known) => known.toLowerCase() === key.toLowerCase()))
    .map(({ key, line }): Problem => {
      const message = `The key "${key}" is unknown and has no effect.${didYouMean(key, CONFIG_KEYS) || ' Remove it.'}`;
      return { ...warning('unknown-key', CONFIG_FILE, message, line), word: unknownWord(key, CONFIG_KEYS) };
    });
  // Targets take the order of `agentIds`, so that their order in the config never shows in an output.
  const targets = agents.filter((id) => named.includes(id));
  return {
    config: {
      ...rest,
      targets,
      custom,
      budget: typeof budget === 'number' ? { default: budget } : budget,
      variants: readVariants(fields),
      profile: profile === NO_PROFILE ? undefined : profile,
      profiles: new Map(Object.entries(profiles)),
      packs: new Map(Object.entries(packs)),
      inPlace: readRecord(inPlace, mapping.version, agents, mapping),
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

/** Where `word` stands as a key or a value, at or below the top-level key `top`. `text` has LF line ends. */
export function offsetInConfig(text: string, top: string, word: string): number | undefined {
  let offset: number | undefined;
  visit(unlessBadInput(() => parseMapping(text).document) ?? null, {
    Scalar(_key, { value, range }, above) {
      const isBelowTop = String(above.find(isPair)?.key).toLowerCase() === top;
      const within = isBelowTop && range ? text.slice(range[0], range[1]).indexOf(word) : -1;
      if (range && within >= 0 && String(value).trim() === word) offset ??= range[0] + within;
    },
  });
  return offset;
}

/** The config's scope, even while other keys are unusable: a typo must not make the home folder a project. */
export function scopeIn(bytes: Uint8Array): Scope {
  const text = plainText(bytes);
  const fieldsOf = (yaml: string): Field[] | undefined => unlessBadInput(() => parseMapping(yaml).fields);
  const fields = fieldsOf(text) ?? text.split(/^(?=\S)/m).flatMap((entry) => fieldsOf(entry) ?? []);
  const scope = v.safeParse(configSchema.entries.scope, fieldNamed(fields, 'scope')?.value);
  return scope.success ? scope.output : 'project';
}

export function parseLocal(bytes: Uint8Array): Personal {
  const { enabled, profile } = validate(localSchema, readVersioned(bytes).fields);
  return { toggles: new Map(Object.entries(enabled)), profile };
}

export function unknownProfileMessage(name: string, known: string[]): string {
  const wayOut =
    known.length > 0 ? ` Choose from ${listOf(known)}.` : ' Add it under "profiles" in the config.';
  return `There is no profile "${name}".${didYouMean(name, known)}${wayOut}`;
}
