/** The edits of one list of file names in a settings file. */
export interface ListSyntax {
  /** Undefined when the key is not there. */
  entriesIn(text: string, key: string[]): string[] | undefined;
  /** How the key looks before our first entry, as a word for the lock. */
  shapeOf(text: string, key: string[]): string;
  withEntries(text: string | undefined, key: string[], entries: string[]): string;
  withoutEntry(text: string, key: string[], entry: string): string;
  /** Takes away the brackets and keys that we added, as far as nobody has put anything in them. */
  restored(text: string, key: string[], shape: string): string | undefined;
}

export const WAS_STRING = 'was-string';
export const WAS_NO_FILE = 'was-no-file';

/** This many steps of the key were there. */
export const wasDepth = (depth: number): string => `was-depth-${depth}`;
