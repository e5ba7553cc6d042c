import * as v from 'valibot';
import { GLOB_KEYS } from '../../formats/front-matter';
import { splitGlobs } from '../../formats/globs';
import { dataOf, type Field } from '../../formats/yaml';
import { ACTIVATIONS, type Activation } from '../../model/item';
import { flag } from '../../model/schemas';
import type { RuleHeader } from '../types';

// People carry files from one agent to another, so every dialect understands the others' ways to say "when".

export const TRIGGERS: Record<Activation, string> = {
  always: 'always_on',
  glob: 'glob',
  auto: 'model_decision',
  manual: 'manual',
};

/** The header keys that every dialect reads, in lower case. Any other key is the agent's own. */
export const ACTIVATION_KEYS = ['description', 'alwaysapply', 'trigger', ...GLOB_KEYS];

interface Cues {
  alwaysApply?: boolean;
  trigger?: string;
  description: string;
  globs: string[];
}

/** The activation that a header's keys imply. Undefined when they imply none. */
export function impliedActivation({
  alwaysApply,
  trigger,
  description,
  globs,
}: Cues): Activation | undefined {
  const triggered = ACTIVATIONS.find((activation) => TRIGGERS[activation] === trigger?.toLowerCase());
  if (triggered) return triggered;
  if (alwaysApply === true) return 'always';
  if (globs.length > 0) return 'glob';
  if (alwaysApply === false) return description ? 'auto' : 'manual';
  return undefined;
}

export function textOf(value: unknown): string {
  if (value === null || value === undefined) return '';
  return typeof value === 'string' ? value.trim() : JSON.stringify(value);
}

export function readCommonHeader(fields: Field[], otherwise: Activation): RuleHeader {
  const valuesOf = (...names: string[]): unknown[] =>
    fields.filter(({ key }) => names.includes(key.toLowerCase())).map(({ value }) => value);
  const description = textOf(valuesOf('description')[0]);
  const globs = [
    ...new Set(
      valuesOf(...GLOB_KEYS)
        .flat()
        .flatMap((glob) => splitGlobs(textOf(glob).replace(/^\[(?!.*\])/, ''))),
    ),
  ];
  const always = v.safeParse(flag, valuesOf('alwaysapply')[0]);
  const cues = {
    alwaysApply: always.success ? always.output : undefined,
    trigger: textOf(valuesOf('trigger')[0]),
    description,
    globs,
  };

  const implied = impliedActivation(cues) ?? otherwise;
  const others = fields.filter(
    ({ key, value }) => !ACTIVATION_KEYS.includes(key.toLowerCase()) && value !== null,
  );
  // Scoped to no file at all, a rule loads only when someone asks for it.
  const activation = implied === 'glob' && globs.length === 0 ? 'manual' : implied;
  return {
    activation,
    description,
    globs,
    keys: dataOf(others),
  };
}
