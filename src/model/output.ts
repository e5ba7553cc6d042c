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
  /** Set on a file that travels byte for byte. */
  original?: { mode: number; modified: number };
  /** The other items that it is made from. They all share its state. */
  sharedWith?: string[];
  isScript?: true;
  isTemplated?: true;
}

/** A link to an item's source file or folder, in place of an equal copy. */
export interface LinkOutput {
  format: 'link';
  path: string;
  item: string;
  /** From the folder of the link. */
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
  /** One line with its marker at the end, instead of a pair of markers. */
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
  /** For a map in which the last match wins. Those that go first keep their order, as do those that go last. */
  place?: 'first' | 'last';
  /** It goes first after all, if one of people's own keys in its map has this value. */
  yieldsTo?: string;
  /** It lets an agent do more, so to leave it behind is the greater harm. */
  grants?: true;
  /** The file is not valid without it, so it is added if absent, and goes only with the last key. */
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
  /** If the file is read-only, that came from us and is nobody's wish to keep it. */
  modeIsOurs?: boolean;
}

export const NOTHING = { type: 'none' } as const;

export type DiskReader = (path: string) => DiskEntry;
