import type { StoreRead, Target, UserLevel } from './types';

/** The agent's stores in the home folder. An ignore list is about one project's files, so it has no user level. */
function storesOf({ stores = [] }: Target, places: UserLevel['stores'] = {}): StoreRead[] {
  return stores.flatMap((read): StoreRead[] => {
    const { store } = read;
    const place = store.kind === 'ignore' ? undefined : places[store.files[0]];
    if (place === undefined || place === store.files[0]) return place === undefined ? [] : [read];
    return [
      { ...read, store: { ...store, folder: undefined, files: typeof place === 'string' ? [place] : place } },
    ];
  });
}

/** The agent as it is in the home folder. An agent with no known user-level files reads nothing, which is reported. */
export function userRecord(target: Target): Target {
  const { reads = [], detectPaths = [], stores, fallbacks, limits, movedBy } = target.user ?? {};
  const projectOnly = {
    list: undefined,
    personalFiles: undefined,
    variants: undefined,
    loadOrder: undefined,
  };
  return {
    ...target,
    ...projectOnly,
    isUserLevel: true,
    detectPaths,
    reads: reads.map((read) => ('channel' in read ? read : { channel: read })),
    stores: storesOf(target, stores),
    fallbacks,
    limits,
    movedBy,
  };
}
