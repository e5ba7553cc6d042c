import * as v from 'valibot';
import { FALLBACKS, type Fallback } from './item';
import { choice, flag, wordList } from './schemas';

export const FORMAT_VERSION = 1;

export const configSchema = v.object({
  targets: wordList('must list the agents, such as [claude, cursor]'),
  outputs: v.optional(choice(['committed', 'ignored']), 'committed'),
  fallback: v.optional(choice(FALLBACKS), 'index'),
});

export const targetOptionsSchema = v.record(v.string(), flag, 'must hold options, such as "github: true"');

export const localSchema = v.object({
  enabled: v.optional(v.record(v.string(), flag, 'must map ids to true or false'), {}),
});

export interface Config {
  targets: string[];
  outputs: 'committed' | 'ignored';
  fallback: Fallback;
  /** For each target, the names of its variants that are switched on. */
  variants: Record<string, string[]>;
}

/** Personal toggles by item id. */
export type LocalToggles = ReadonlyMap<string, boolean>;

export type Scope = 'team' | 'local';
