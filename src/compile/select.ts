import { Minimatch } from 'minimatch';
import type { Config, LocalToggles, Personal } from '../model/config';
import { bareId, isSingle, type Item } from '../model/item';
import { LIMITS } from '../model/limits';
import { isUnder } from '../model/paths';
import { NO_PROFILE, type Profile } from '../model/sharing';

// What switches an item, weakest first: its `enabled`, the team's toggle (in a pack), the profile, the personal toggle.

export function isEnabled(item: Pick<Item, 'id' | 'enabled'>, local: LocalToggles): boolean {
  return local.get(item.id) ?? item.enabled;
}

export function select(items: Item[], local: LocalToggles): Item[] {
  return items.filter((item) => isEnabled(item, local));
}

/**
 * A selector is an id, a folder of ids, a glob, `tag:name`, or `pack:` for a whole pack. A selector without a
 * pack's name holds in all packs.
 */
export function selectorTest(selector: string): (item: Item) => boolean {
  const tag = /^tag: *(.*)/i.exec(selector)?.[1]?.toLowerCase();
  if (tag !== undefined) return ({ tags }) => tags.some((each) => each.toLowerCase() === tag);
  const wholePack = /^([^/:]+):\**$/.exec(selector)?.[1];
  if (wholePack) return ({ pack }) => pack === wholePack;
  const folder = selector.normalize('NFC').replace(/\/$|\.md$/, '');
  const globs = [folder, `${folder}/**`].map(
    (glob) => new Minimatch(glob, { nocomment: true, nonegate: true, braceExpandMax: LIMITS.expandedGlobs }),
  );
  return ({ id }) =>
    [id, bareId(id)].some((name) => isUnder(name, folder) || globs.some((glob) => glob.match(name)));
}

/** Returns a function that says whether an item is on under the profile. */
function deciderFor({ only, enable = [], disable = [] }: Profile = {}): (item: Item) => boolean {
  const anyOf = (selectors: string[]): ((item: Item) => boolean) => {
    const tests = selectors.map(selectorTest);
    return (item) => tests.some((test) => test(item));
  };
  const isListed = only && anyOf(only);
  const isOn = anyOf(enable);
  const isOff = anyOf(disable);
  // Narrowing the rules must not take away what an agent is denied.
  const isGuard = ({ kind }: Item): boolean => isSingle(kind) || kind === 'settings';
  // What another tool writes, that tool would write again.
  return (item) =>
    item.inPlace?.owner !== undefined ||
    (!item.heldBack &&
      !isOff(item) &&
      (isOn(item) || (item.enabled && (!isListed || isGuard(item) || isListed(item)))));
}

/** A personal choice of a profile that is gone falls back to the team's. */
export function profileFor({ profile, profiles }: Config, { profile: mine }: Personal): string | undefined {
  if (mine === NO_PROFILE) return undefined;
  return mine !== undefined && profiles.has(mine) ? mine : profile;
}

export interface Chosen {
  /** The items, with `enabled` as it is for the team. */
  items: Item[];
  /** The items that the personal profile alone switches differently from the team. */
  byPersonalProfile: LocalToggles;
  /** `byPersonalProfile`, with the personal toggles on top. */
  local: LocalToggles;
}

export function applyChoices(written: Item[], config: Config, personal: Personal): Chosen {
  const under = (name?: string): ((item: Item) => boolean) =>
    deciderFor(name === undefined ? undefined : config.profiles.get(name));
  const forTeam = under(config.profile);
  const forMe = under(profileFor(config, personal));
  const byPersonalProfile = new Map<string, boolean>();
  const items = written.map((item) => {
    const enabled = forTeam(item);
    if (forMe(item) !== enabled) byPersonalProfile.set(item.id, !enabled);
    return enabled === item.enabled ? item : { ...item, enabled, ownEnabled: item.enabled };
  });
  const local = new Map([...byPersonalProfile, ...personal.toggles]);
  for (const { id } of written.filter(({ heldBack }) => heldBack)) local.delete(id);
  return { items, byPersonalProfile, local };
}
