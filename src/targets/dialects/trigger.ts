import { ACTIVATIONS } from '../../model/item';
import { commaJoined } from '../../source/globs';
import type { RuleDialect } from '../types';
import { TRIGGERS, readCommonHeader } from './common';
import { fenced, yamlLines } from './yaml-header';

export const triggerDialect: RuleDialect = {
  activations: ACTIVATIONS,
  writeHeader({ activation, description, globs, keys }) {
    const lines = yamlLines({
      trigger: TRIGGERS[activation],
      description: description || undefined,
      globs: activation === 'glob' ? commaJoined(globs) : undefined,
      ...keys,
    });
    // The vendor's own files never quote this word.
    return fenced(lines.replace(/^trigger: "(\w+)"/, 'trigger: $1'));
  },
  readHeader: (fields) => readCommonHeader(fields, 'always'),
};
