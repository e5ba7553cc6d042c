import { ACTIVATIONS, type Activation, type Keys } from '../../model/item';
import { commaJoined } from '../../source/globs';
import type { Field } from '../../source/yaml';
import type { RuleDialect, RuleHeader } from '../types';
import { TRIGGERS, readCommonHeader, textOf } from './common';
import { fenced, yamlLines } from './yaml-header';

/** A header in which one key names the activation. */
interface Wording {
  key: string;
  words: Partial<Record<Activation, string>>;
  globs?: { key: string; spell: (globs: string[]) => unknown };
  more?: (header: RuleHeader) => Keys;
}

function worded({ key, words, globs, more }: Wording): RuleDialect {
  const inCommonTerms = (field: Field): Field => {
    if (field.key.toLowerCase() === globs?.key.toLowerCase()) return { ...field, key: 'globs' };
    const activation = ACTIVATIONS.find(
      (each) => words[each]?.toLowerCase() === textOf(field.value).toLowerCase(),
    );
    return field.key.toLowerCase() === key && activation
      ? { ...field, key: 'trigger', value: TRIGGERS[activation] }
      : field;
  };
  return {
    activations: ACTIVATIONS.filter((activation) => words[activation]),
    writeHeader(header) {
      const lines = yamlLines({
        [key]: words[header.activation],
        description: header.description || undefined,
        ...(globs && header.activation === 'glob' && { [globs.key]: globs.spell(header.globs) }),
        ...more?.(header),
        ...header.keys,
      });
      // The vendors' own files never quote this word.
      return fenced(lines.replace(/^(\w+): "(\w+)"/, '$1: $2'));
    },
    readHeader: (fields) => readCommonHeader(fields.map(inCommonTerms), 'always'),
  };
}

export const triggerDialect = worded({
  key: 'trigger',
  words: TRIGGERS,
  globs: { key: 'globs', spell: commaJoined },
});

export const inclusionDialect = worded({
  key: 'inclusion',
  words: { always: 'always', glob: 'fileMatch', auto: 'auto', manual: 'manual' },
  globs: { key: 'fileMatchPattern', spell: (globs) => (globs.length === 1 ? globs[0] : globs) },
  more: ({ activation, name }) => (activation === 'auto' ? { name } : {}),
});

export const typeDialect = worded({
  key: 'type',
  words: { always: 'always_apply', auto: 'agent_requested', manual: 'manual' },
});
