import { KIND_NOUNS, isFor, isInPlace, type Entry, type InPlaceItem } from '../model/item';
import type { Delivery, Owned } from '../model/output';
import { baseOf } from '../model/paths';
import { listOf } from '../model/phrases';
import type { Problem } from '../model/problem';
import { ignorePatterns } from '../targets/dialects/ignore';
import type { Gap, Spelled, Store, Target } from '../targets/types';
import { lacking } from './place-in-place';
import type { AgentSetup } from './readers';
import { mergeKeys } from './render-skill';
import { gapProblems, leakMessage, problemOn } from './warnings';

/** What one item adds to one file of a store. */
export interface Contribution {
  path: string;
  item: string;
  store: Store;
  owned: Owned[];
  text?: string;
}

const NO_STORE: Record<Entry['kind'], string> = {
  mcp: 'cannot take MCP servers from a project. Add the server in its own settings.',
  hook: 'cannot take hooks from a project.',
  permissions: 'cannot take permissions from a project, so nothing is denied there.',
  ignore: 'cannot take an ignore list, so those files can be read there.',
  settings: 'cannot take settings from a project.',
};

export function isBlank(item: Entry): boolean {
  if (item.kind === 'permissions') return Object.values(item.lists).flat().length === 0;
  return item.kind === 'ignore'
    ? ignorePatterns(item).length === 0
    : item.kind === 'settings' && Object.keys(item.keys).length === 0;
}

/** Each agent gets an entry in its own file, except a hook that it gets from a borrowed file and would run twice. */
export function renderEntry(
  item: Entry,
  enabled: Target[],
  { existing }: AgentSetup,
  bystanders: Target[] = [],
): { contributions: Contribution[]; deliveries: Delivery[]; problems: Problem[] } {
  const readsOf = ({ stores = [] }: Target): NonNullable<Target['stores']> =>
    stores.filter(({ store, readOnly }) => store.kind === item.kind && !readOnly);
  const ownStores = (target: Target): Store[] =>
    readsOf(target)
      .filter(({ borrowed }) => !borrowed)
      .map(({ store }) => store);
  // A variant is another program under the same id, and has no settings of its own.
  const targets = enabled.filter((target) => enabled.find(({ id }) => id === target.id) === target);
  const wanted = targets.filter((target) =>
    isInPlace(item)
      ? lacking(item).includes(target.id) &&
        !ownStores(target).some((store) => wouldHarm(item, store, [...targets, ...bystanders]))
      : isFor(item, target.id),
  );
  const spell = (store: Store): Spelled => {
    const owners = wanted.filter((target) => ownStores(target).includes(store));
    return store.dialect.write(
      item,
      mergeKeys(owners.toReversed().map(({ id }) => item.targetKeys[id] ?? {})),
    );
  };

  const served = new Map<Store, Target[]>();
  const gaps: { target: Target; gap: Gap }[] = [];
  for (const target of wanted) {
    const own = ownStores(target);
    const borrowed = readsOf(target).find(
      ({ store, borrowed: isBorrowed }) => isBorrowed && item.kind === 'hook' && served.has(store),
    );
    for (const store of own) {
      const spelled = spell(store);
      const caveats = [...spelled.gaps, ...(store.caveat && isWritten(spelled) ? [store.caveat] : [])];
      const used = borrowed?.store ?? store;
      if (borrowed && target.id in item.targetKeys) {
        caveats.push({
          severity: 'warning',
          text: `cannot take its own keys, since it runs the hook from ${used.files[0]}.`,
        });
      }
      gaps.push(...caveats.map((gap) => ({ target, gap })));
      if (isWritten(spelled)) served.set(used, [...(served.get(used) ?? []), target]);
    }
    if (own.length === 0 && !target.templates?.length) {
      gaps.push({
        target,
        gap: {
          severity: 'warning',
          text: target.isUserLevel
            ? `has no user-level file that Ruledeck could put this ${KIND_NOUNS[item.kind]} in.`
            : NO_STORE[item.kind],
        },
      });
    }
  }

  const contributions = [...served.keys()].map((store): Contribution => {
    const { settings = [], text, file } = spell(store);
    const path =
      store.files.find((each) => (file ? baseOf(each) === file : existing?.has(each))) ?? store.files[0];
    return {
      path,
      item: item.id,
      store,
      text,
      owned: settings.map((setting) => ({ ...setting, item: item.id })),
    };
  });
  const sees = (target: Target, { store }: Contribution): boolean =>
    readsOf(target).some((read) => read.store === store);
  const leaks = targets.filter(
    (target) => !wanted.includes(target) && contributions.some((contribution) => sees(target, contribution)),
  );
  const leaky = listOf(
    contributions
      .filter((contribution) => leaks.some((target) => sees(target, contribution)))
      .map(({ path }) => path),
  );
  return {
    contributions,
    deliveries: contributions.map(({ path, store }) => ({
      item: item.id,
      path,
      form: 'native',
      targets: (served.get(store) ?? []).map(({ id }) => id),
    })),
    problems: [
      ...gapProblems(item, gaps),
      ...(leaks.length > 0 && !item.inPlace
        ? [problemOn(item, 'warning', 'leak', leakMessage(item, leaks, leaky))]
        : []),
    ],
  };
}

function isWritten({ settings = [], text }: Spelled): boolean {
  return settings.length > 0 || text !== undefined;
}

/** A hook in place stays out of a store where it could not run as it does, or would run a second time for someone. */
function wouldHarm(item: Entry & InPlaceItem, store: Store, targets: Target[]): boolean {
  if (item.kind !== 'hook') return false;
  const hasIt = ({ id, stores = [] }: Target): boolean =>
    Object.hasOwn(item.inPlace.has, id) && stores.some((read) => read.store === store);
  return (
    targets.some(hasIt) || store.dialect.write(item, {}).gaps.some(({ severity }) => severity === 'warning')
  );
}
