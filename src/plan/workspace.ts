import type { Compiled } from '../compile/compile';
import type { AgentSetup } from '../compile/readers';
import type { Chosen } from '../compile/select';
import type { Config, Personal } from '../model/config';
import { isEntryKind, isInPlace, type BrokenItem, type Kind } from '../model/item';
import type { Memo } from '../model/memoize';
import type { DiskReader, Stored } from '../model/output';
import { SOURCE_FOLDER } from '../model/paths';
import type { Problem } from '../model/problem';
import type { Target } from '../targets/types';
import type { Original } from './imported-originals';
import type { Move } from './in-place/moves';
import type { EntryOf, LockEntry } from './lock-entry';

/** Whose wishes count: this machine's, the team's without personal toggles, or nobody's (to clean up). */
export type View = 'machine' | 'team' | 'nobody';

/** Everything that a plan is made from, read in one pass. */
export interface Workspace {
  memo: Memo;
  view: View;
  source: Source;
  targets: Target[];
  setup: AgentSetup;
  compiled: Compiled;
  /** `compiled` as it is before links take the place of copies. */
  copies: Compiled;
  /** The items that are broken in the source, and the items that could not be rendered. */
  broken: BrokenItem[];
  lock: Lockfile;
  /** Reads the disk and caches what it has read, so that every step sees the same disk. */
  readDisk: DiskReader;
  /** Like `readDisk`, but as if the originals that import took were gone already. */
  read: DiskReader;
  isFolder: (path: string) => boolean;
  originals: Map<string, Original>;
  /** The items in place that are to be off or have files in the off folder, and all files of that folder. */
  off: { moves: Move[]; files: string[] };
  problems: Problem[];
}

export interface Source extends Chosen {
  broken: BrokenItem[];
  problems: Problem[];
  /** Real paths of the files that links bring in from elsewhere in the workspace. */
  linkedFiles: Set<string>;
  /** Real paths of the folders that were read. */
  folders: Set<string>;
  /** The folders in which a change may concern an item in place. */
  inPlaceFolders: string[];
  config: Config;
  personal: Personal;
  /** The names of the packs that are on disk. */
  packs: string[];
}

export interface Lockfile {
  stored: Stored;
  byPath: Map<string, LockEntry[]>;
  /** Originals that import took, and that the next sync replaces. */
  importedOriginals: Map<string, EntryOf<'original'>[]>;
  mirrors: Map<string, EntryOf<'mirror'>[]>;
  problems: Problem[];
}

/** The file that has the entries of this kind, in the spelling that its author chose. */
export function sharedFileOf({ items, broken }: Source, kind: Kind): string | undefined {
  return isEntryKind(kind)
    ? [...items, ...broken].find(
        (item) =>
          item.kind === kind && item.file.startsWith(`${SOURCE_FOLDER}/`) && !item.pack && !isInPlace(item),
      )?.file
    : undefined;
}
