import * as v from 'valibot';
import { SOURCE_FOLDER } from './paths';
import { choice, described, flag, wordList } from './schemas';

// Items in place: agents' own files, folders and settings entries, which stay where they are.

/** A config with items in place has this version, so that a release which does not know them refuses it. */
export const IN_PLACE_VERSION = 2;

/** An item that is switched off lies here, under the path that it had. */
export const OFF_FOLDER = `${SOURCE_FOLDER}/off`;

export const offPath = (path: string): string => `${OFF_FOLDER}/${path}`;

/** What the config says of an item in place. */
export interface Sharing {
  /** The agents that get the item on top of those that read it where it is. */
  with: string[];
  /** Absent means copies, unless only a link gives each agent the item once. */
  mode?: 'link' | 'copy';
  enabled: boolean;
}

/** The config's `inPlace`, by path, glob or `file#id`. `false` takes an item out of a glob. */
export type InPlaceRecord = ReadonlyMap<string, Sharing | false>;

const agents = wordList('must list the agents to share with, such as [codex], or be [] for none');

export const inPlaceSchema = v.record(
  v.string(),
  v.union(
    [
      v.literal(false),
      agents,
      v.strictObject({
        with: v.optional(described(agents, 'The agents to share with.'), []),
        mode: v.optional(described(choice(['link', 'copy']), 'Whether they get links or copies.')),
        enabled: v.optional(described(flag, 'With false, a sync moves it to .ruledeck/off/.'), true),
      }),
    ],
    'must be a list of agents, false, or a map with "with", "mode" and "enabled"',
  ),
  'must map paths to the agents that they are shared with',
);

/** One real file or skill folder that holds an item, or one settings file that lists it. */
export interface Holder {
  /** The file, or a skill's SKILL.md. Never a link, and never in the off folder. */
  path: string;
  /** The path by which agents find it, which says what dialect it is in. */
  foundAt: string;
  /** A `mirror` follows the source. A `copy` is equal for now, but is not ours to write. */
  role: 'source' | 'mirror' | 'copy';
  /** A skill's other files, relative to its folder. */
  sideFiles: string[];
  /** In a settings file: what tells the item's entries from the others. */
  entries?: string[];
}

export interface InPlace {
  /** What the config's record calls the item. */
  key: string;
  /** Absent until the item is managed. */
  sharing?: Sharing;
  /** The source lies in the off folder now. */
  isOff: boolean;
  /** The source comes first. */
  holders: [Holder, ...Holder[]];
  /** People's links that lead to this item and to nothing else. */
  links: string[];
  /** Files that do nothing but send an agent to this item. */
  pointers: string[];
  /** Other items' files that also tell their agent to read this one. */
  namedBy?: string[];
  /** Every path by which an agent finds the item's text. */
  paths: string[];
  /** By agent: one path for each time that the agent gets the item without any output of ours. */
  has: Record<string, string[]>;
  /** The other tool that writes the item. */
  owner?: string;
  /** The repository's own script that names one of the item's paths. */
  script?: string;
  /** Why `share --all` passes the item over. */
  whyOwn?: string;
  /** Why the item cannot be given to another agent at all. */
  whyBound?: string;
}

/** How often an agent gets an item. `pointer` is a line that says where to read it. */
export type Reach = 'once' | 'twice' | 'pointer' | 'none';

/** What a row shows of an item in place. */
export interface InPlaceReport extends Pick<InPlace, 'paths' | 'owner'> {
  isManaged: boolean;
  agents: Record<string, Reach>;
  /** Why the item is no gap for the agents that lack it. */
  whyNotShared?: string;
}
