import { distance } from 'fastest-levenshtein';
import { isKeys, keysOf, valueAt } from '../../formats/yaml';
import type { Keys } from '../../model/item';
import type { Owned } from '../../model/output';
import { compareText } from '../../model/paths';
import { hashOf, type LockEntry } from '../lockfile';

// Finds our keys and list members in a settings file. In the lock, each part is a JSON list:
// `[item, key]` for a value, `[item, key, label]` for a member, and `[word, key]` for a record of our own.

/** `made` and `scaffold` are keys that we added to hold ours. `theirs` are people's members beside ours. */
type RecordWord = 'made' | 'scaffold' | 'theirs' | 'imported';
const RECORD_WORDS: readonly string[] = ['made', 'scaffold', 'theirs', 'imported'];

/** One place in the file that is ours, or is to be. */
export interface Claim extends Pick<Owned, 'item' | 'key' | 'label'> {
  wanted?: Owned;
  locked: string[];
  /** Absent when it is not on disk. */
  found?: { value: unknown; index?: number };
  /** The key at which something else than a map or a list is in its way. */
  obstacle?: string[];
}

export const isKeyPart = ({ part }: LockEntry): boolean => part.startsWith('[');

export function partOf({ item, key, label }: Pick<Owned, 'item' | 'key' | 'label'>): string {
  return JSON.stringify(label === undefined ? [item, key] : [item, key, label]);
}

function parsePart(part: string): Pick<Owned, 'item' | 'key' | 'label'> | undefined {
  try {
    const [item, key, label] = JSON.parse(part) as unknown[];
    const isKey = Array.isArray(key) && key.every((step) => typeof step === 'string');
    return typeof item === 'string' && isKey
      ? { item, key, label: typeof label === 'string' ? label : undefined }
      : undefined;
  } catch {
    return undefined;
  }
}

export function recordsIn(lock: LockEntry[], word: RecordWord): { key: string[]; hash: string }[] {
  return lock.flatMap(({ part, hash }) => {
    const parsed = parsePart(part);
    return parsed?.item === word ? [{ key: parsed.key, hash }] : [];
  });
}

export function recordEntry(path: string, word: RecordWord, key: string[], hash = '-'): LockEntry {
  return { path, part: partOf({ item: word, key }), hash };
}

/** Neither the order of keys nor the layout is part of a value. */
export function canonical(value: unknown): string {
  return JSON.stringify(value, (_key, inner: unknown) =>
    isKeys(inner) ? Object.fromEntries(Object.entries(inner).sort(([a], [b]) => compareText(a, b))) : inner,
  );
}

export const hashOfValue = (value: unknown): string => hashOf(canonical(value));

/** `strangers` are people's own members of the lists in which we have one that could be edited. */
export function findClaims(
  wanted: Owned[],
  lock: LockEntry[],
  data: Keys,
): { claims: Claim[]; strangers: { key: string[]; hash: string }[] } {
  const byPlace = new Map<string, Claim>();
  const claimOf = ({ item, key, label }: Pick<Owned, 'item' | 'key' | 'label'>): Claim => {
    const place = partOf({ item: '', key, label });
    const claim = byPlace.get(place) ?? { item, key, label, locked: [] };
    byPlace.set(place, claim);
    return claim;
  };
  for (const owned of wanted) claimOf(owned).wanted = owned;
  for (const { part, hash } of lock) {
    const parsed = parsePart(part);
    if (parsed && parsed.key.length > 0 && !RECORD_WORDS.includes(parsed.item)) {
      claimOf(parsed).locked.push(hash);
    }
  }

  const claims = [...byPlace.values()];
  const lists = new Map<string, Claim[]>();
  for (const claim of claims) {
    const value = valueAt(data, claim.key);
    claim.obstacle = obstacleTo(claim, data);
    if (claim.label === undefined) claim.found = value === undefined ? undefined : { value };
    else lists.set(canonical(claim.key), [...(lists.get(canonical(claim.key)) ?? []), claim]);
  }
  const known = recordsIn(lock, 'theirs');
  const strangers = [...lists].flatMap(([place, members]) => {
    const key = members[0]?.key ?? [];
    const theirs = known.filter((record) => canonical(record.key) === place).map(({ hash }) => hash);
    const list = valueAt(data, key);
    const left = findMembers(members, Array.isArray(list) ? list : [], theirs);
    return members.some(({ wanted: owned, found }) => isKeys(owned?.value ?? found?.value))
      ? left.map((hash) => ({ key, hash }))
      : [];
  });
  return { claims, strangers };
}

function obstacleTo({ key, label }: Claim, data: Keys): string[] | undefined {
  return key
    .map((_step, index) => key.slice(0, index + 1))
    .find(({ length }) => {
      const value = valueAt(data, key.slice(0, length));
      return (
        value !== undefined &&
        (length < key.length ? !isKeys(value) : label !== undefined && !Array.isArray(value))
      );
    });
}

/** A member has no name. One that is new since the last sync, while ours is gone, is ours with an edit. */
function findMembers(claims: Claim[], list: unknown[], theirs: string[]): string[] {
  const free = new Set(list.map((value, index) => ({ value, index, hash: hashOfValue(value) })));
  type Member = typeof free extends Set<infer Each> ? Each : never;
  const match = (pick: (claim: Claim, members: Member[]) => Member | undefined): void => {
    for (const claim of claims.filter(({ found }) => !found)) {
      const member = pick(claim, [...free]);
      if (member) free.delete(member);
      claim.found = member;
    }
  };
  match(({ wanted }, members) => {
    const hash = wanted && hashOfValue(wanted.value);
    return members.find((member) => member.hash === hash);
  });
  match(({ locked }, members) => members.find(({ hash }) => locked.includes(hash)));
  match(({ label }, members) => members.find(({ value }) => keysOf(value).name === label));
  match(({ wanted, locked }, members) => {
    const far = ({ value }: Member): number => distance(canonical(value), canonical(wanted?.value ?? ''));
    const fresh = members.filter(
      ({ value, hash }) => isKeys(value) && keysOf(value).name === undefined && !theirs.includes(hash),
    );
    return locked.length > 0
      ? fresh
          .filter(({ value }) => !wanted || resembles(value, wanted.value))
          .sort((a, b) => far(a) - far(b))[0]
      : undefined;
  });
  return [...free].map(({ hash }) => hash);
}

/** Two hooks do if they share a matcher, have none, or have similar commands. */
function resembles(a: unknown, b: unknown): boolean {
  const textsOf = (value: unknown): string[] =>
    typeof value === 'string'
      ? [value]
      : Object.entries(value ?? {}).flatMap(([key, inner]) => (key === 'type' ? [] : textsOf(inner)));
  const [first, second] = [textsOf(a), textsOf(b)];
  const areAlike = (x: string, y: string): boolean => distance(x, y) <= Math.max(x.length, y.length) / 2;
  return first.length + second.length === 2 || first.some((x) => second.some((y) => areAlike(x, y)));
}
