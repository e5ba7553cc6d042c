import type { Keys } from '../../model/item';
import { isKeys } from '../yaml';
import type { KeyPath } from './syntax';

export type Step = KeyPath[number];

export const isList = (value: unknown): value is unknown[] => Array.isArray(value);

/** Normalizes parsed data. Parsers differ in prototypes, dates and big numbers, which must not count as differences. */
export function plain(value: unknown): unknown {
  if (value instanceof Date) return value.toISOString();
  if (typeof value === 'bigint') return Number(value);
  if (isList(value)) return value.map((member) => plain(member) ?? null);
  if (!isKeys(value)) return Object.is(value, -0) ? 0 : value;
  const entries = Object.entries(value).filter(([, member]) => member !== undefined);
  return Object.fromEntries(entries.map(([name, member]) => [name, plain(member)]));
}

function childOf(value: unknown, step: Step): unknown {
  if (typeof step === 'number') return isList(value) ? value[step] : undefined;
  return isKeys(value) && Object.hasOwn(value, step) ? value[step] : undefined;
}

export const dataAt = (data: unknown, key: KeyPath): unknown => key.reduce(childOf, data);

/** How many steps of the key exist. */
export function depthOf(data: unknown, key: KeyPath): number {
  const missing = key.findIndex((_, index) => dataAt(data, key.slice(0, index + 1)) === undefined);
  return missing < 0 ? key.length : missing;
}

/** A copy with `value` at the key, or without the key for undefined. */
export function withValue(data: unknown, [step, ...rest]: KeyPath, value: unknown): unknown {
  if (step === undefined) return value;
  const child = withValue(childOf(data, step), rest, value);
  if (typeof step === 'number' && isList(data)) {
    return child === undefined ? data.toSpliced(step, 1) : data.with(step, child);
  }
  return plain({ ...(data as Keys | undefined), [step]: child });
}

export function hasNoMembers(value: unknown): boolean {
  return (isList(value) || isKeys(value)) && Object.keys(value).length === 0;
}

export function startsWith(key: KeyPath, prefix: KeyPath): boolean {
  return prefix.every((step, index) => key[index] === step);
}

export function isSameKey(a: KeyPath, b: KeyPath): boolean {
  return a.length === b.length && startsWith(a, b);
}

export const describeKey = (key: KeyPath): string => (key.length > 0 ? `"${key.join('.')}"` : 'The file');

/** A double-quoted string that both TOML and YAML read. Each bars some characters that JSON leaves unescaped. */
export function quoted(text: string): string {
  return JSON.stringify(text).replace(
    /[\x7F-\x9F\u2028\u2029\uFEFF\uFFFE\uFFFF]/g,
    (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}
