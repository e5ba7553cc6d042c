import type { Config } from './config';
import type { Activation, ItemRef } from './item';
import type { Form } from './output';
import type { Problem } from './problem';
import { isDrift, type ItemState, type State } from './state';

/** A workspace as both front ends show it. Plain data, so it crosses threads and reaches the panel. */
export interface Report {
  targets: string[];
  outputs: Config['outputs'];
  items: ItemReport[];
  files: FileReport[];
  problems: Problem[];
  /** Files elsewhere in the workspace that links make part of the source. */
  linkedFiles: string[];
}

export interface ItemReport extends ItemRef {
  description: string;
  /** Absent on a broken item. */
  activation?: Activation;
  /** Globs from the workspace root. */
  globs: string[];
  tags: string[];
  /** A skill's other files, relative to its folder. */
  sideFiles: string[];
  tokens: number;
  /** On this machine, after personal toggles. */
  enabled: boolean;
  teamEnabled: boolean;
  state: ItemState;
  outputs: ItemOutput[];
}

/** An item's share of one file. */
export interface ItemOutput {
  path: string;
  state: State;
  targets: string[];
  form?: Form;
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
  /** True when even an overwrite cannot settle it. */
  blocked?: boolean;
}

/** A file, or only one item's share of it. */
export interface Spot {
  path: string;
  item?: string;
}

export interface Comparison {
  path: string;
  /** Absent when the file should not exist. */
  wanted?: string;
  /** Absent when there is no file. */
  disk?: string;
  /** Says what differs when the two texts cannot show it. */
  remark?: string;
}

export interface Hunk {
  header: string;
  /** Each starts with a space, `+`, `-`, or the backslash of "no newline". */
  lines: string[];
}

/** The first changed lines at a spot, from what we want to what is on disk. */
export interface Excerpt extends Spot {
  lines: string[];
  omitted: number;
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
  const ids = new Set(items.map(({ id }) => id));
  return files.filter(
    (file) => isDrift(file.state) && (file.ownState ?? file.items.some((id) => !ids.has(id))),
  );
}

export function driftCount(report: Report): number {
  return report.items.filter(({ state }) => isDrift(state)).length + strayDrift(report).length;
}
