import { hasContent } from '../compile/compile';
import { noteOn } from '../compile/notes';
import type { Config } from '../model/config';
import { bareId, isEntry, isSingle, type Item, type ItemRef } from '../model/item';
import type { Problem } from '../model/problem';
import type { HeldBack } from '../model/sharing';
import { isEmpty, keysWhere, withoutEmpty } from '../source/yaml';
import { hashOf } from './lock';
import { hashOfValue } from './owned';

// Which of the packs' items may reach agents. A pack is someone else's content.

/** Front matter through which a text starts programs or lifts limits. */
const POWERFUL_KEY = /hook|mcp|permission|allowed.?tools|sandbox|approval|shell/i;
/** Some agents run these when a command or skill is used, before the model sees anything. */
const SHELL_IN_TEXT = /!`[^`]+`|!\{[^}]+\}|^ *```!.*?```/gms;

/** All of an item that runs or permits something. Undefined for mere text. */
function powersOf(item: Item): object | undefined {
  if (item.kind === 'rule' || item.kind === 'ignore' || !hasContent(item)) return undefined;
  if (isEntry(item)) {
    const own =
      item.kind === 'mcp'
        ? item.server
        : item.kind === 'hook'
          ? item.hook
          : item.kind === 'settings'
            ? item.keys
            : item.lists;
    return withoutEmpty({ ...own, agents: item.targetKeys });
  }
  const powers = withoutEmpty({
    keys: [item.keys, ...Object.values(item.targetKeys)]
      .map((keys) => keysWhere(keys, (key) => POWERFUL_KEY.test(key)))
      .filter((keys) => !isEmpty(keys)),
    runs: item.body.match(SHELL_IN_TEXT) ?? undefined,
  });
  return isEmpty(powers) ? undefined : powers;
}

/** The hash also covers the pack's scripts that the item names, so a changed script needs a new approval. */
function approvalFor(item: Item, all: Item[]): Extract<HeldBack, { why: 'unapproved' }> | undefined {
  const powers = powersOf(item);
  if (!powers) return undefined;
  const runs = JSON.stringify(powers);
  const scripts = all
    .flatMap((other) => (other.kind === 'skill' && other.pack === item.pack ? other.sideFiles : []))
    .filter(({ path }) => runs.includes(path))
    .map(({ bytes }) => hashOf(bytes));
  return { why: 'unapproved', hash: hashOfValue([powers, scripts]), runs };
}

/** `items` are sorted by id. The project's own `broken` items override too, so that an error does not swap a text. */
export function admitPackItems(
  items: Item[],
  broken: ItemRef[],
  { packs }: Config,
): { items: Item[]; problems: Problem[] } {
  if (!items.some(({ pack }) => pack)) return { items, problems: [] };
  const owners = new Map([...items, ...broken].filter(({ pack }) => !pack).map(({ id }) => [id, id]));
  const problems: Problem[] = [];
  const admitted = items.map((item): Item => {
    if (item.pack === undefined) return item;
    const [id, config] = [bareId(item.id), packs.get(item.pack)];
    const enabled = config?.enabled[id] ?? item.enabled;
    const by = owners.get(id);
    if (by !== undefined) {
      // Overriding a text is a choice. Losing a pack's denies, or an item to another pack, may be a surprise.
      if (enabled && (by !== id || isSingle(id))) {
        const message = `${by} has the same name, and is used in its place. Switch this one off to accept that.`;
        problems.push(noteOn(item, 'warning', 'overridden', message));
      }
      return { ...item, enabled, heldBack: { why: 'overridden', by } };
    }
    const approval = approvalFor(item, items);
    if (approval && approval.hash !== config?.approved[id]) {
      const cause = config?.approved[id]
        ? 'has changed since it was approved'
        : 'can run or permit something';
      const message = `${item.id} ${cause}, so it is off. Read it, then run "ruledeck pack approve ${item.id}".`;
      if (enabled) problems.push(noteOn(item, 'warning', 'unapproved', message));
      return { ...item, enabled, heldBack: approval };
    }
    // Rules have a folder for each pack, and lists add up. Agents know all else by its name alone.
    if (enabled && item.kind !== 'rule' && !isSingle(id)) owners.set(id, item.id);
    return { ...item, enabled };
  });
  return { items: admitted, problems };
}
