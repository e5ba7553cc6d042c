import * as v from 'valibot';
import { FALLBACKS, KINDS, type Fallback, type Kind } from './item';
import { choice, flag, wordList } from './schemas';

export const FORMAT_VERSION = 1;

const templateSchema = v.strictObject(
  {
    path: v.string('must be a path from the workspace root'),
    template: v.string('must be Liquid text. Start it with "|"'),
    each: v.optional(choice(KINDS)),
  },
  'needs "path" and "template", and may have "each"',
);

const customTargetSchema = v.strictObject(
  {
    name: v.optional(v.string('must be text')),
    like: v.optional(v.string('must be the id of a built-in agent')),
    paths: v.optional(v.record(v.string(), v.string('must be a path'), 'must map old paths to new ones'), {}),
    outputs: v.optional(v.array(templateSchema, 'must be a list of templates'), []),
  },
  'may have "name", "like", "paths" and "outputs"',
);

export type WrittenCustomTargets = Record<string, v.InferOutput<typeof customTargetSchema>>;

export interface Template {
  path: string;
  template: string;
  /** One file for each item of this kind, in place of one for all. */
  each?: Kind;
  /** Lines of the config: that of the path, and the first of the template. */
  lines: { path: number; template: number };
}

/** An agent that the config describes. */
export interface CustomTarget {
  id: string;
  name: string;
  like?: string;
  paths: Record<string, string>;
  outputs: Template[];
}

export const configSchema = v.object({
  targets: wordList('must list the agents, such as [claude, cursor]'),
  outputs: v.optional(choice(['committed', 'ignored']), 'committed'),
  fallback: v.optional(choice(FALLBACKS), 'index'),
  mode: v.optional(choice(['copy', 'symlink']), 'copy'),
  custom: v.optional(v.record(v.string(), customTargetSchema, 'must map ids to targets of your own'), {}),
});

export const targetOptionsSchema = v.record(v.string(), flag, 'must hold options, such as "github: true"');

export const localSchema = v.object({
  enabled: v.optional(v.record(v.string(), flag, 'must map ids to true or false'), {}),
});

export interface Config {
  targets: string[];
  outputs: 'committed' | 'ignored';
  fallback: Fallback;
  mode: 'copy' | 'symlink';
  custom: CustomTarget[];
  /** For each target, the names of its variants that are switched on. */
  variants: Record<string, string[]>;
}

/** Personal toggles by item id. */
export type LocalToggles = ReadonlyMap<string, boolean>;

export type Scope = 'team' | 'local';
