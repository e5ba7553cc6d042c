/** What we want on disk at one path. */
export type Output = FileOutput | BlockOutput | ListOutput;

/** A file that is ours as a whole. */
export interface FileOutput {
  format: 'file';
  path: string;
  item: string;
  bytes: Uint8Array;
  /** Set on a file that travels byte for byte. */
  original?: { mode: number; modified: number };
}

/** One marked block in a file that people also write. */
export interface BlockOutput {
  format: 'block';
  path: string;
  sections: Section[];
}

export interface Section {
  /** An item's id, or a plain word for text of our own. */
  key: string;
  text: string;
  /** One line with its marker at the end, instead of a pair of markers. */
  oneLine: boolean;
}

/** Entries that we own in one list of a JSON settings file. */
export interface ListOutput {
  format: 'list';
  path: string;
  entries: string[];
}

/** How an item reaches an agent: as that agent's own kind of rule, as an index line, or as always-on text. */
export type Form = 'native' | 'index' | 'inline';

export interface Delivery {
  item: string;
  path: string;
  form: Form;
  /** The agents that this file serves. */
  targets: string[];
}

/** What a path holds, as far as it can be written back. */
export type Stored =
  | { type: 'none' }
  | { type: 'file'; bytes: Uint8Array; mode?: number; modified?: number }
  | { type: 'link'; target: string };

export type DiskEntry =
  Stored | { type: 'behind-link'; link: string; target: string } | { type: 'obstacle'; reason: string };

export interface Change {
  path: string;
  before: Stored;
  after: Stored;
}

export const NOTHING = { type: 'none' } as const;
