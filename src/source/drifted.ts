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
    if (item.inPlace) {
      // The copies were there before us, so one note is enough for all of them.
      const message = `This has drifted apart from ${listOf(copiesOf(item, flagged).map(({ file }) => file))}. "ruledeck diff ${item.id}" shows how, and "ruledeck merge ${item.id}" makes them one.`;
      const isFirst = item.id === item.drifted && others.length > 0;
      return isFirst
        ? [
            {
              severity: 'info',
              code: 'drifted-copy',
              file: item.file,
              line: 1,
              message,
              items: [item.id, ...others],
            },
          ]
        : [];
    }
    const message = `This has drifted apart from ${listOf(others)}, so each goes to its own agents. Merge them, or remove "drifted" to keep both.`;
    return others.length > 0
      ? [{ severity: 'warning', code: 'drifted-copy', file: item.file, line: 1, message, items: [item.id] }]
      : [];
  });
}
