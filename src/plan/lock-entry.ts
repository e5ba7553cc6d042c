import * as v from 'valibot';
import { FORMATS, type Format, type Owned } from '../model/output';
import type { LockLine } from './lock-lines';

// The kinds of entry that the lock can have for a path, and how each kind is spelled as a line.

/**
 * We wrote this file, section, ignore block or link. After a git merge a part may have two entries, and either
 * proves it ours.
 */
export interface ContentEntry {
  type: 'content';
  path: string;
  /** An item's id, or a plain word for text of our own. */
  part: string;
  hash: string;
}

/** A formatter's version of the file, with `hash`, was accepted in place of our text with `wantedHash`. */
export interface FormattedEntry extends Omit<ContentEntry, 'type'> {
  type: 'formatted';
  wantedHash: string;
}

/** We wrote the value at this key of a settings file, or with a `label` one member of the list there. */
export interface SettingEntry extends Pick<Owned, 'item' | 'key' | 'label'> {
  type: 'setting';
  path: string;
  hash: string;
}

/**
 * How a list of instruction files looked before our first name in it. A number says how many steps of its key were
 * there.
 */
export type ListShape = 'no-file' | 'blank' | 'string' | 'unended' | number;

/** The file is a mirror of `source`, and this is the hash of what the two last agreed on. */
export interface MirrorEntry {
  type: 'mirror';
  path: string;
  source: string;
  /** What has to agree: the whole file, the text below its header, or one server. */
  unit: 'file' | 'text' | 'entry';
  hash: string;
}

export type LockEntry =
  | MirrorEntry
  | ContentEntry
  | FormattedEntry
  | SettingEntry
  /** Import took the file's text into `item`, so the next sync may replace it. */
  | { type: 'original'; path: string; item: string; hash: string }
  /** Only a custom target writes the path, in this format. The entry keeps the file known once that target is gone. */
  | { type: 'custom'; path: string; format: Format }
  /** We added this map or list to hold our settings, or as a scaffold that the file is not valid without. */
  | { type: 'holder'; path: string; key: string[]; isScaffold: boolean }
  /** Someone's own member of a list in which we have one too. */
  | { type: 'neighbour'; path: string; key: string[]; hash: string }
  /** What stood in place of the settings file before our first key. */
  | { type: 'origin'; path: string; was: 'no-file' | 'empty' }
  /** Import claimed keys of the settings file, and no sync has replaced them yet. */
  | { type: 'imported'; path: string }
  /** We added `name` to the list of instruction files at this dotted key. */
  | { type: 'list-name'; path: string; key: string; name: string }
  | { type: 'list-shape'; path: string; key: string; shape: ListShape };

export type EntryOf<Type extends LockEntry['type']> = Extract<LockEntry, { type: Type }>;

export function entriesOfType<Type extends LockEntry['type']>(
  entries: readonly LockEntry[] | undefined,
  ...types: Type[]
): EntryOf<Type>[] {
  return entries?.filter((entry): entry is EntryOf<Type> => (types as string[]).includes(entry.type)) ?? [];
}

export function contentEntry(path: string, part: string, hash: string): ContentEntry {
  return { type: 'content', path, part, hash };
}

/** The hashes that prove a file or a section ours. */
export function contentHashes(entries: readonly LockEntry[] | undefined): string[] {
  return entriesOfType(entries, 'content').map(({ hash }) => hash);
}

const ORIGINAL = 'taken:';
const NO_VALUE = '-';

export function lineOfEntry(entry: LockEntry): LockLine {
  const { path } = entry;
  const json = (...fields: unknown[]): string =>
    JSON.stringify(fields.filter((field) => field !== undefined));
  switch (entry.type) {
    case 'content':
      return [path, entry.part, entry.hash];
    case 'formatted':
      return [path, entry.part, `${entry.hash}~${entry.wantedHash}`];
    case 'original':
      return [path, ORIGINAL + entry.item, entry.hash];
    case 'mirror':
      return [path, `${entry.unit} of ${entry.source}`, entry.hash];
    case 'custom':
      return [path, 'custom', entry.format];
    case 'setting':
      return [path, json(entry.item, entry.key, entry.label), entry.hash];
    case 'holder':
      return [path, json(entry.isScaffold ? 'scaffold' : 'made', entry.key), NO_VALUE];
    case 'neighbour':
      return [path, json('theirs', entry.key), entry.hash];
    case 'origin':
      return [path, json('made', []), `was-${entry.was}`];
    case 'imported':
      return [path, json('imported', []), NO_VALUE];
    case 'list-name':
      return [path, `${entry.key}=${entry.name}`, 'entry'];
    case 'list-shape':
      return [
        path,
        entry.key,
        `was-${typeof entry.shape === 'number' ? `depth-${entry.shape}` : entry.shape}`,
      ];
  }
}

/** A line that fits no other type is content, whose hash then matches nothing. */
export function entryOfLine(line: LockLine): LockEntry {
  const [path, part, value] = line;
  if (part.startsWith('[')) return keyEntryOf(line) ?? contentEntry(path, part, value);
  if (part.startsWith(ORIGINAL)) {
    return { type: 'original', path, item: part.slice(ORIGINAL.length), hash: value };
  }
  const unit = (['file', 'text', 'entry'] as const).find((each) => part.startsWith(`${each} of `));
  if (unit) return { type: 'mirror', path, unit, source: part.slice(`${unit} of `.length), hash: value };
  const format = part === 'custom' ? FORMATS.find((each) => each === value) : undefined;
  if (format) return { type: 'custom', path, format };
  if (value === 'entry') {
    const [key = '', name = ''] = part.split(/=(.*)/);
    return { type: 'list-name', path, key, name };
  }
  const shape = value.startsWith('was-') ? listShapeOf(value.slice('was-'.length)) : undefined;
  if (shape !== undefined) return { type: 'list-shape', path, key: part, shape };
  const tilde = value.indexOf('~');
  return tilde < 0
    ? contentEntry(path, part, value)
    : { type: 'formatted', path, part, hash: value.slice(0, tilde), wantedHash: value.slice(tilde + 1) };
}

function listShapeOf(word: string): ListShape | undefined {
  const depth = /^depth-(\d+)$/.exec(word)?.[1];
  return depth
    ? Number(depth)
    : (['no-file', 'blank', 'string', 'unended'] as const).find((each) => each === word);
}

const keyPartSchema = v.pipe(
  v.string(),
  v.parseJson(),
  v.tuple([v.string(), v.array(v.string()), v.optional(v.string())]),
);

function keyEntryOf([path, part, value]: LockLine): LockEntry | undefined {
  const parsed = v.safeParse(keyPartSchema, part);
  if (!parsed.success) return undefined;
  const [word, key, label] = parsed.output;
  if (word === 'imported') return { type: 'imported', path };
  if (key.length === 0) {
    const was = (['no-file', 'empty'] as const).find((each) => value === `was-${each}`);
    return was && { type: 'origin', path, was };
  }
  if (word === 'made' || word === 'scaffold') {
    return { type: 'holder', path, key, isScaffold: word === 'scaffold' };
  }
  if (word === 'theirs') return { type: 'neighbour', path, key, hash: value };
  return { type: 'setting', path, item: word, key, label, hash: value };
}
