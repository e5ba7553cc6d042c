import { toJsonSchema, type JsonSchema } from '@valibot/to-json-schema';
import * as v from 'valibot';
import { FORMAT_VERSION, configSchema } from '../../src/model/config';
import { HOOK_EVENTS, hookSchema, permissionsSchema, serverSchema } from '../../src/model/entries';
import { IN_PLACE_VERSION } from '../../src/model/in-place';
import { commonKeys, frontMatterSchema, promptSchema } from '../../src/model/schemas';
import { TARGETS, TARGET_IDS } from '../../src/targets/registry';

// JSON Schemas for editors, from the schemas that Ruledeck validates with. They describe the tidy spelling
// of each key. Ruledeck itself also takes other letter case, and "yes" for true.

type Properties = Record<string, JsonSchema>;

/** Any id may be that of a custom target, so the known ones are offered, not demanded. */
const AGENT_LIST: JsonSchema = {
  anyOf: [{ type: 'array', items: { type: 'string', examples: TARGET_IDS } }, { type: 'string' }],
};
const AGENT_KEYS: Properties = Object.fromEntries(
  TARGETS.map(({ id, name }) => [
    id,
    { type: 'object', description: `Keys for ${name}, passed on as they are.` },
  ]),
);

function jsonOf(schema: v.GenericSchema, more: Properties = {}): JsonSchema {
  const json = toJsonSchema(tidied(schema) as v.GenericSchema, { errorMode: 'ignore' });
  delete json.$schema;
  const own = (json.properties ?? {}) as Properties;
  if (own.targets) own.targets = { ...AGENT_LIST, description: own.targets.description };
  return json.properties ? { ...json, properties: { ...own, ...more } } : json;
}

/** A schema or an action of valibot's, which are plain data. */
interface Step {
  kind: string;
  type: string;
  pipe?: Step[];
  wrapped?: Step;
  item?: Step;
  value?: Step;
  entries?: Record<string, Step>;
}

const stepsOf = (step: Step): Step[] => step.pipe?.flatMap(stepsOf) ?? [step];

/** A lenient key takes anything and tidies it, so the first step that is choosy says what it should be. */
function tidied(schema: Step): Step {
  const steps = stepsOf(schema);
  const base = steps.find(({ kind, type }) => kind === 'schema' && type !== 'unknown') ?? schema;
  const { wrapped, item, value, entries } = base;
  const tidy = {
    ...base,
    ...(wrapped && { wrapped: tidied(wrapped) }),
    ...(item && { item: tidied(item) }),
    ...(value && { value: tidied(value) }),
    ...(entries && {
      entries: Object.fromEntries(Object.entries(entries).map(([key, each]) => [key, tidied(each)])),
    }),
  };
  const actions = steps.filter(({ kind }) => kind === 'metadata' || kind === 'validation');
  return actions.length > 0 ? { ...tidy, pipe: [tidy, ...actions] } : tidy;
}

const listing = (key: string, entry: JsonSchema): JsonSchema => ({
  type: 'object',
  properties: { [key]: { type: ['object', 'null'], additionalProperties: entry } },
});
const ruleSchema = v.omit(frontMatterSchema, ['alwaysapply', 'trigger', 'disable-model-invocation']);

const SCHEMAS: Record<string, JsonSchema> = {
  config: jsonOf(configSchema, {
    version: {
      enum: [FORMAT_VERSION, IN_PLACE_VERSION],
      description: 'The version of this format: 2 with items in place, else 1.',
    },
    ...Object.fromEntries(
      TARGETS.filter(({ variants }) => variants).map(({ id, name, variants = {} }) => [
        id,
        {
          type: 'object',
          description: `Options for ${name}.`,
          properties: Object.fromEntries(
            Object.entries(variants).map(([key, variant]) => [
              key,
              { type: 'boolean', description: `Also write for ${variant.name}.` },
            ]),
          ),
        },
      ]),
    ),
  }),
  rule: jsonOf(ruleSchema, AGENT_KEYS),
  skill: jsonOf(
    v.object({ name: promptSchema.entries.name, ...v.omit(ruleSchema, ['priority', 'fallback']).entries }),
    AGENT_KEYS,
  ),
  command: jsonOf(v.object({ ...commonKeys, model: promptSchema.entries.model }), AGENT_KEYS),
  subagent: jsonOf(v.object({ ...commonKeys, ...promptSchema.entries }), AGENT_KEYS),
  mcp: listing('servers', jsonOf(serverSchema, AGENT_KEYS)),
  hooks: listing(
    'hooks',
    jsonOf(hookSchema, {
      event: { type: 'string', examples: [...HOOK_EVENTS], description: 'When it runs.' },
      ...AGENT_KEYS,
    }),
  ),
  permissions: jsonOf(permissionsSchema),
};

export const SCHEMA_FILES = Object.fromEntries(
  Object.entries(SCHEMAS).map(([name, schema]) => [
    `media/schemas/${name}.json`,
    JSON.stringify({ $schema: 'http://json-schema.org/draft-07/schema#', ...schema }),
  ]),
);
