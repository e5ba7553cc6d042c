import { ACTIVATIONS, type Activation } from '../../model/item';
import { commaJoined } from '../../source/globs';
import type { RuleDialect } from '../types';
import { fenced, yamlLines } from './yaml-header';

export const TRIGGERS: Record<Activation, string> = {
  always: 'always_on',
  glob: 'glob',
  auto: 'model_decision',
  manual: 'manual',
};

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
};
