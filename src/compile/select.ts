import type { LocalToggles } from '../model/config';
import type { Item } from '../model/item';

/** Later wins: the item's own `enabled`, then the personal toggle. */
export function isEnabled(item: Pick<Item, 'id' | 'enabled'>, local: LocalToggles): boolean {
  return local.get(item.id) ?? item.enabled;
}

export function select(items: Item[], local: LocalToggles): Item[] {
  return items.filter((item) => isEnabled(item, local));
}
