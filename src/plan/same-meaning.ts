import { parseAnyMarkdown } from '../formats/front-matter';
import { canonical } from '../formats/hash';
import { tryDecode, withLf } from '../formats/text';
import { dataOf } from '../formats/yaml';
import type { Keys } from '../model/item';
import type { Setting } from '../model/output';
import { SKILL_FILE, baseOf } from '../model/paths';
import { unlessBadInput } from '../model/problem';
import { nativeAt, storesAt } from '../targets/lookup';

// Whether two spellings say the same to an agent. What import found in its right place then keeps its bytes.

const inOneLine = (text: unknown): unknown =>
  typeof text === 'string' ? text.replace(/\s+/g, ' ').trim() : text;

function meaningOfFile(path: string, bytes: Uint8Array): unknown {
  const channel = nativeAt(path)?.channel;
  const file = tryDecode(bytes);
  if (!channel || channel.type === 'joined' || !file) return undefined;
  const text = withLf(file.text);
  const { fields, body } = parseAnyMarkdown(text);
  if (channel.type === 'skills') {
    const header = dataOf(fields);
    return baseOf(path) === SKILL_FILE
      ? [{ ...header, description: inOneLine(header.description) }, body]
      : undefined;
  }
  if (channel.type !== 'rules') {
    const prompt = channel.dialect.read(text);
    return { ...prompt, description: inOneLine(prompt.description) };
  }
  // We read more keys as a scope than the agent does, and with the wrong key a rule loads at another time.
  const scopes = fields
    .map(({ key }) => key.toLowerCase())
    .filter((key) => channel.dialect.scopeKeys?.includes(key));
  const header = channel.dialect.readHeader(fields);
  return [{ ...header, description: inOneLine(header.description) }, scopes, body];
}

export function filesMeanTheSame(path: string, a: Uint8Array, b: Uint8Array): boolean {
  const [first, second] = [a, b].map((bytes) => unlessBadInput(() => meaningOfFile(path, bytes)));
  return first !== undefined && second !== undefined && canonical(first) === canonical(second);
}

/** `a` and `b` are two values of one key, or two members of one list. */
export function settingsMeanTheSame(
  path: string,
  { key, label }: Omit<Setting, 'value'>,
  a: unknown,
  b: unknown,
): boolean {
  const meaningOf = (value: unknown): unknown[] => {
    const data = key.reduceRight((inner, step) => ({ [step]: inner }), label === undefined ? value : [value]);
    return storesAt(path)
      .flatMap(({ dialect }) => dialect.read?.(data as Keys) ?? [])
      .flatMap((entry) => ('fields' in entry ? [[entry.name, entry.fields, entry.own]] : []));
  };
  const meaning = meaningOf(a);
  return meaning.length > 0 && canonical(meaning) === canonical(meaningOf(b));
}
