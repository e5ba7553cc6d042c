import type { RuleDialect } from '../types';
import { readCommonHeader } from './common';
import { yamlHeader } from './yaml-header';

/** The format has `globs`, but Continue's CLI never sends a rule that uses them. */
export const continueDialect: RuleDialect = {
  activations: ['always'],
  scopeKeys: ['globs', 'alwaysapply'],
  writeHeader: ({ description, keys }) =>
    yamlHeader({ description: description || undefined, alwaysApply: true, ...keys }),
  readHeader: (fields) => readCommonHeader(fields, 'always'),
};
