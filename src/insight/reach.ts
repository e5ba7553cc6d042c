import type { Reach } from '../model/in-place';
import { isEntry, type Item } from '../model/item';
import { once, type Memo } from '../model/memoize';
import type { Delivery } from '../model/output';
import { holds } from '../targets/lookup';
import type { Target } from '../targets/types';
import { loadedFiles, type AgentDisk } from './loaded-files';
import { offersOf } from './offered';

// How often an agent gets an item, worked out from the disk.

/** The paths by which an agent gets an item's text, and those of the files that only send it there. */
export interface Arrivals {
  texts: string[];
  pointers: string[];
}

type Found = { path: string; realPath: string }[];

/** Returns a function that finds an item's arrivals at `target`. Of our outputs, only those in `deliveries` count. */
export function arrivalsAt(
  target: Target,
  disk: AgentDisk,
  memo: Memo,
): (item: Item, deliveries?: Delivery[]) => Arrivals {
  const looking = { target, disk, memo };
  // A nested item is had by an agent that is started in its folder, or that reads a file there.
  const rulesIn = once((dir): Found[] =>
    dir
      ? [loadedFiles({ ...looking, cwd: dir }), loadedFiles({ ...looking, file: `${dir}/-` })]
      : [loadedFiles(looking)],
  );
  const offersIn = once((dir): Found[] => [offersOf({ ...looking, cwd: dir || undefined })]);

  return (item, deliveries = []) => {
    const { holders = [], pointers = [], namedBy = [], isOff } = item.inPlace ?? {};
    const pathsOf = (isIndex: boolean): string[] =>
      deliveries.filter(({ form }) => (form === 'index') === isIndex).map(({ path }) => path);
    if (isOff) return { texts: [], pointers: [] };
    if (isEntry(item)) {
      const stores = (target.stores ?? []).filter(({ store }) => store.kind === item.kind);
      const paths = [...holders.map(({ foundAt }) => foundAt), ...pathsOf(false)];
      const texts = paths.filter((path) => stores.some(({ store }) => holds(store, path)));
      // Only a hook runs once for each file that has it.
      return { texts: item.kind === 'hook' ? texts : texts.slice(0, 1), pointers: [] };
    }
    const moments = (item.kind === 'rule' ? rulesIn : offersIn)(item.dir ?? '');
    const mostOf = (paths: string[]): string[] =>
      moments
        .map((found) => found.filter((each) => paths.includes(each.realPath) || paths.includes(each.path)))
        .reduce((most, found) => (found.length > most.length ? found : most))
        .map(({ path }) => path);
    const texts = mostOf([...holders.map(({ path }) => path), ...pathsOf(false)]);
    return {
      texts: item.kind === 'skill' && target.sameSkill === 'unknown' ? texts.slice(0, 1) : texts,
      pointers: mostOf([...pointers, ...namedBy, ...pathsOf(true)]),
    };
  };
}

export function reachOf({ texts, pointers }: Arrivals): Reach {
  if (texts.length > 0) return texts.length > 1 ? 'twice' : 'once';
  return pointers.length > 0 ? 'pointer' : 'none';
}
