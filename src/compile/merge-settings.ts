import { isDeepStrictEqual } from 'node:util';
import type { Output, Owned, Setting, SettingsOutput } from '../model/output';
import { InputError } from '../model/problem';
import { formatOf, listAt } from '../targets/lookup';
import type { Contribution } from './render-entry';

// Puts the contributions of several items together, file by file.

const startsWith = (key: string[], start: string[]): boolean =>
  start.every((step, index) => key[index] === step);

function isSame(a: Setting, b: Setting): boolean {
  return isDeepStrictEqual([a.key, a.label, a.value], [b.key, b.label, b.value]);
}

function clashes(a: Setting, b: Setting): boolean {
  if (a.isScaffold ?? b.isScaffold ?? isSame(a, b)) return false;
  const areMembers = a.label !== undefined && b.label !== undefined;
  return (startsWith(a.key, b.key) || startsWith(b.key, a.key)) && !(areMembers && a.label !== b.label);
}

/** Gives each key one owner. Throws before it adds to `claimed`, so that a broken item leaves no keys behind. */
export function claimKeys(fresh: Contribution[], claimed: Contribution[]): void {
  for (const { path, owned } of fresh) {
    const list = listAt(path);
    const others = claimed
      .filter((contribution) => contribution.path === path)
      .flatMap((contribution) => contribution.owned);
    const rivals = [
      ...others,
      ...(list ? [{ key: list.key, label: '', value: '', item: "Ruledeck's list of rule files" }] : []),
    ];
    for (const setting of owned) {
      const rival = rivals.find((other) => clashes(setting, other));
      if (rival) {
        throw new InputError(
          'collision',
          `"${setting.key.join('.')}" in ${path} is also set by ${rival.item}. Keep it in one place, or rename one of them.`,
        );
      }
    }
  }
  claimed.push(...fresh);
}

export function outputsOf(contributions: Contribution[], lists: SettingsOutput[]): Output[] {
  const paths = [...new Set([...contributions, ...lists].map(({ path }) => path))];
  return paths.map((path): Output => {
    const here = contributions.filter((contribution) => contribution.path === path);
    const [first, ...others] = here;
    const texts = here.map(({ text = '' }) => text);
    if (first && formatOf(first.store) === 'lines') {
      return { format: 'lines', path, item: first.item, text: texts.join('\n') };
    }
    const joined = first?.store.dialect.join?.(texts);
    if (first && joined !== undefined) {
      const sharedWith = others.map(({ item }) => item);
      return {
        format: 'file',
        path,
        item: first.item,
        sharedWith,
        bytes: Buffer.from(joined),
        ...(joined.startsWith('#!') && { isScript: true }),
      };
    }
    const entries = lists.find((list) => list.path === path)?.entries ?? [];
    return { format: 'settings', path, entries, owned: once(here.flatMap(({ owned }) => owned)) };
  });
}

function once(owned: Owned[]): Owned[] {
  const byPlace = new Map<string, Owned>();
  for (const each of owned) {
    const place = JSON.stringify([each.key, each.label, each.isScaffold]);
    if (!byPlace.has(place)) byPlace.set(place, each);
  }
  return [...byPlace.values()];
}
