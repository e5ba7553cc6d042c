import { isKeys, type Field } from '../formats/yaml';
import type { Keys } from '../model/item';
import { unknownWord } from '../model/phrases';
import { InputError, type Severity, type UnknownWord } from '../model/problem';
import { unknownTargetMessage } from '../targets/registry';

// The keys of an item that name agents.

/** Reports a problem at the line of `key`. */
export type AddProblem = (
  severity: Severity,
  code: string,
  message: string,
  key?: string,
  word?: UnknownWord,
) => void;

export function readTargets(
  written: string[] | undefined,
  line: number,
  addProblem: AddProblem,
  agents: readonly string[],
): string[] | undefined {
  const names = written?.map((name) => name.toLowerCase());
  if (!names || names.includes('*')) return undefined;
  const known = names.filter((name) => agents.includes(name));
  for (const name of names.filter((each) => !known.includes(each))) {
    // With no known agent left, a typo would take the item away from all of them.
    if (known.length === 0) {
      throw new InputError(
        'unknown-target',
        unknownTargetMessage(name, agents),
        line,
        unknownWord(name, agents),
      );
    }
    addProblem(
      'warning',
      'unknown-target',
      unknownTargetMessage(name, agents),
      'targets',
      unknownWord(name, agents),
    );
  }
  return known;
}

export function readTargetKeys(fields: Field[]): Record<string, Keys> {
  const targetKeys: Record<string, Keys> = {};
  for (const { key, value, line } of fields) {
    if (value === null) continue;
    if (!isKeys(value)) {
      const message = `"${key}" must hold keys for that agent, indented below it. To choose agents, use "targets".`;
      throw new InputError('bad-value', message, line);
    }
    if (Object.keys(value).length > 0) targetKeys[key.toLowerCase()] = value;
  }
  return targetKeys;
}
