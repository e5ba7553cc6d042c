import { posix } from 'node:path';
import { parseAnyMarkdown } from '../formats/front-matter';
import { canonical } from '../formats/hash';
import { linksIn, mapLinks } from '../formats/markdown';
import { tryDecode, withLf } from '../formats/text';
import { dataOf } from '../formats/yaml';
import type { Keys } from '../model/item';
import type { Setting } from '../model/output';
import { SKILL_FILE, baseOf, parentOf } from '../model/paths';
import { unlessBadInput } from '../model/problem';
import { nativeAt, storesAt } from '../targets/lookup';

// Whether two spellings say the same to an agent. What import found in its right place then keeps its bytes.

/** A description says the same however it is wrapped. */
function inOneLine({ description, ...rest }: Keys): Keys {
  return {
    ...rest,
    description: typeof description === 'string' ? description.replace(/\s+/g, ' ').trim() : description,
  };
}

function meaningOfFile(path: string, bytes: Uint8Array): { header: unknown; body: string } | undefined {
  const channel = nativeAt(path)?.channel;
  const file = tryDecode(bytes);
  if (!channel || channel.type === 'joined' || !file) return undefined;
  const text = withLf(file.text);
  const { fields, body } = parseAnyMarkdown(text);
  if (channel.type === 'skills') {
    return baseOf(path) === SKILL_FILE ? { header: inOneLine(dataOf(fields)), body } : undefined;
  }
  if (channel.type !== 'rules') {
    const prompt = channel.dialect.read(text);
    return { header: inOneLine({ ...prompt, body: '' }), body: prompt.body };
  }
  // We read more keys as a scope than the agent does, and with the wrong key a rule loads at another time.
  const scopes = fields
    .map(({ key }) => key.toLowerCase())
    .filter((key) => channel.dialect.scopeKeys?.includes(key));
  return { header: inOneLine({ ...channel.dialect.readHeader(fields), scopes }), body };
}

/** People's links start at the file, where ours start at the root. */
function isSameText(path: string, theirs: string, ours: string): boolean {
  if (theirs === ours) return true;
  const wanted = linksIn(ours);
  const leadsThere = (link: string, index: number): boolean =>
    [link, posix.join(parentOf(path), link)].includes(wanted[index] ?? '');
  return mapLinks(theirs, () => '-') === mapLinks(ours, () => '-') && linksIn(theirs).every(leadsThere);
}

export function filesMeanTheSame(path: string, theirs: Uint8Array, ours: Uint8Array): boolean {
  const [had, wanted] = [theirs, ours].map((bytes) => unlessBadInput(() => meaningOfFile(path, bytes)));
  if (!had || !wanted) return false;
  return canonical(had.header) === canonical(wanted.header) && isSameText(path, had.body, wanted.body);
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
