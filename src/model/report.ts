import type { Config, Scope } from './config';
import type { InPlaceReport } from './in-place';
import { KINDS, KIND_NOUNS, type Activation, type ItemRef } from './item';
import type { Form } from './output';
import { count, listOf } from './phrases';
import type { ChangePreview } from './preview';
import type { Problem } from './problem';
import type { HeldBack } from './sharing';
import { isDrift, type Hint, type ItemState, type State } from './state';

/** A workspace as both front ends show it. Plain data, so it crosses threads and reaches the panel. */
export interface Report {
  targets: string[];
  /** The targets that the config itself describes. */
  customAgents: { id: string; name: string }[];
  outputs: Config['outputs'];
  scope: Scope;
  profiles: { name: string; description?: string }[];
  /** The active profiles: the team's, and in `mine` the one that holds on this machine. */
  profile: { team?: string; mine?: string };
  packs: { name: string; from?: string }[];
  items: ItemReport[];
  /** Sorted by path. */
  files: FileReport[];
  problems: Problem[];
  /** Files elsewhere in the workspace that links make part of the source. */
  linkedFiles: string[];
}

export interface ItemReport extends ItemRef {
  description: string;
  /** Set on rules and skills that are not broken. */
  activation?: Activation;
  /** For kinds other than rules and skills: what the item runs or holds, in a few words. */
  summary?: string;
  /** Globs from the workspace root. */
  globs: string[];
  tags: string[];
  /** A skill's other files, relative to its folder. */
  sideFiles: string[];
  /** The ids of the item's drifted copies. */
  copies: string[];
  /** Absent means every agent. */
  targets?: string[];
  isEmpty?: boolean;
  /** Whether the item is on for this machine, after personal toggles. */
  enabled: boolean;
  teamEnabled: boolean;
  /** The profile that switches the item on or off on this machine, against the item's own toggle. */
  byProfile?: string;
  heldBack?: HeldBack;
  inPlace?: InPlaceReport;
  state: ItemState;
  outputs: ItemOutput[];
}

/** An item's contribution to one file. */
export interface ItemOutput {
  path: string;
  state: State;
  targets: string[];
  form?: Form;
  hint?: Hint;
}

export interface FileReport {
  path: string;
  state: State;
  targets: string[];
  items: string[];
  /** Why a person is needed, and the way out. */
  reason?: string;
  /** Drift in text of the file that belongs to no item. */
  ownState?: State;
  /** An original that import took, and that the next sync replaces or removes. */
  imported?: boolean;
  /** True when even an overwrite cannot bring the file in sync. */
  blocked?: boolean;
}

/** A file, or only one item's contribution to it. */
export interface OutputRef {
  path: string;
  /** Empty for the text of the block that belongs to no item. */
  item?: string;
}

export interface Comparison {
  path: string;
  isEdit?: boolean;
  /** Absent when the file should not exist. */
  wanted?: string;
  /** Absent when there is no file. */
  disk?: string;
  /** An item is compared with its drifted copy, not an output with what we want. */
  ofCopy?: boolean;
  /** Says what differs when the two texts cannot show it. */
  remark?: string;
}

export interface Hunk {
  header: string;
  /** Each line starts with a space, `+`, `-`, or the backslash of "no newline". */
  lines: string[];
}

/** The first changed lines of an output, as a diff from what we want to what is on disk. */
export interface Excerpt extends OutputRef {
  lines: string[];
  omitted: number;
  /** Someone changed the output, so there is something to keep. */
  isEdit?: boolean;
  /** The excerpt compares an item with its drifted copy, not an output with what we want. */
  ofCopy?: boolean;
  remark?: string;
}

export interface Written {
  path: string;
  action: 'created' | 'updated' | 'removed';
}

export interface Outcome {
  written: Written[];
  /** Files that still differ from what we want. */
  left: FileReport[];
  problems: Problem[];
}

/** Drift that no item's row shows: in our own text, or in the outputs of an item that is gone. */
export function strayDrift({ items, files }: Report): FileReport[] {
  const drifted = files.filter(({ state }) => isDrift(state));
  const ids = new Set(drifted.length > 0 ? items.map(({ id }) => id) : []);
  return drifted.filter((file) => file.ownState ?? file.items.some((id) => !ids.has(id)));
}

export function fileAt({ files }: Report, path: string): FileReport | undefined {
  let low = 0;
  let high = files.length;
  while (low < high) {
    const middle = (low + high) >> 1;
    if ((files[middle]?.path ?? '') < path) low = middle + 1;
    else high = middle;
  }
  return files[low]?.path === path ? files[low] : undefined;
}

export function driftCount(report: Report): number {
  return report.items.filter(({ state }) => isDrift(state)).length + strayDrift(report).length;
}

/** The originals that import took, while the first sync has yet to replace or remove them. */
export function waitingOriginals({ files }: Report): FileReport[] {
  return files.filter(({ imported, state, blocked }) => imported && state !== 'conflict' && !blocked);
}

export interface ImportChoices {
  /** Import only the files of this agent or tool. */
  from?: string;
  /** Import only this file or folder. */
  path?: string;
  /** Ids from the preview to leave out. Their files stay as they are. */
  skip?: string[];
  /** Cut large rules at their headings. */
  split?: boolean;
  /** The agents that are ticked. Absent means those that are detected. Agents that are on already stay on. */
  targets?: string[];
}

export interface ImportedItem extends Pick<ItemRef, 'id' | 'kind'> {
  description: string;
  from: string[];
  targets?: string[];
  /** The ids of the item's drifted copies. */
  copies: string[];
  /** The source has this text already. */
  isKnown: boolean;
  canSplit: boolean;
}

/** `written` is all that the next sync does. */
export interface ImportPreview extends ChangePreview {
  items: ImportedItem[];
  /** The items that are left in place, and why. */
  staying: { id: string; paths: string[]; reason: string }[];
  /** Other files whose text names paths that the next sync removes. */
  namedIn: { path: string; names: string[] }[];
  targets: string[];
  /** The names of the other tools whose sources were read. */
  peers: string[];
  /** What the next sync does to the originals. */
  originals: (Written & { items: string[] })[];
  problems: Problem[];
}

export function describeFind({ items, targets }: Pick<ImportPreview, 'items' | 'targets'>): string {
  const amounts = KINDS.map((kind) => ({ kind, amount: items.filter((item) => item.kind === kind).length }));
  const found = amounts
    .filter(({ amount }) => amount > 0)
    .map(({ kind, amount }) => count(amount, KIND_NOUNS[kind]));
  return `${listOf(found)} from ${count(targets.length, 'agent')}`;
}

export interface Adopted extends Outcome {
  /** Which output's edit went into which item. */
  adopted: { item: string; path: string }[];
  /** Edits that overlap. Each `file` is a draft of the source with conflict markers, and nothing else has changed. */
  drafts: { item: string; file: string; outputRefs: OutputRef[] }[];
}

/** A file as it was before a transaction replaced it. `operation` identifies the transaction. */
export interface Replaced {
  operation: string;
  label: string;
  time: number;
  path: string;
}
