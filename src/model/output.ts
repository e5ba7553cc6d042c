/** What we want on disk at one path. */
export type Output = FileOutput | BlockOutput | LinesOutput | SettingsOutput | LinkOutput;

/** How much of a file is ours. A link is ours as a whole, like a file. */
export const FORMATS = ['file', 'block', 'lines', 'settings'] as const;
export type Format = (typeof FORMATS)[number];

/** A file that is ours as a whole. */
export interface FileOutput {
  format: 'file';
  path: string;
  item: string;
  bytes: Uint8Array;
  /** The mode and time of the source file. Set on a file that is copied byte for byte. */
  original?: { mode: number; modified: number };
  /** The other items that the file is made from. They all share the file's state. */
  sharedWith?: string[];
  isScript?: true;
  isTemplated?: true;
}

/** A link to an item's source file or folder, in place of an equal copy. */
export interface LinkOutput {
  format: 'link';
  path: string;
  item: string;
  /** Where the link points, relative to the link's folder. */
  target: string;
  /** What a copy would hold. Absent for a folder. */
  bytes?: Uint8Array;
}

/** One marked block in a file that people also write. */
export interface BlockOutput {
  format: 'block';
  path: string;
  sections: Section[];
}

/** One block between `#` markers, in an ignore file. */
export interface LinesOutput {
  format: 'lines';
  path: string;
  item: string;
  text: string;
}

export interface Section {
  /** An item's id, or a plain word for text of our own. */
  key: string;
  text: string;
  /** The section is one line with a marker at its end, instead of text between a pair of markers. */
  oneLine: boolean;
}

/** What we own in a settings file that people also write. */
export interface SettingsOutput {
  format: 'settings';
  path: string;
  /** File names for the agent's list of instruction files. */
  entries: string[];
  owned: Owned[];
}

/** The value at a key, or with a `label` one member of the list at that key. */
export interface Setting {
  key: string[];
  value: unknown;
  /** Tells this member from our others in the list. It is not written to the file. */
  label?: string;
  /** Where the key goes in a map in which the last match wins. Settings with the same `place` keep their order. */
  place?: 'first' | 'last';
  /** The key goes first, whatever `place` says, if one of people's own keys in the same map has this value. */
  yieldsTo?: string;
  /** The setting lets an agent do more, so leaving it behind is more harmful than removing it. */
  grants?: true;
  /** The file is not valid without this setting, so it is added if absent, and removed only with the last key. */
  isScaffold?: true;
}

export interface Owned extends Setting {
  item: string;
}

/** How an item reaches an agent: in that agent's own form, as an index line, as always-on text, or as a skill. */
export type Form = 'native' | 'index' | 'inline' | 'skill';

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
  /** A read-only mode on the file came from Ruledeck, not from a person, so it does not stop the change. */
  modeIsOurs?: boolean;
}

export const NOTHING = { type: 'none' } as const;

export type DiskReader = (path: string) => DiskEntry;
