import { decode, lineEndOf, plainText, withLf } from '../../formats/text';
import { addTo } from '../../model/collections';
import { OFF_FOLDER, offPath } from '../../model/in-place';
import { NOTHING, type DiskEntry, type DiskReader, type Stored } from '../../model/output';
import { InputError, unlessBadInput } from '../../model/problem';
import { editText } from '../../source/edit-entry';
import { formatAt } from '../../targets/lookup';
import { HASH_MARKERS, MARKDOWN_MARKERS, formatBlock, parseBlock } from '../block/markers';
import { pointerTarget, splitIgnoreFile, splitOriginal } from '../imported-originals';
import type { PartPlan } from '../state';
import { heldEntries, withEntriesOf, withoutEntries } from './held-entries';
import { isSameStored, type Steps } from './steps';

// Off moves an item's files into the off folder, and on moves them back. A file goes only once its copy is written.

export interface Move {
  item: string;
  toOff: boolean;
  /** The paths as they are while the item is on. The source comes first. */
  files: string[];
  /** Those of `files` that may also hold blocks of ours and of other tools, which stay. */
  joined: string[];
  /** People's links and pointers to the source. */
  aliases: string[];
  /** By settings file: the identities of the item's entries. */
  entries: [path: string, identities: string[]][];
}

export const OFF_GITIGNORE = `${OFF_FOLDER}/.gitignore`;
const KEEP_ALL = '# What is switched off is committed, even under a name that git ignores elsewhere.\n!*\n';

/** Beside the copy of a settings file, this file lists the entries that are off, each as an id and an identity. */
export const ENTRY_LIST_ENDING = '.entries';

const isStored = (entry: DiskEntry): entry is Exclude<Stored, { type: 'none' }> =>
  entry.type === 'file' || entry.type === 'link';

/** `offFiles` is all that the off folder holds now. */
export function planMoves(steps: Steps, moves: Move[], offFiles: string[]): void {
  const bySettingsFile = new Map<string, Move[]>();
  for (const move of moves) {
    for (const [path] of move.entries) addTo(bySettingsFile, path, move);
    for (const path of move.files) (move.toOff ? moveOff : moveOn)(steps, move, path);
    // A block that stays in the source still has to reach the agents that come by a link or a pointer.
    const keepsAliases = move.toOff && steps.read(move.files[0] ?? '').type !== 'none';
    for (const path of keepsAliases ? [] : move.aliases) (move.toOff ? moveOff : moveOn)(steps, move, path);
  }
  for (const [path, here] of bySettingsFile) moveEntries(steps, path, here);

  const paths = [...offFiles, ...steps.plans.keys()].filter((path) => path.startsWith(`${OFF_FOLDER}/`));
  const isNeeded = paths.some((path) => path !== OFF_GITIGNORE && steps.read(path).type !== 'none');
  const now = paths.length > 0 ? steps.read(OFF_GITIGNORE) : NOTHING;
  if (isNeeded && now.type === 'none') {
    steps.add(OFF_GITIGNORE, { after: { type: 'file', bytes: Buffer.from(KEEP_ALL) } });
  } else if (!isNeeded && now.type === 'file' && plainText(now.bytes) === KEEP_ALL) {
    steps.add(OFF_GITIGNORE, { after: NOTHING });
  }
}

/** What stays of a file when people's own text goes. */
function remainderOf({ joined, aliases }: Move, path: string, stored: Stored): Stored {
  if (stored.type !== 'file' || !joined.includes(path)) return NOTHING;
  const keeps = (line: string): boolean => !aliases.includes(path) && pointerTarget(path, line) !== undefined;
  const parts =
    formatAt(path) === 'lines' ? splitIgnoreFile(stored.bytes) : splitOriginal(stored.bytes, keeps);
  return parts?.remainder.type === 'file' ? { ...parts.remainder, mode: stored.mode } : NOTHING;
}

function refuse(steps: Steps, { item }: Pick<Move, 'item'>, path: string, reason: string): void {
  steps.add(path, { parts: [{ item, state: 'conflict', settled: false }], blocked: true, reason });
}

const partOf = ({ item }: Pick<Move, 'item'>, state: PartPlan['state']): PartPlan[] => [
  { item, state, settled: true },
];

function moveOff(steps: Steps, move: Move, path: string): void {
  const live = steps.read(path);
  const kept = steps.read(offPath(path));
  if (!isStored(live)) return;
  const remainder = remainderOf(move, path, live);
  if (kept.type !== 'none' && !isSameStored(kept, live)) {
    if (hasOwnText(move, path, live)) {
      refuse(
        steps,
        move,
        path,
        `${move.item} is off, and this is not what ${offPath(path)} holds. Keep one of the two.`,
      );
    }
    return;
  }
  steps.add(offPath(path), { after: live });
  const parts = partOf(move, remainder.type === 'none' ? 'orphan' : 'stale');
  steps.add(path, { after: remainder, parts, waitsFor: [offPath(path)] });
}

function hasOwnText(move: Move, path: string, stored: Stored): boolean {
  const remainder = remainderOf(move, path, stored);
  const words = (each: Stored): string =>
    each.type === 'file' ? plainText(each.bytes).replace(/\s+/g, '') : each.type;
  return words(remainder) !== words(stored);
}

function moveOn(steps: Steps, move: Move, path: string): void {
  const live = steps.read(path);
  const kept = steps.read(offPath(path));
  if (!isStored(kept)) return;
  const isFree = live.type === 'none' || isSameStored(live, kept);
  const bytes =
    !isFree && live.type === 'file' && kept.type === 'file' && move.joined.includes(path)
      ? unlessBadInput(() => rejoined(move, path, kept, live))
      : undefined;
  if (!isFree && !bytes) {
    refuse(steps, move, path, `It is in the way of ${offPath(path)}, which belongs here. Move it away.`);
    return;
  }
  const after: Stored = bytes && kept.type === 'file' ? { ...kept, bytes } : kept;
  steps.add(path, { after, parts: partOf(move, live.type === 'none' ? 'missing' : 'stale') });
  steps.add(offPath(path), { after: NOTHING, waitsFor: [path] });
}

type StoredFile = Extract<Stored, { type: 'file' }>;

/** The file as it was, with our block as it is now. If more than that has changed, the old text goes on top. */
function rejoined(move: Move, path: string, kept: StoredFile, live: StoredFile): Uint8Array {
  const markers = formatAt(path) === 'lines' ? HASH_MARKERS : MARKDOWN_MARKERS;
  const textOf = (stored: Stored): string => (stored.type === 'file' ? decode(stored.bytes).text : '');
  const outside = (stored: Stored): string =>
    withLf(formatBlock(parseBlock(textOf(stored)), [], markers) ?? '').trim();
  const { inside = [] } = parseBlock(textOf(live));
  return editText(kept.bytes, (text) => {
    if (outside(remainderOf(move, path, kept)) === outside(live)) {
      return formatBlock(parseBlock(text), inside, markers) ?? text;
    }
    const parts = markers === HASH_MARKERS ? splitIgnoreFile(kept.bytes) : splitOriginal(kept.bytes);
    return `${parts?.own ?? withLf(text)}\n\n`.replaceAll('\n', lineEndOf(textOf(live))) + textOf(live);
  });
}

/** By identity: the item of each entry of the settings file that is off. */
export function entriesOff(read: DiskReader, path: string): Map<string, string> {
  const list = read(offPath(path) + ENTRY_LIST_ENDING);
  const lines = list.type === 'file' ? plainText(list.bytes).split('\n') : [];
  return new Map(
    lines.flatMap((line): [string, string][] => {
      const [item, identity] = line.split('\t');
      return item && identity ? [[identity, item]] : [];
    }),
  );
}

/** A settings file with all of its entries on: the very bytes that it had, unless it has changed since. */
export function withAllEntries(read: DiskReader, path: string): DiskEntry {
  const live = read(path);
  const kept = read(offPath(path));
  const off = new Set(entriesOff(read, path).keys());
  if (kept.type !== 'file' || off.size === 0 || (live.type !== 'file' && live.type !== 'none')) return live;
  const old = decode(kept.bytes).text;
  const text = live.type === 'file' ? decode(live.bytes).text : '';
  if (withLf(withoutEntries(path, old, off)) === withLf(text)) return kept;
  const from = live.type === 'file' ? live : kept;
  return { ...from, bytes: editText(from.bytes, () => withEntriesOf(old, path, text, off)) };
}

function moveEntries(steps: Steps, path: string, moves: Move[]): void {
  const before = entriesOff(steps.read, path);
  const off = new Map(before);
  const changing = moves.filter(({ item, toOff, entries }) => {
    const identities = entries.find(([file]) => file === path)?.[1] ?? [];
    for (const identity of identities) {
      if (toOff) off.set(identity, item);
      else off.delete(identity);
    }
    return identities.some((identity) => before.has(identity) !== toOff);
  });
  try {
    const whole = withAllEntries(steps.read, path);
    if (whole.type !== 'file') throw new InputError('bad-link', 'It is not a plain file.');
    const bytes = editText(whole.bytes, (text) => withoutEntries(path, text, new Set(off.keys())));
    const after = { ...whole, bytes };
    // A merge may have put an entry back that is still off.
    const live = steps.read(path);
    const present = live.type === 'file' ? heldEntries(path, plainText(live.bytes)) : [];
    if (changing.length === 0 && !present.some(({ identity }) => off.has(identity))) return;
    const list = [...off].map(([identity, item]) => `${item}\t${identity}\n`).sort();
    const copies = [offPath(path), offPath(path) + ENTRY_LIST_ENDING];
    const contents: Stored[] = [whole, { type: 'file', bytes: Buffer.from(list.join('')) }];
    // Whichever file gains an entry is written first.
    const isLeaving = changing.some(({ toOff }) => toOff);
    const parts = (changing.length > 0 ? changing : moves).flatMap((move) => partOf(move, 'stale'));
    steps.add(path, { after, parts, waitsFor: isLeaving ? copies : [] });
    for (const [index, copy] of copies.entries()) {
      steps.add(copy, { after: off.size > 0 ? contents[index] : NOTHING, waitsFor: isLeaving ? [] : [path] });
    }
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    for (const move of changing) refuse(steps, move, path, `Line ${error.line}: ${error.message}`);
  }
}
