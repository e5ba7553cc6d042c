import { distance } from 'fastest-levenshtein';
import { canonical, hashOfValue } from '../../formats/hash';
import { isKeys, keysOf, valueAt } from '../../formats/yaml';
import type { Keys } from '../../model/item';
import type { Owned } from '../../model/output';
import { entriesOfType, type LockEntry } from '../lock-entry';

// Finds our keys and list members in a settings file.

/** One place in the file that is ours, or is to be. */
export interface Claim extends Pick<Owned, 'item' | 'key' | 'label'> {
  wanted?: Owned;
  locked: string[];
  /** The value on disk, and for a list member its index. Absent when the file does not have it. */
  found?: { value: unknown; index?: number };
  /** The key at which the file has some other value where the claim needs a map or a list. */
  obstacle?: string[];
}

/** `neighbours` are people's own members of the lists in which we have one that could be edited. */
export function findClaims(
  wanted: Owned[],
  lock: LockEntry[],
  data: Keys,
): { claims: Claim[]; neighbours: { key: string[]; hash: string }[] } {
  const byPlace = new Map<string, Claim>();
  const claimOf = ({ item, key, label }: Pick<Owned, 'item' | 'key' | 'label'>): Claim => {
    const place = JSON.stringify([key, label]);
    const claim = byPlace.get(place) ?? { item, key, label, locked: [] };
    byPlace.set(place, claim);
    return claim;
  };
  for (const owned of wanted) claimOf(owned).wanted = owned;
  for (const entry of entriesOfType(lock, 'setting')) claimOf(entry).locked.push(entry.hash);

  const claims = [...byPlace.values()];
  const lists = new Map<string, Claim[]>();
  for (const claim of claims) {
    const value = valueAt(data, claim.key);
    claim.obstacle = obstacleTo(claim, data);
    if (claim.label === undefined) claim.found = value === undefined ? undefined : { value };
    else lists.set(canonical(claim.key), [...(lists.get(canonical(claim.key)) ?? []), claim]);
  }
  const known = entriesOfType(lock, 'neighbour');
  const neighbours = [...lists].flatMap(([place, members]) => {
    const key = members[0]?.key ?? [];
    const theirs = known.filter((record) => canonical(record.key) === place).map(({ hash }) => hash);
    const list = valueAt(data, key);
    const left = findMembers(members, Array.isArray(list) ? list : [], theirs);
    return members.some(({ wanted: owned, found }) => isKeys(owned?.value ?? found?.value))
      ? left.map((hash) => ({ key, hash }))
      : [];
  });
  return { claims, neighbours };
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

/**
 * Matches claims to list members, and returns the hashes of the other members. A member has no key, so one that is
 * new since the last sync, while ours is gone, is ours with an edit.
 */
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

/** Two hooks resemble each other if they share a matcher, have none, or have similar commands. */
function resembles(a: unknown, b: unknown): boolean {
  const textsOf = (value: unknown): string[] =>
    typeof value === 'string'
      ? [value]
      : Object.entries(value ?? {}).flatMap(([key, inner]) => (key === 'type' ? [] : textsOf(inner)));
  const first = textsOf(a);
  const second = textsOf(b);
  const areAlike = (x: string, y: string): boolean => distance(x, y) <= Math.max(x.length, y.length) / 2;
  return first.length + second.length === 2 || first.some((x) => second.some((y) => areAlike(x, y)));
}
