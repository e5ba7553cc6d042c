import { canonical, hashOfValue } from '../../formats/hash';
import type { Syntax } from '../../formats/settings/syntax';
import { isKeys, keysOf, valueAt } from '../../formats/yaml';
import type { Owned } from '../../model/output';
import { needsChoice } from '../../model/state';
import { entriesOfType, type EntryOf, type LockEntry } from '../lock-entry';
import { settingsMeanTheSame } from '../same-meaning';
import { decide, reasonFor, type FilePlan, type Policy } from '../state';
import { findClaims, type Claim } from './ownership';

interface KeysPlan extends Pick<FilePlan, 'parts' | 'lock' | 'reason'> {
  text: string;
}

interface KeysInput {
  path: string;
  syntax: Syntax;
  text: string;
  owned: Owned[];
  lock: LockEntry[];
  /** The file was not there before us. */
  isOurFile: boolean;
}

/** Judges each key on its own, so that an edited server does not hold up the others. */
export function planKeys(input: KeysInput, policy: Policy): KeysPlan {
  const { path, syntax, text, owned, lock } = input;
  const { claims, neighbours } = findClaims(
    owned.filter(({ isScaffold }) => !isScaffold),
    lock,
    syntax.read(text),
  );
  const plan: KeysPlan = { text, parts: [], lock: [] };
  const settled: Claim[] = [];
  const changing = new Set<Claim>();

  const isLockLost =
    lock.length === 0 &&
    claims.every(({ wanted, found }) => canonical(wanted?.value) === canonical(found?.value));
  const orphans = claims.filter(
    ({ wanted, found, locked }) => !wanted && found && locked.includes(hashOfValue(found.value)),
  );
  const clearing = new Set(orphans.map(({ key }) => canonical(key)));

  for (const claim of claims) {
    const { item, key, label, wanted, found, locked, obstacle } = claim;
    const where = (at: string[]): string => `"${at.join('.')}" on line ${syntax.lineOf(text, at)}`;
    if (wanted && obstacle && !clearing.has(canonical(obstacle))) {
      plan.parts.push({ item, state: 'conflict', settled: false });
      plan.reason ??= `${where(obstacle)} has no room for the keys of ${item}. Make it a map or a list, or remove it.`;
      continue;
    }
    const spellings = hashesIfAsImported(claim, input);
    if (spellings) {
      plan.lock.push(
        ...spellings.map((hash): LockEntry => ({ type: 'setting', path, item, key, label, hash })),
      );
      plan.parts.push({ item, state: 'synced', settled: true });
      continue;
    }
    const hashes = {
      wanted: wanted && hashOfValue(wanted.value),
      disk: found && hashOfValue(found.value),
      locked,
    };
    const { part, hashes: kept } = decide(path, item, hashes, policy);
    // What people had set already stays theirs, and so outlives the item.
    const mayClaim = isKeys(found?.value) ? isLockLost || lock.length > 0 : isLockLost && wanted?.grants;
    const isTheirs = locked.length === 0 && part?.state === 'synced' && !mayClaim;
    if (!isTheirs) {
      plan.lock.push(...kept.map((hash): LockEntry => ({ type: 'setting', path, item, key, label, hash })));
    }
    if (!part) continue;
    plan.parts.push(part);
    if (needsChoice(part.state)) plan.reason ??= `${where(key)}: ${reasonFor(hashes)}`;
    if (part.settled && !isTheirs) settled.push(claim);
    if (part.settled && part.state !== 'synced') changing.add(claim);
  }

  // Where the order of keys matters, one change puts all our keys back in their order.
  const isReordering = [...changing].some(({ wanted }) => wanted?.place);
  const work = settled.filter((claim) => changing.has(claim) || (isReordering && claim.wanted?.place));
  const isStaying = plan.lock.length > 0;
  const { text: edited, records } = carryOut(input, work, isStaying);
  const others = isStaying
    ? [...records, ...neighbours.map(({ key, hash }) => ({ type: 'neighbour' as const, path, key, hash }))]
    : [];
  return { ...plan, text: edited, lock: [...plan.lock, ...others] };
}

/** An imported entry stays as people spelled it until the source changes. The lock has both spellings for that long. */
function hashesIfAsImported(claim: Claim, { path, lock }: KeysInput): string[] | undefined {
  const { wanted, found, locked } = claim;
  if (!wanted || !found || wanted.place) return undefined;
  const isFresh = (): boolean => lock.some(({ type }) => type === 'imported');
  if (locked.length < 2 && !isFresh()) return undefined;
  const ours = hashOfValue(wanted.value);
  const theirs = hashOfValue(found.value);
  const isKnown = ours !== theirs && locked.includes(theirs) && (locked.includes(ours) || isFresh());
  return isKnown && settingsMeanTheSame(path, claim, wanted.value, found.value) ? [theirs, ours] : undefined;
}

function carryOut(
  input: KeysInput,
  work: Claim[],
  isStaying: boolean,
): { text: string; records: LockEntry[] } {
  const { path, syntax, lock, owned } = input;
  let { text } = input;
  const added = new Map(entriesOfType(lock, 'holder').map((holder) => [canonical(holder.key), holder]));
  const isLeaving = ({ wanted, found }: Claim): boolean =>
    found !== undefined && (!wanted || wanted.place !== undefined);
  const placeOf = ({ key, found }: Claim): (string | number)[] =>
    found?.index === undefined ? key : [...key, found.index];

  for (const claim of work) {
    if (claim.wanted && claim.found && !isLeaving(claim)) {
      text = syntax.set(text, placeOf(claim), claim.wanted.value);
    }
  }
  // Members are removed from the back, so that the indexes of the others hold.
  const leaving = work.filter(isLeaving).sort((a, b) => (b.found?.index ?? 0) - (a.found?.index ?? 0));
  for (const claim of leaving) text = syntax.remove(text, placeOf(claim));
  if (leaving.length > 0 || !isStaying) {
    text = withoutHollows({ ...input, text }, [...added.values()], isStaying);
  }

  const arriving = work.flatMap((claim) =>
    claim.wanted && (!claim.found || isLeaving(claim)) ? claim.wanted : [],
  );
  const before = syntax.read(text);
  const scaffolds = isStaying
    ? owned.filter(({ isScaffold, key }) => isScaffold && valueAt(before, key) === undefined)
    : [];
  for (const { key, label, isScaffold } of [...arriving, ...scaffolds]) {
    for (let length = 1; length <= key.length - Number(label === undefined && !isScaffold); length++) {
      const holder = key.slice(0, length);
      if (valueAt(before, holder) !== undefined) continue;
      added.set(canonical(holder), {
        type: 'holder',
        path,
        key: holder,
        isScaffold: isScaffold === true && length === key.length,
      });
    }
  }
  text =
    text === '' && arriving.length > 0
      ? syntax.write(dataOf([...scaffolds, ...arriving]))
      : withSettings(syntax, text, scaffolds, arriving);

  const after = syntax.read(text);
  const records = [...added.values()].filter(({ key }) => valueAt(after, key) !== undefined);
  return { text, records };
}

function withSettings(syntax: Syntax, text: string, scaffolds: Owned[], arriving: Owned[]): string {
  const data = syntax.read(text);
  const yields = ({ key, yieldsTo }: Owned): boolean =>
    yieldsTo !== undefined && Object.values(keysOf(valueAt(data, key.slice(0, -1)))).includes(yieldsTo);
  const placed = arriving.map((each): Owned => (yields(each) ? { ...each, place: 'first' } : each));
  const lasts = placed.filter(({ place }) => place === 'last');
  const others = placed.filter(({ place }) => place !== 'last').reverse();
  return [...scaffolds, ...lasts, ...others].reduce(
    (edited, { key, value, label, place }) =>
      label === undefined ? syntax.set(edited, key, value, place) : syntax.add(edited, key, value),
    text,
  );
}

function dataOf(settings: Owned[]): Record<string, unknown> {
  const data = Object.create(null) as Record<string, unknown>;
  for (const { key, value, label } of settings) {
    const holder = key
      .slice(0, -1)
      .reduce((map, step) => (map[step] ??= Object.create(null)) as typeof data, data);
    const name = key.at(-1) ?? '';
    holder[name] = label === undefined ? value : [...((holder[name] ?? []) as unknown[]), value];
  }
  return JSON.parse(JSON.stringify(data)) as typeof data;
}

/** Takes away the maps and lists that we added, as far as nobody has put anything in them. */
function withoutHollows(
  { syntax, text, isOurFile }: KeysInput,
  added: EntryOf<'holder'>[],
  isStaying: boolean,
): string {
  const pruned = (withScaffolds: boolean): string =>
    added
      .toSorted((a, b) => b.key.length - a.key.length)
      .reduce((edited, { key, isScaffold }) => {
        const isPlain = typeof valueAt(syntax.read(edited), key) !== 'object';
        const goes = isScaffold
          ? withScaffolds && (isPlain || syntax.isHollow(edited, key))
          : syntax.isHollow(edited, key);
        return goes ? syntax.remove(edited, key) : edited;
      }, text);
  if (isStaying) return pruned(false);
  // People who went on with a file that we began need its scaffold.
  const bare = pruned(true);
  return isOurFile && !syntax.isHollow(bare, []) ? pruned(false) : bare;
}
