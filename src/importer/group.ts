import { isDeepStrictEqual } from 'node:util';
import { hashOf } from '../formats/hash';
import { sharedBy, shinglesOf, withoutBlankSpace } from '../formats/similarity';
import { ACTIVATIONS } from '../model/item';
import { baseOf, diskKey } from '../model/paths';
import { TARGET_IDS } from '../targets/registry';
import type { Copy } from './copy';
import { haveSameTools } from './prompts';
import { fieldsOf, sideFilesOf } from './skills';

/** Copies of one text, which become one item. */
export interface Group {
  /** The first copy decides wherever the copies differ. */
  copies: [Copy, ...Copy[]];
  /** Absent means all agents. */
  targets?: string[];
  /** The groups that are versions of one text which have drifted apart. They all share this one array. */
  family?: Group[];
  /** The item starts switched off, because it would double another text that every agent gets. */
  startsOff?: boolean;
}

const RANK_OF_ORIGIN: Record<Copy['from'], number> = { source: 0, peer: 1, agent: 2, leftover: 3 };

/** Puts sources before generated files, and then the widest activation first, so that no agent loses the text. */
function byAuthority(a: Copy, b: Copy): number {
  return (
    RANK_OF_ORIGIN[a.from] - RANK_OF_ORIGIN[b.from] ||
    Number(a.enabled === false) - Number(b.enabled === false) ||
    Number(a.dir !== undefined) - Number(b.dir !== undefined) ||
    ACTIVATIONS.indexOf(a.activation) - ACTIVATIONS.indexOf(b.activation) ||
    (a.files[0]?.links.length ?? 0) - (b.files[0]?.links.length ?? 0) ||
    (b.readers?.length ?? 0) - (a.readers?.length ?? 0)
  );
}

export function groupCopies(copies: Copy[], enabled: string[]): Group[] {
  const byText = new Map<string, Group[]>();
  const groups: Group[] = [];
  for (const copy of copies.toSorted(byAuthority)) {
    const key = `${copy.kind} ${withoutBlankSpace(copy.body)}`;
    const same =
      copy.from === 'source'
        ? undefined
        : byText.get(key)?.find((group) => group.copies.every((other) => fitsWith(other, copy)));
    if (same) {
      same.copies.push(copy);
    } else {
      const group: Group = { copies: [copy] };
      groups.push(group);
      byText.set(key, [...(byText.get(key) ?? []), group]);
    }
  }
  for (const group of groups) group.targets = ownTargets(group, enabled);
  for (const family of familiesAmong(groups)) shareOut(family, enabled);
  return groups;
}

/** Whether two copies with the same text can become one item. */
function fitsWith(first: Copy, next: Copy): boolean {
  // One agent can have only one trigger for one item.
  const needsTwo =
    first.channel === next.channel && first.activation !== next.activation && first.activation !== 'always';
  if (first.kind === 'rule') {
    return (
      (first.dir === next.dir && !needsTwo) || (first.dir === undefined && first.activation === 'always')
    );
  }
  if (first.kind !== 'skill') return plainName(first) === plainName(next) && haveSameTools(first, next);
  const files = sideFilesOf(first);
  const nextFiles = sideFilesOf(next);
  const sameFiles = [...nextFiles].every(
    ([path, { bytes }]) => hashOf(files.get(path)?.bytes ?? bytes) === hashOf(bytes),
  );
  // A peer rewrites headers for each agent, so only the agents' own copies must agree on theirs.
  const values = new Map(first.from === 'agent' ? fieldsOf(first).map(({ key, value }) => [key, value]) : []);
  const sameKeys = fieldsOf(next).every(
    ({ key, value }) => !values.has(key) || isDeepStrictEqual(values.get(key), value),
  );
  return (first.name === next.name || plainName(first) === plainName(next)) && sameFiles && sameKeys;
}

const AGENT_SUFFIX = new RegExp(`-(${TARGET_IDS.join('|')})$`);

/** An earlier import may have added an agent's id, to keep two names apart. */
function plainName({ name, from, kind }: Copy): string {
  // Agents without subfolders get a command's folders as part of its name.
  if (kind === 'command') return diskKey(name.replaceAll('/', '-'));
  return diskKey(baseOf(from === 'source' ? name.replace(AGENT_SUFFIX, '') : name));
}

function readersOf({ copies }: Group, enabled: string[]): string[] {
  return enabled.filter((id) => copies.some(({ readers }) => readers?.includes(id) ?? true));
}

/** What an agent's file holds goes to all. A choice of agents that someone made in a source stays. */
function ownTargets(group: Group, enabled: string[]): string[] | undefined {
  const [{ from, readers }] = group.copies;
  if (from === 'agent' || !readers) return undefined;
  return [...new Set([...(from === 'leftover' ? [] : readers), ...readersOf(group, enabled)])];
}

export function familiesAmong(groups: Group[]): Group[][] {
  const shinglesByGroup = new Map(groups.map((group) => [group, shinglesOf(group.copies[0].body)]));
  const hasDrifted = (a: Group, b: Group): boolean => {
    const first = a.copies[0];
    const second = b.copies[0];
    const isNew = (copy: Copy): boolean => copy.from !== 'source' && !copy.isKnown;
    if (first.kind !== second.kind || first.dir !== second.dir || !(isNew(first) || isNew(second))) {
      return false;
    }
    // Files side by side in one folder are different rules, however alike.
    const areNeighbours =
      first.from === second.from && a.copies.some((x) => b.copies.some((y) => x.channel === y.channel));
    if (areNeighbours || first.from === 'leftover' || second.from === 'leftover') return false;

    const isJoined = ({ copies }: Group): boolean =>
      copies.some(
        ({ channel, priority, from }) =>
          channel?.type === 'joined' || (from === 'source' && priority === 'high'),
      );
    const isNamesake = a.copies.some((x) =>
      b.copies.some(
        (y) => x.channel?.type !== 'joined' && y.channel?.type !== 'joined' && plainName(x) === plainName(y),
      ),
    );
    if (isNamesake || first.kind !== 'rule') return isNamesake;

    const shinglesA = shinglesByGroup.get(a) ?? new Set<string>();
    const shinglesB = shinglesByGroup.get(b) ?? new Set<string>();
    const shared = sharedBy(shinglesA, shinglesB);
    const smaller = Math.min(shinglesA.size, shinglesB.size);
    if (shared === 0) return false;
    if (isJoined(a) && isJoined(b) && shared >= smaller / 2) return true;
    return (
      2 * shared >= 0.7 * (shinglesA.size + shinglesB.size) || (smaller >= 12 && shared >= 0.9 * smaller)
    );
  };

  let families: Group[][] = [];
  for (const group of groups) {
    const related = families.filter((family) => family.some((member) => hasDrifted(member, group)));
    families = [...families.filter((family) => !related.includes(family)), [...related.flat(), group]];
  }
  return families.filter((family) => family.length > 1);
}

/** Each version goes to the agents that had it. A source's version goes to those that had no other. */
function shareOut(family: Group[], enabled: string[]): void {
  const ofAgents = family.filter(({ copies }) => copies[0].from === 'agent');
  const served = ofAgents.flatMap((group) => readersOf(group, enabled));
  for (const group of family) {
    const { copies } = group;
    group.family = family;
    if (ofAgents.includes(group)) {
      group.targets = readersOf(group, enabled);
    } else if (ofAgents.length > 0) {
      const hadIt = (id: string): boolean =>
        copies.some(({ from, readers }) => from === 'agent' && readers?.includes(id));
      group.targets = (group.targets ?? enabled).filter((id) => !served.includes(id) || hadIt(id));
    } else {
      group.startsOff = group !== family[0];
    }
  }
}
