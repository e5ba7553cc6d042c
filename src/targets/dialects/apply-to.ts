import { commaJoined, matchesEverything } from '../../source/globs';
import type { RuleDialect } from '../types';
import { readCommonHeader } from './common';
import { yamlHeader } from './yaml-header';

/** `applyTo` is one string, because VS Code discards a list. The CLI has no model-decided or manual form. */
export const applyToDialect: RuleDialect = {
  activations: ['always', 'glob'],
  scopeKeys: ['applyto'],
  writeHeader: ({ activation, description, globs, keys }) =>
    yamlHeader({
      description: description || undefined,
      applyTo: activation === 'glob' ? commaJoined(globs) : '**',
      ...keys,
    }),
  readHeader(fields) {
    const header = readCommonHeader(fields, 'always');
    return header.globs.some(matchesEverything) ? { ...header, activation: 'always', globs: [] } : header;
  },
};
