import type { Item } from '../model/item';
import { listOf } from '../model/phrases';
import type { Problem } from '../model/problem';

export function copiesOf(item: Item, items: Item[]): Item[] {
  return item.drifted
    ? items.filter((other) => other !== item && other.kind === item.kind && other.drifted === item.drifted)
    : [];
}

export function driftedCopies(items: Item[]): Problem[] {
  const flagged = items.filter(({ drifted }) => drifted);
  return flagged.flatMap((item): Problem[] => {
    const others = copiesOf(item, flagged).map(({ id }) => id);
    const message = `This has drifted apart from ${listOf(others)}, so each goes to its own agents. Merge them, or remove "drifted" to keep both.`;
    return others.length > 0
      ? [{ severity: 'warning', code: 'drifted-copy', file: item.file, line: 1, message, items: [item.id] }]
      : [];
  });
}
