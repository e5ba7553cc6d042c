import type { Node } from 'jsonc-parser';
import type { ListOutput, Stored } from '../model/output';
import { InputError } from '../model/problem';
import { lineAt, lineEndOf } from '../source/text';
import type { FileList } from '../targets/types';
import { insertFirst, isHollow, nodeAt, removeMember, splice } from './json-edit';
import { emptyPlan, type FilePlan, type PartPlan, type Policy } from './judge';
import type { LockEntry } from './lock';
import { changeTo, readShared, stateOfParts } from './shared-file';

// We own single entries of a list, not the list: people keep theirs beside ours. The lock has one line for
// each of our entries, and one for how the key looked before, which is what `clean` goes back to.

const ENTRY = 'entry';
const [WAS_STRING, WAS_NO_FILE, WAS_BLANK] = ['was-string', 'was-no-file', 'was-blank'];
const wasDepth = (depth: number): string => `was-depth-${depth}`;

const partOf = (key: string[], entry: string): string => `${key.join('.')}=${entry}`;

function ownedEntries(key: string[], lock: LockEntry[]): string[] {
  const prefix = partOf(key, '');
  return lock
    .filter(({ part, hash }) => hash === ENTRY && part.startsWith(prefix))
    .map(({ part }) => part.slice(prefix.length));
}

function entriesIn(text: string | undefined, key: string[]): string[] | undefined {
  const node = text === undefined ? undefined : nodeAt(text, key);
  if (!node || text === undefined) return undefined;
  if (node.type === 'string') return [String(node.value)];
  if (node.type === 'array') return (node.children ?? []).map((child) => String(child.value));
  throw new InputError(
    'bad-json',
    `"${key.join('.')}" must be a list of file names. Fix it, then sync.`,
    lineAt(text, node.offset),
  );
}

/** The list as it would be without us. Undefined when the key would not be there. */
export function theirEntries(list: FileList, lock: LockEntry[], disk: Stored): string[] | undefined {
  const owned = ownedEntries(list.key, lock);
  const theirs = entriesIn(readShared(disk)?.text, list.key)?.filter((entry) => !owned.includes(entry));
  if (!theirs || owned.length === 0) return theirs;
  if (theirs.length === 0)
    return recordedShape(list.key, lock) === wasDepth(list.key.length) ? [] : undefined;
  // Defaults that we spelled out are now part of a list that has become theirs.
  return [...theirs, ...owned.filter((entry) => list.defaults.includes(entry))];
}

function recordedShape(key: string[], lock: LockEntry[]): string | undefined {
  return lock.find(({ part }) => part === key.join('.'))?.hash;
}

export function planList(
  path: string,
  list: FileList,
  output: ListOutput | undefined,
  lock: LockEntry[],
  disk: Stored,
  policy: Policy,
): FilePlan {
  if (!output && lock.length === 0) return emptyPlan(path);
  const { key } = list;
  const file = readShared(disk);
  const present = entriesIn(file?.text, key) ?? [];
  const owned = ownedEntries(key, lock).filter((entry) => present.includes(entry));
  const wanted = output?.entries ?? [];

  const hasTheirs = present.some((entry) => !owned.includes(entry));
  const isKept = (entry: string): boolean =>
    wanted.includes(entry) || policy.holdsSupport || (hasTheirs && list.defaults.includes(entry));
  const adding = wanted.filter((entry) => !present.includes(entry));
  const dropping = owned.filter((entry) => !isKept(entry));
  const ours = [...owned.filter((entry) => wanted.includes(entry) || policy.holdsSupport), ...adding];
  const shape = (owned.length > 0 ? recordedShape(key, lock) : undefined) ?? shapeOf(file?.text, key);

  let text = adding.length > 0 ? withEntries(file?.text, key, adding) : file?.text;
  for (const entry of dropping) text = text && withoutEntry(text, key, entry);
  if (text !== undefined && dropping.length > 0 && ours.length === 0) text = restored(text, key, shape);

  const parts = [...new Set([...wanted, ...dropping, ...ours])].map((entry): PartPlan => {
    const state = adding.includes(entry) ? 'missing' : dropping.includes(entry) ? 'orphan' : 'synced';
    return { state, settled: true };
  });
  const entries = ours.map((entry) => ({ path, part: partOf(key, entry), hash: ENTRY }));
  return {
    path,
    parts,
    state: stateOfParts(parts),
    changes: changeTo(path, disk, file, text),
    lock: entries.length > 0 ? [...entries, { path, part: key.join('.'), hash: shape }] : [],
  };
}

/** How many steps of the key exist. */
function depthOf(text: string, key: string[]): number {
  const missing = key.findIndex((_, index) => !nodeAt(text, key.slice(0, index + 1)));
  return missing < 0 ? key.length : missing;
}

function shapeOf(text: string | undefined, key: string[]): string {
  if (text === undefined) return WAS_NO_FILE;
  if (!nodeAt(text, [])) return WAS_BLANK;
  return nodeAt(text, key)?.type === 'string' ? WAS_STRING : wasDepth(depthOf(text, key));
}

/** `"a": { "b": [...] }`, over several lines when there is an `indent` to start from. */
function property([name, ...rest]: string[], entries: string[], indent: string | undefined): string {
  const head = `${JSON.stringify(name)}: `;
  if (rest.length === 0) return `${head}[${entries.map((entry) => JSON.stringify(entry)).join(', ')}]`;
  if (indent === undefined) return `${head}{ ${property(rest, entries, undefined)} }`;
  const deeper = indent + (indent || '  ');
  return `${head}{\n${deeper}${property(rest, entries, deeper)}\n${indent}}`;
}

function newFile(key: string[], entries: string[]): string {
  return `{\n  ${property(key, entries, '  ')}\n}\n`;
}

function withEntries(text: string | undefined, key: string[], entries: string[]): string {
  if (text === undefined) return newFile(key, entries);
  const depth = depthOf(text, key);
  const node = nodeAt(text, key.slice(0, depth));
  if (!node) return newFile(key, entries).replaceAll('\n', lineEndOf(text)) + text;

  if (depth < key.length) {
    if (node.type === 'object')
      return insertFirst(text, node, (indent) => property(key.slice(depth), entries, indent));
    const what = depth === 0 ? 'The file' : `"${key.slice(0, depth).join('.')}"`;
    throw new InputError(
      'bad-json',
      `${what} must hold a JSON object. Fix it, then sync.`,
      lineAt(text, node.offset),
    );
  }
  if (node.type === 'string')
    return withEntries(splice(text, node, `[${sourceOf(text, node)}]`), key, entries);
  const [last, ...earlier] = entries.toReversed();
  if (last === undefined) return text;
  return withEntries(
    insertFirst(text, node, () => JSON.stringify(last)),
    key,
    earlier.toReversed(),
  );
}

function sourceOf(text: string, { offset, length }: Node): string {
  return text.slice(offset, offset + length);
}

function withoutEntry(text: string, key: string[], entry: string): string {
  const node = nodeAt(text, key);
  if (node?.type === 'string')
    return withoutEntry(splice(text, node, `[${sourceOf(text, node)}]`), key, entry);
  const member = node?.children?.find((child) => child.value === entry);
  return member ? removeMember(text, member) : text;
}

/** Takes away the brackets and keys that we added, as far as nobody has put anything in them. */
function restored(text: string, key: string[], shape: string): string | undefined {
  const list = nodeAt(text, key);
  const [only] = list?.children ?? [];
  if (shape === WAS_STRING) {
    const isBare = list && only && sourceOf(text, list) === `[${sourceOf(text, only)}]`;
    return isBare ? splice(text, list, sourceOf(text, only)) : text;
  }
  let result = text;
  for (let depth = key.length; depth > 0 && shape !== wasDepth(depth); depth--) {
    const node = nodeAt(result, key.slice(0, depth));
    if (!node?.parent || !isHollow(result, node)) return result;
    result = removeMember(result, node.parent);
  }
  if (shape === WAS_BLANK) return result.replace(/^\{\s*\}(\r\n|\r|\n)/, '');
  return shape === WAS_NO_FILE && /^\{\s*\}\s*$/.test(result) ? undefined : result;
}
