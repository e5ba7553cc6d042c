import type { RuleDialect } from '../types';
import { yamlHeader } from './yaml-header';

/** The format has `globs`, but Continue's CLI never sends a rule that uses them. */
export const continueDialect: RuleDialect = {
  activations: ['always'],
  writeHeader: ({ description, keys }) =>
    yamlHeader({ description: description || undefined, alwaysApply: true, ...keys }),
};
