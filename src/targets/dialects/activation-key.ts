import { commaJoined } from '../../formats/globs';
import type { Field } from '../../formats/yaml';
import { ACTIVATIONS, type Activation, type Keys } from '../../model/item';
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

export function worded({ key, words, globs, more }: Wording): RuleDialect {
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
      // The vendors' own files never quote the word for the activation.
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
