import type { RuleDialect } from '../types';
import { readCommonHeader } from './common';
import { yamlHeader } from './yaml-header';

export function listingPaths(spell: (glob: string) => string): RuleDialect {
  return {
    activations: ['always', 'glob'],
    scopeKeys: ['paths'],
    writeHeader: ({ activation, globs, keys }) =>
      yamlHeader({ paths: activation === 'glob' ? globs.map(spell) : undefined, ...keys }),
    readHeader: (fields) => readCommonHeader(fields, 'always'),
  };
}

/** A `paths:` list scopes the rule. Without one it is always on. */
export const pathsDialect = listingPaths((glob) => glob);

/** For an agent that sends every rule file, whatever the file's `paths:` say. */
export const plainDialect: RuleDialect = { ...pathsDialect, activations: ['always'], scopeKeys: [] };
