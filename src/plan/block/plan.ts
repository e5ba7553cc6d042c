import { hashOf } from '../../formats/hash';
import { decode, type TextFile } from '../../formats/text';
import { memoize, type Memo } from '../../model/memoize';
import type { BlockOutput, Section, Stored } from '../../model/output';
import { HINTS, needsChoice } from '../../model/state';
import { differsInFormatOnly } from '../formatting-only';
import { contentEntry, type ContentEntry } from '../lock-entry';
import { hashesByPart } from '../lockfile';
import { changeTo, stateOfParts } from '../shared-file';
import { decide, emptyPlan, itemOf, reasonFor, type FilePlan, type PartPlan, type Policy } from '../state';
import { MARKDOWN_MARKERS, formatBlock, parseBlock, usualBlock, type MarkedBlock } from './markers';
import {
  hashOfSection,
  readPieces,
  readWrittenPieces,
  writePieces,
  type Inside,
  type Piece,
} from './sections';

interface Judged extends Pick<FilePlan, 'parts' | 'lock' | 'reason'> {
  /** What the block should hold. Undefined to leave it exactly as it is. */
  pieces?: Piece[];
}

/** Judges each section on its own, so that an edited one does not hold up the others. */
export function planBlock(
  path: string,
  output: BlockOutput | undefined,
  lock: ContentEntry[],
  disk: Stored,
  policy: Policy,
  memo: Memo,
): FilePlan {
  const isExpected = lock.length > 0;
  const {
    file,
    block,
    pieces: onDisk,
    damage,
  } = disk.type === 'file'
    ? memoizedBlock(memo, disk.bytes, [isExpected], () => readBlock(decode(disk.bytes), isExpected))
    : NO_BLOCK;
  const wanted = output?.sections ?? [];
  const error = block && describeDamage(block, damage);

  const { pieces, ...judged } = error
    ? judgeDamaged(path, wanted, onDisk, lock, policy, error)
    : judgeSections(path, wanted, onDisk, lock, policy, memo);
  if (judged.parts.length === 0 && block?.inside) {
    // The block has markers but nothing in it, so it is removed.
    const changes = changeTo(path, disk, file, formatBlock(block, [], MARKDOWN_MARKERS));
    return { path, ...judged, parts: [{ state: 'orphan', settled: true }], state: 'orphan', changes };
  }
  if (judged.parts.length === 0) return emptyPlan(path, judged.lock);

  const changes = pieces
    ? changeTo(path, disk, file, formatBlock(block, writePieces(pieces, memo), MARKDOWN_MARKERS))
    : [];
  return { path, ...judged, state: stateOfParts(judged.parts), changes };
}

type Block = Inside & { file?: TextFile; block?: MarkedBlock };
const NO_BLOCK: Block = { pieces: [] };
const memoizedBlock = memoize<Block>();

function readBlock(file: TextFile, isExpected: boolean): Block {
  const { text } = file;
  const usual = usualBlock(text);
  const pieces = usual && readWrittenPieces(usual.inside);
  // With no damage to point at, the lines of the block are not needed.
  if (pieces) return { file, block: { ...usual, inside: [], line: 1, repeated: false }, pieces };
  const block = parseBlock(text, isExpected);
  return { file, block, ...readPieces(block.inside ?? []) };
}

function describeDamage(
  block: MarkedBlock,
  damage: { line: number; cause: string } | undefined,
): string | undefined {
  if (block.repeated) return `Line ${block.line}: the file has more than one Ruledeck block.`;
  return damage && `Line ${block.line + damage.line}: ${damage.cause}.`;
}

/** With markers that cannot be trusted, the block is either overwritten whole or left alone. */
function judgeDamaged(
  path: string,
  wanted: Section[],
  onDisk: Piece[],
  lock: ContentEntry[],
  policy: Policy,
  reason: string,
): Judged {
  const items = new Set([undefined, ...wanted.map(({ key }) => itemOf(key))]);
  const settled = [...items].some((item) => policy.overwrites(path, item));
  const parts = [...items].map((item): PartPlan => ({ item, state: 'conflict', settled }));
  if (!settled) return { parts, lock, reason };

  const held = [...new Map(onDisk.map((piece) => [piece.key, piece])).values()].filter(
    ({ key }) => key && policy.isHeld(key),
  );
  const entries = wanted.map((section) => contentEntry(path, section.key, hashOf(section.text)));
  return {
    parts,
    reason,
    lock: [...entries, ...lock.filter(({ part }) => policy.isHeld(part))],
    pieces: [...wanted, ...held],
  };
}

const memoizedByKey = memoize<Map<string | undefined, Piece>>();
const memoizedSame = memoize<boolean>();

function judgeSections(
  path: string,
  wanted: Section[],
  onDisk: Piece[],
  lock: ContentEntry[],
  policy: Policy,
  memo: Memo,
): Judged {
  const diskByKey = memoizedByKey(memo, onDisk, [], () => new Map(onDisk.map((piece) => [piece.key, piece])));
  const lockedByKey = hashesByPart(lock);
  const wantedByKey = new Map<string, Section | undefined>();
  for (const section of wanted) wantedByKey.set(section.key, section);
  for (const key of [...diskByKey.keys(), ...lockedByKey.keys()]) {
    if (key && !wantedByKey.has(key)) wantedByKey.set(key, undefined);
  }

  const judged: Judged = { parts: [], lock: [] };
  const kept = new Set<Piece>();
  for (const [key, section] of wantedByKey) {
    const piece = diskByKey.get(key);
    if (section && piece && memoizedSame(memo, piece, [section], () => piece.text === section.text)) {
      judged.parts.push({ item: itemOf(key), state: 'synced', settled: true });
      judged.lock.push(contentEntry(path, key, hashOfSection(section, memo)));
      continue;
    }
    const wantedHash = section && hashOfSection(section, memo);
    const diskHash = piece && hashOf(piece.text);
    const hashes = { wanted: wantedHash, disk: diskHash, locked: lockedByKey.get(key) ?? [] };
    const { part, hashes: locked } = decide(path, itemOf(key), hashes, policy);
    judged.lock.push(...locked.map((hash) => contentEntry(path, key, hash)));
    if (!part) continue;
    const isFormatted =
      part.state === 'edited' && section && piece && differsInFormatOnly(section.text, piece.text);
    judged.parts.push(isFormatted ? { ...part, hint: 'formatted' } : part);
    if (piece && !part.settled) kept.add(piece);
    if (needsChoice(part.state)) {
      judged.reason ??= `The section of ${key}: ${isFormatted ? HINTS.formatted.meaning : reasonFor(hashes)}`;
    }
  }

  const loose = onDisk.filter(({ key }) => key === undefined);
  if (loose.length > 0) {
    const settled = policy.overwrites(path, undefined);
    judged.parts.push({ state: 'edited', settled });
    judged.reason ??= 'There is text inside the block that belongs to no rule.';
    if (!settled) for (const piece of loose) kept.add(piece);
  }

  const pieces = kept.size === 0 ? wanted : arrange(wanted, onDisk, kept);
  const isSame = pieces.length === onDisk.length && pieces.every((piece, i) => isSamePiece(piece, onDisk[i]));
  const onlyMoves = !isSame && judged.parts.every(({ state, settled }) => state === 'synced' || !settled);
  if (onlyMoves) judged.parts.push({ state: 'stale', settled: true });
  return isSame ? judged : { ...judged, pieces };
}

/** Wanted sections go in our order. Whatever else stays follows the section that it follows now. */
function arrange(wanted: Section[], onDisk: Piece[], kept: Set<Piece>): Piece[] {
  const wantedKeys = new Set<string | undefined>(wanted.map(({ key }) => key));
  const keptInPlace = new Map<string | undefined, Piece>();
  const followers = new Map<string | undefined, Piece[]>();
  let anchor: string | undefined;
  for (const piece of onDisk) {
    if (wantedKeys.has(piece.key)) anchor = piece.key;
    if (!kept.has(piece)) continue;
    if (wantedKeys.has(piece.key)) keptInPlace.set(piece.key, piece);
    else followers.set(anchor, [...(followers.get(anchor) ?? []), piece]);
  }
  return [
    ...(followers.get(undefined) ?? []),
    ...wanted.flatMap((section) => [
      keptInPlace.get(section.key) ?? section,
      ...(followers.get(section.key) ?? []),
    ]),
  ];
}

function isSamePiece(a: Piece, b: Piece | undefined): boolean {
  return a.key === b?.key && a.text === b?.text;
}
