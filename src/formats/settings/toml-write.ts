import type { Keys } from '../../model/item';
import { isKeys } from '../yaml';
import { isList, quoted } from './data';
import type { KeyPath } from './syntax';

const isTableList = (value: unknown): value is Keys[] =>
  isList(value) && value.length > 0 && value.every(isKeys);

export const needsHeader = (value: unknown): boolean => isKeys(value) || isTableList(value);

/** A key in TOML's dotted form, without list indexes, which TOML leaves to the order of the headers. */
function dotted(key: KeyPath): string {
  const names = key.filter((step) => typeof step === 'string');
  return names.map((name) => (/^[\w-]+$/.test(name) ? name : quoted(name))).join('.');
}

export const pair = (key: KeyPath, value: unknown): string => `${dotted(key)} = ${inline(value)}`;

export function inline(value: unknown): string {
  if (typeof value === 'string') return quoted(value);
  if (typeof value === 'number') return numeral(value);
  if (isList(value)) return `[${value.map(inline).join(', ')}]`;
  if (!isKeys(value)) return String(value);
  const pairs = Object.entries(value).map(([name, member]) => pair([name], member));
  return pairs.length > 0 ? `{ ${pairs.join(', ')} }` : '{}';
}

function numeral(value: number): string {
  if (!Number.isFinite(value)) {
    return String(value)
      .slice(0, value < 0 ? 4 : 3)
      .toLowerCase();
  }
  return Math.abs(value) > Number.MAX_SAFE_INTEGER ? value.toExponential() : String(value);
}

/** The tables for a value that needs a header, each with a blank line in front. */
export function tables(key: KeyPath, value: unknown): string[] {
  if (isTableList(value)) return value.flatMap((member) => table(`[[${dotted(key)}]]`, key, member));
  const entries = Object.entries(value as Keys);
  // A map of nothing but tables needs no header of its own.
  return entries.length > 0 && entries.every(([, member]) => needsHeader(member))
    ? body(key, value as Keys, needsHeader)
    : table(`[${dotted(key)}]`, key, value as Keys);
}

const table = (header: string, key: KeyPath, keys: Keys): string[] => [
  '',
  header,
  ...body(key, keys, isTableList),
];

function body(key: KeyPath, keys: Keys, hasHeader: (value: unknown) => boolean): string[] {
  const entries = Object.entries(keys);
  return [
    ...entries.flatMap(([name, value]) => (hasHeader(value) ? [] : pair([name], value))),
    ...entries.flatMap(([name, value]) => (hasHeader(value) ? tables([...key, name], value) : [])),
  ];
}

export function writeToml(data: Keys): string {
  return `${body([], data, needsHeader).join('\n').trimStart()}\n`;
}
