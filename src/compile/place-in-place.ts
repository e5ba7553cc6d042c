import { importsIn, linksIn } from '../formats/markdown';
import { isInPlace, type InPlaceItem, type Item, type TextItem } from '../model/item';
import { joinPath, parentOf } from '../model/paths';
import { nativeAt } from '../targets/lookup';
import type { Channel } from '../targets/types';
import type { Receipt, Slot } from './place';
import type { AgentSetup, Reader } from './readers';

// To the planner, an item in place is a placement that is already made. This is what that changes in placing.

/** All that placing depends on in an item in place. */
export interface Given {
  /** By agent: whether the copy that it has comes from its own folder or file, or from another agent's. */
  has: Record<string, 'own' | 'borrowed'>;
  /** The paths of the channels in which a link to the source may stand. `skills` stands for all folders of skills. */
  linkable: string[];
  prefersLinks: boolean;
  /** The agents that are not switched on. They need not get the item, and must not get it again. */
  bystanders: string[];
}

/** The agents that the item is shared with, and that lack it. */
export function lacking({ inPlace: { sharing, has } }: InPlaceItem): string[] {
  return sharing?.with.filter((id) => !Object.hasOwn(has, id)) ?? [];
}

/** An item in place makes outputs only for agents that lack it, and none before it is back from the off folder. */
export function needsOutputs(item: Item): boolean {
  return !isInPlace(item) || (!item.inPlace.isOff && lacking(item).length > 0);
}

export function givenOf(
  item: TextItem & InPlaceItem,
  readers: Reader[],
  setup: AgentSetup,
  bystanders: string[],
): Given {
  const { has, sharing } = item.inPlace;
  const isBorrowed = ({ routes }: Reader, path = ''): boolean =>
    routes.some(({ channel, borrowed }) => borrowed && channel === nativeAt(path)?.channel);
  const mayLink = sharing?.mode !== 'copy' && setup.inPlace?.canLink;
  return {
    has: Object.fromEntries(
      readers
        .filter(({ target }) => Object.hasOwn(has, target.id))
        .map((reader) => [
          reader.target.id,
          isBorrowed(reader, has[reader.target.id]?.[0]) ? 'borrowed' : 'own',
        ]),
    ),
    linkable: mayLink ? linkableFor(item, readers, setup) : [],
    prefersLinks: sharing?.mode === 'link',
    bystanders,
  };
}

function linkableFor(item: TextItem & InPlaceItem, readers: Reader[], setup: AgentSetup): string[] {
  const {
    holders: [source],
    sharing,
  } = item.inPlace;
  // A link cannot carry the file that tells some agents that only a person may start the skill.
  if (item.kind === 'skill') {
    return item.activation !== 'manual' || sharing?.mode === 'link' ? ['skills'] : [];
  }
  if (item.kind !== 'rule' || nativeAt(source.foundAt)?.channel.type !== 'joined') return [];
  const hasPaths = linksIn(item.body).length + importsIn(item.body).length > 0;
  if (hasPaths && parentOf(source.path) !== (item.dir ?? '')) return [];
  const mains = readers.flatMap(({ routes }) =>
    routes.filter(({ nested }) => nested).map(({ channel }) => channel.path),
  );
  return [...new Set(mains)].filter((name) => !setup.inPlace?.taken.has(joinPath(item.dir ?? '', name)));
}

/** Beside the usual slots of a channel: a link to the source, and for an always-on rule a line that points to it. */
export function moreSlots(channel: Channel, given: Given, isAlways: boolean, inFolder: boolean): Slot[] {
  const mayLink = given.linkable.includes(channel.type === 'skills' ? channel.type : channel.path);
  return [
    ...(mayLink ? [{ channel, form: 'native' as const, nested: inFolder, isLink: true }] : []),
    ...(isAlways && channel.type === 'joined' && !channel.readOnly
      ? [{ channel, form: 'index' as const, nested: false }]
      : []),
  ];
}

/** How sure it is that an agent which has the item would now get it again. */
export function repeatFor(
  { reader: { target }, copies }: Receipt,
  had: 'own' | 'borrowed',
  kind: TextItem['kind'],
): 'no' | 'maybe' | 'yes' {
  const repeats = copies.filter(({ slot }) => {
    if (kind === 'rule') return !(slot.isLink && target.mergesLinks);
    if (kind === 'subagent') return !target.prefersOwnSubagent;
    if (kind === 'skill') return !slot.isLink && target.sameSkill !== 'once';
    // An agent that borrows another's commands offers them as skills, and so only one of the two.
    return !(had === 'borrowed' && slot.form === 'skill' && target.sameSkill === 'once');
  });
  if (repeats.length === 0) return 'no';
  return kind === 'skill' && target.sameSkill === 'unknown' ? 'maybe' : 'yes';
}
