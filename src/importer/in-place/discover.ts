import { addTo } from '../../model/collections';
import type { InPlaceRecord } from '../../model/in-place';
import { KIND_FOLDERS, idOf, isSingle, type InPlaceItem, type Item } from '../../model/item';
import { compareText, diskKey } from '../../model/paths';
import type { Lockfile } from '../../plan/workspace';
import { sharingFor } from '../../source/in-place-record';
import { STORES_IN } from '../../targets/lookup';
import { nativeEntries, type OwnedIn } from '../find-entries';
import { familiesAmong, type Group } from '../group';
import { nativeCopies, type Context } from '../native';
import { entryDrafts } from './entry-items';
import { findOwners, type Script } from './owners';
import { blockDrafts, textDraft, type Draft } from './text-items';
import { groupEqual, realCopies } from './texts';

export interface DiscoveryInput extends Context {
  record: InPlaceRecord;
  mirrors: Lockfile['mirrors'];
  scripts: Script[];
  /** The ids of the items in `.ruledeck/`. */
  usedIds: string[];
  ownedIn: OwnedIn;
  /** Those of the paths that git ignores. */
  ignoredAmong: (paths: string[]) => ReadonlySet<string>;
}

/** Every item in the agents' own files, managed or not. `isOff` and `has` are left for the caller, who has the disk. */
export function discover(input: DiscoveryInput): InPlaceItem[] {
  const { tree, record, mirrors, isOurs, report } = input;
  const isRecorded = (key: string): boolean => sharingFor(record, key) !== undefined;
  const natives = nativeCopies(input);
  const owners = findOwners(tree, natives);
  const groups = groupEqual(realCopies(natives, owners, input.scripts), record, mirrors);
  const texts = new Map(
    groups.map((group): [Group, Draft<Item>] => [
      { copies: [group[0].copy, ...group.flatMap(({ ways }) => ways)] },
      textDraft(group, tree, isRecorded),
    ]),
  );
  const entries = entryDrafts(
    nativeEntries(STORES_IN[input.scope], tree, input.ownedIn, report, true).filter(
      ({ path }) => !isOurs(path),
    ),
    { owners, mirrors, isRecorded, report, realPathOf: (path) => tree.files(path)[0]?.realPath ?? path },
  );

  // What a tool writes for each agent differs on purpose.
  const handWritten = [...texts].filter(([, { inPlace }]) => !inPlace.owner).map(([group]) => group);
  const servers = entries.filter(
    ({ item, inPlace }) => item.kind === 'mcp' && !inPlace.owner && !inPlace.whyBound,
  );
  const families = [
    ...familiesAmong(handWritten).map((family) => family.flatMap((group) => texts.get(group) ?? [])),
    ...[...new Set(servers.map(({ wish }) => wish))].map((name) =>
      servers.filter(({ wish }) => wish === name),
    ),
  ].filter((family) => family.length > 1);

  const drafts: Draft<Item>[] = [...texts.values(), ...blockDrafts(tree, isOurs), ...entries];
  const personal = personalAmong([...families.flat(), ...namesakesAmong(drafts)], input);
  const ids = idsFor(drafts, input.usedIds, personal);
  return drafts.map((draft) => {
    const family = families.find((each) => each.includes(draft));
    const eldest = family?.find((each) => !personal.has(each)) ?? family?.[0];
    const eldestId = eldest && ids.get(eldest);
    const whyOwn =
      draft.inPlace.whyOwn ??
      (eldest && eldest !== draft ? `It is a copy of ${eldestId ?? ''} that has drifted.` : undefined);
    const recorded = sharingFor(record, draft.inPlace.key);
    // A glob does not share what is plainly one agent's own, and nothing shares what cannot be shared.
    const isKept = draft.inPlace.whyBound ?? (whyOwn && !record.has(draft.inPlace.key));
    const sharing = recorded && { ...recorded, with: isKept ? [] : recorded.with };
    return {
      ...draft.item,
      id: ids.get(draft) ?? '',
      drifted: eldestId,
      enabled: draft.inPlace.owner !== undefined || (sharing?.enabled ?? true),
      inPlace: { ...draft.inPlace, whyOwn, sharing, isOff: false, has: {} },
    };
  });
}

const plainIdOf = ({ item, wish }: Draft<Item>): string => idOf(item.kind, wish.normalize('NFC'));

function namesakesAmong(drafts: Draft<Item>[]): Draft<Item>[] {
  const byId = new Map<string, Draft<Item>[]>();
  for (const draft of drafts) addTo(byId, diskKey(plainIdOf(draft)), draft);
  return [...byId.values()].filter(({ length }) => length > 1).flat();
}

/** A teammate's clone lacks what git ignores, so that must take neither the id nor the lead from the team's items. */
function personalAmong(rivals: Draft<Item>[], { ignoredAmong }: DiscoveryInput): Set<Draft<Item>> {
  const pathsOf = ({ inPlace }: Draft<Item>): string[] => inPlace.holders.map(({ path }) => path);
  const ignored = rivals.length > 0 ? ignoredAmong(rivals.flatMap(pathsOf)) : new Set();
  return new Set(rivals.filter((draft) => pathsOf(draft).every((path) => ignored.has(path))));
}

/** Ids follow from the paths alone, so that they stay the same when an item is managed, shared or switched off. */
function idsFor(
  drafts: Draft<Item>[],
  usedIds: string[],
  personal: Set<Draft<Item>>,
): Map<Draft<Item>, string> {
  const used = new Set(usedIds.map(diskKey));
  const ids = new Map<Draft<Item>, string>();
  const byRank = (a: Draft<Item>, b: Draft<Item>): number =>
    Number(personal.has(a)) - Number(personal.has(b)) || compareText(a.inPlace.key, b.inPlace.key);
  for (const draft of drafts.toSorted(byRank)) {
    const { kind } = draft.item;
    const agent = draft.agent ?? 'in-place';
    const plain = plainIdOf(draft);
    const longer = isSingle(kind) ? `${KIND_FOLDERS[kind]}/${agent}` : `${plain}-${agent}`;
    for (let attempt = 0; !ids.has(draft); attempt++) {
      const id = [plain, longer][attempt] ?? `${longer}-${attempt}`;
      if (used.has(diskKey(id))) continue;
      used.add(diskKey(id));
      ids.set(draft, id);
    }
  }
  return ids;
}
