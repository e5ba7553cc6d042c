import type { Config } from '../model/config';
import { isInPlace, isText, type Item, type TextItem } from '../model/item';
import { readersOfChannel } from '../targets/lookup';
import { bystandersOf } from '../targets/registry';
import type { Target } from '../targets/types';
import { placer, type Layout } from './place';
import { givenOf } from './place-in-place';
import { readersOf, type AgentSetup, type Reader } from './readers';

export interface Placing {
  readers: Reader[];
  place: (item: TextItem) => Layout;
}

export function usualPlacing(targets: Target[], config: Config, setup: AgentSetup): Placing {
  const readers = readersOf(targets, setup);
  return { readers, place: placer(readers, config) };
}

/**
 * Placing for a workspace with items in place. A main file such as CLAUDE.md goes first: if it is shared by a link, then
 * whatever else the linked agents need has to go into that file too.
 */
export function placingAround(items: Item[], targets: Target[], config: Config, setup: AgentSetup): Placing {
  const hasCentralRules = items.some(({ kind, inPlace }) => kind === 'rule' && !inPlace);
  const placeWith = (links: AgentSetup['links'], taken: string[] = []): ((item: TextItem) => Layout) => {
    const { inPlace } = setup;
    const now = {
      ...setup,
      links,
      inPlace: inPlace && { ...inPlace, taken: new Set([...inPlace.taken, ...taken]) },
    };
    const bystanders = bystandersOf(config);
    const all = readersOf([...targets, ...bystanders], now, targets);
    const readers = hasCentralRules ? all : all.map(withoutSharedListing);
    const place = placer(readers, config);
    const ids = bystanders.map(({ id }) => id);
    return (item) => place(item, isInPlace(item) ? givenOf(item, readers, now, ids) : undefined);
  };

  const links = new Map(setup.links);
  const mains = new Map<Item, Layout>();
  for (const item of items.filter(isText).filter(isInPlace)) {
    if (item.kind !== 'rule' || item.priority !== 'high' || item.dir !== undefined) continue;
    const used = [...mains.values()].flatMap(({ slots }) => slots.map(({ channel }) => channel.path));
    const layout = placeWith(new Map(links), used)(item);
    mains.set(item, layout);
    for (const { channel } of layout.slots.filter(({ isLink }) => isLink)) links.set(channel.path, item.file);
  }
  const atRoot = placeWith(links);
  // A link in the root says nothing of the files of that name in subfolders.
  const nested = placeWith(new Map([...setup.links].filter(([path]) => !path.endsWith('.md'))));
  const central = usualPlacing(targets, config, { ...setup, links });
  const place = (item: TextItem): Layout => {
    if (!item.inPlace) return central.place(item);
    const layout = item.dir !== undefined && item.activation === 'always' ? nested(item) : undefined;
    const isClear = layout?.slots.every((slot) => slot.nested || !links.has(slot.channel.path));
    return mains.get(item) ?? (layout && isClear ? layout : atRoot(item));
  };
  return { readers: hasCentralRules ? central.readers : central.readers.map(withoutSharedListing), place };
}

/** Listing a file that others read too would hand the agent all that people wrote there, shared or not. */
function withoutSharedListing({ target, routes }: Reader): Reader {
  const isShared = ({ channel }: Reader['routes'][number]): boolean => readersOfChannel(channel).length > 1;
  return { target, routes: routes.filter((route) => !route.needsListing || !isShared(route)) };
}
