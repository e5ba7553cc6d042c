import { addTo } from '../model/collections';
import { homeOf } from '../model/item';
import { foldersAbove } from '../model/paths';
import type { ItemReport, Report } from '../model/report';

// Finds the items in place that a file belongs to.

/** By home: a file, or a skill's folder. */
interface Index {
  sources: Map<string, ItemReport[]>;
  /** The sources, and their mirrors, links and pointers. */
  places: Map<string, ItemReport[]>;
}

const indexes = new WeakMap<ItemReport[], Index>();

function indexOf({ items }: Report): Index {
  const known = indexes.get(items);
  if (known) return known;
  const index: Index = { sources: new Map(), places: new Map() };
  for (const item of items) {
    if (!item.inPlace) continue;
    addTo(index.sources, homeOf(item), item);
    for (const file of new Set([item.file, ...item.inPlace.paths])) {
      addTo(index.places, homeOf({ kind: item.kind, file }), item);
    }
  }
  indexes.set(items, index);
  return index;
}

function lookUp(report: Report | undefined, list: keyof Index, path: string): ItemReport[] {
  const homes = report && indexOf(report)[list];
  return homes?.size ? [path, ...foldersAbove(path)].flatMap((home) => homes.get(home) ?? []) : [];
}

/** The items in place whose source is the file at `path`, or a skill's folder around it. */
export function itemsFrom(report: Report | undefined, path: string): ItemReport[] {
  return lookUp(report, 'sources', path);
}

/** Like `itemsFrom`, but also by way of a mirror, a link or a pointer. */
export function itemsAt(report: Report | undefined, path: string): ItemReport[] {
  return lookUp(report, 'places', path);
}

/** The homes of the items in place, with their mirrors, links and pointers. */
export function homesIn(report: Report | undefined): string[] {
  return report ? [...indexOf(report).places.keys()] : [];
}
