import { stringify } from 'yaml';
import { writePlainLines } from '../../formats/yaml-fast-path';
import type { Keys } from '../../model/item';

/** Every string is quoted and stays on one line, which is what the strictest readers need. */
export function yamlLines(keys: Keys): string {
  return (
    writePlainLines(keys) ??
    stringify(keys, {
      defaultStringType: 'QUOTE_DOUBLE',
      defaultKeyType: 'PLAIN',
      doubleQuotedAsJSON: true,
      aliasDuplicateObjects: false,
      lineWidth: 0,
    })
  );
}

/** Keys without a value are left out, and with no key left there is no header. */
export function yamlHeader(keys: Keys): string {
  return Object.values(keys).some((value) => value !== undefined) ? fenced(yamlLines(keys)) : '';
}

export function fenced(lines: string): string {
  return `---\n${lines}---\n\n`;
}
