import { hasContent } from '../../compile/compile';
import { problemOn } from '../../compile/warnings';
import { hashOf, hashOfValue } from '../../formats/hash';
import { isEmpty, keysWhere, withoutEmpty } from '../../formats/yaml';
import type { Config } from '../../model/config';
import {
  bareId,
  isEntry,
  isSingle,
  type Entry,
  type Item,
  type ItemRef,
  type SideFile,
} from '../../model/item';
import { baseOf } from '../../model/paths';
import type { Problem } from '../../model/problem';
import type { HeldBack } from '../../model/sharing';

// Which of the packs' items may reach agents. A pack is someone else's content.

/** Front matter through which a text starts programs or lifts limits. */
const POWERFUL_KEY = /hook|mcp|permission|allowed.?tools|sandbox|approval|shell/i;
/** Shell commands in a text. Some agents run them when a command or skill is used, before the model sees anything. */
const SHELL_IN_TEXT = /!`[^`]+`|!\{[^}]+\}|^ *```!.*?```/gms;

function dataOfEntry(item: Exclude<Entry, { kind: 'ignore' }>): object {
  if (item.kind === 'mcp') return item.server;
  if (item.kind === 'hook') return item.hook;
  return item.kind === 'settings' ? item.keys : item.lists;
}

/** Everything in an item that runs or permits something. Undefined for mere text. */
function powersOf(item: Item): object | undefined {
  if (item.kind === 'ignore' || !hasContent(item)) return undefined;
  if (isEntry(item)) return withoutEmpty({ ...dataOfEntry(item), agents: item.targetKeys });
  const powers = withoutEmpty({
    keys: [item.kind === 'rule' ? {} : item.keys, ...Object.values(item.targetKeys)]
      .map((keys) => keysWhere(keys, (key) => POWERFUL_KEY.test(key)))
      .filter((keys) => !isEmpty(keys)),
    runs: item.kind === 'rule' ? undefined : (item.body.match(SHELL_IN_TEXT) ?? undefined),
    // Some agents take a SKILL.md among the side files for a skill of its own.
    inner: (item.kind === 'skill' ? item.sideFiles : [])
      .filter(({ path }) => /\/SKILL\.md$/i.test(path))
      .map(({ path }) => path),
  });
  return isEmpty(powers) ? undefined : powers;
}

/** The hash also covers the pack's files that the item names, so a changed script needs a new approval. */
function approvalFor(
  item: Item,
  all: Item[],
  scripts: SideFile[],
): Extract<HeldBack, { why: 'unapproved' }> | undefined {
  const powers = powersOf(item);
  if (!powers) return undefined;
  const runs = JSON.stringify(powers);
  const files = all
    .filter(({ pack }) => pack === item.pack)
    .flatMap((other) => [
      { path: other.file, bytes: Buffer.from(other.body) },
      ...(other.kind === 'skill' ? other.sideFiles : []),
    ])
    .filter(({ path }) => runs.includes(baseOf(path)));
  const named = [...files, ...(scripts.some(({ path }) => runs.includes(baseOf(path))) ? scripts : [])];
  return { why: 'unapproved', hash: hashOfValue([powers, named.map(({ bytes }) => hashOf(bytes))]), runs };
}

/**
 * Holds back pack items that are overridden or unapproved. `scripts` are by pack. The project's own `broken` items
 * override too, so that an error does not swap a text.
 */
export function admitPackItems(
  items: Item[],
  broken: ItemRef[],
  { packs }: Config,
  scripts: ReadonlyMap<string, SideFile[]>,
): { items: Item[]; problems: Problem[] } {
  if (scripts.size === 0) return { items, problems: [] };
  const own = new Set([...items, ...broken].filter(({ pack }) => !pack).map(({ id }) => id));
  const problems: Problem[] = [];
  const admitted = items.map((item): Item => {
    if (item.pack === undefined) return item;
    const id = bareId(item.id);
    const config = packs.get(item.pack);
    const enabled = config?.enabled[id] ?? item.enabled;
    if (own.has(id)) {
      // Overriding a text is a choice. Losing a pack's denies may be a surprise.
      if (enabled && isSingle(id)) problems.push(overridden(item, id));
      return { ...item, enabled, heldBack: { why: 'overridden', by: id } };
    }
    const approval = approvalFor(item, items, scripts.get(item.pack) ?? []);
    if (!approval || approval.hash === config?.approved[id]) return { ...item, enabled };
    const cause = config?.approved[id] ? 'has changed since it was approved' : 'can run or permit something';
    const effect = item.kind === 'permissions' ? 'it is off, and so are its denies' : 'it is off';
    const message = `${item.id} ${cause}, so ${effect}. Read it, then run "ruledeck pack approve ${item.id}".`;
    if (enabled) problems.push(problemOn(item, 'warning', 'unapproved', message));
    return { ...item, enabled, heldBack: approval };
  });
  return { items: admitted, problems };
}

function overridden(item: Item, by: string): Problem {
  return problemOn(
    item,
    'warning',
    'overridden',
    `${by} has the same name, and is used in its place. Switch this one off to accept that.`,
  );
}

/**
 * Agents know most items by name alone, so of two with one name the first pack's wins. Rules are exempt, since
 * each pack has a folder of them, and so are lists, which add up.
 */
export function withoutPackNamesakes(selected: Item[]): { items: Item[]; problems: Problem[] } {
  const owners = new Map<string, string>();
  const problems: Problem[] = [];
  const items = selected.filter((item) => {
    if (!item.pack || item.kind === 'rule' || isSingle(item.kind)) return true;
    const by = owners.get(bareId(item.id));
    if (by) problems.push(overridden(item, by));
    else owners.set(bareId(item.id), item.id);
    return !by;
  });
  return { items, problems };
}
