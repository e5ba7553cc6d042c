import { dataAt, depthOf, isList } from '../../formats/settings/data';
import { syntaxOf, type Syntax } from '../../formats/settings/syntax';
import { isEmpty } from '../../formats/yaml';
import type { SettingsOutput, Stored } from '../../model/output';
import { InputError } from '../../model/problem';
import type { FileList } from '../../targets/types';
import { entriesOfType, type ListShape, type LockEntry } from '../lock-entry';
import { changeTo, readShared, stateOfParts } from '../shared-file';
import { emptyPlan, type FilePlan, type PartPlan, type Policy } from '../state';

// We own single entries of a list of instruction files, and people keep theirs beside ours. The lock has a line for
// each of our entries, and one for how the key looked before, which is what `clean` goes back to.

const listSyntax = ({ files }: FileList): Syntax => syntaxOf(files[0], { forNameList: true });

function ownedEntries(key: string[], lock: LockEntry[]): string[] {
  return entriesOfType(lock, 'list-name').flatMap((entry) => (entry.key === key.join('.') ? entry.name : []));
}

function recordedShape(key: string[], lock: LockEntry[]): ListShape | undefined {
  return entriesOfType(lock, 'list-shape').find((entry) => entry.key === key.join('.'))?.shape;
}

/** The names in the list. Undefined when its key is not there. */
function entriesIn(list: FileList, text: string): string[] | undefined {
  const syntax = listSyntax(list);
  const value = dataAt(syntax.read(text), list.key);
  if (value === undefined) return undefined;
  if (typeof value === 'string' || isList(value)) return [value].flat().map(String);
  const message = `"${list.key.join('.')}" must be a list of file names. Fill it in or remove it, then sync.`;
  throw new InputError('bad-value', message, syntax.lineOf(text, list.key));
}

function shapeOf(list: FileList, text: string | undefined): ListShape {
  if (text === undefined) return 'no-file';
  const syntax = listSyntax(list);
  const data = syntax.read(text);
  if (isEmpty(data) && syntax.remove(text, []) === text) return 'blank';
  return typeof dataAt(data, list.key) === 'string' ? 'string' : depthOf(data, list.key);
}

function withoutEntry(list: FileList, text: string, entry: string): string {
  const syntax = listSyntax(list);
  // Someone may have turned our list of one into a bare name.
  const listed = syntax.prependNames(text, list.key, []);
  return syntax.remove(listed, [...list.key, entriesIn(list, listed)?.indexOf(entry) ?? -1]);
}

/** Takes away the brackets and keys that we added, as far as nobody has put anything in them. */
function restored(list: FileList, text: string, shape: ListShape): string | undefined {
  const syntax = listSyntax(list);
  if (shape === 'string') return syntax.unwrap(text, list.key);
  let result = text;
  for (let depth = list.key.length; depth > (typeof shape === 'number' ? shape : 0); depth--) {
    const key = list.key.slice(0, depth);
    if (!syntax.isHollow(result, key)) return result;
    result = syntax.remove(result, key);
  }
  if (shape === 'no-file' && syntax.isHollow(result, [])) return undefined;
  if (shape === 'blank' && isEmpty(syntax.read(result))) return syntax.remove(result, []);
  // `unended`, which only locks of version 0.1 have, means that a line end was added in front of the key.
  return shape === 'unended' && text.startsWith(result) ? result.replace(/\r?\n$/, '') : result;
}

/** The list as it would be without us. Undefined when the key would not be there. */
export function theirEntries(list: FileList, lock: LockEntry[], disk: Stored): string[] | undefined {
  const owned = ownedEntries(list.key, lock);
  const theirs = entriesIn(list, readShared(disk)?.text ?? '')?.filter((entry) => !owned.includes(entry));
  if (!theirs || owned.length === 0) return theirs;
  if (theirs.length === 0) {
    return recordedShape(list.key, lock) === list.key.length ? [] : undefined;
  }
  // Once people have added to the list, the defaults that we spelled out count as theirs too.
  return [...theirs, ...owned.filter((entry) => list.defaults.includes(entry))];
}

export function planList(
  path: string,
  list: FileList,
  output: Pick<SettingsOutput, 'entries'> | undefined,
  lock: LockEntry[],
  disk: Stored,
  policy: Policy,
): FilePlan {
  if (!output && lock.length === 0) return emptyPlan(path);
  const { key } = list;
  const file = readShared(disk);
  const present = entriesIn(list, file?.text ?? '') ?? [];
  const owned = ownedEntries(key, lock).filter((entry) => present.includes(entry));
  const wanted = output?.entries ?? [];

  const hasTheirs = present.some((entry) => !owned.includes(entry));
  const isKept = (entry: string): boolean =>
    wanted.includes(entry) || policy.holdsSupport || (hasTheirs && list.defaults.includes(entry));
  const adding = wanted.filter((entry) => !present.includes(entry));
  const dropping = owned.filter((entry) => !isKept(entry));
  const ours = [...owned.filter((entry) => wanted.includes(entry) || policy.holdsSupport), ...adding];
  const shape = (owned.length > 0 ? recordedShape(key, lock) : undefined) ?? shapeOf(list, file?.text);

  let text = adding.length > 0 ? listSyntax(list).prependNames(file?.text ?? '', key, adding) : file?.text;
  for (const entry of dropping) text = text && withoutEntry(list, text, entry);
  if (text !== undefined && dropping.length > 0 && ours.length === 0) {
    text = restored(list, text, shape);
  }

  const parts = [...new Set([...wanted, ...dropping, ...ours])].map((entry): PartPlan => {
    const state = adding.includes(entry) ? 'missing' : dropping.includes(entry) ? 'orphan' : 'synced';
    return { state, settled: true };
  });
  const entries = ours.map((name): LockEntry => ({ type: 'list-name', path, key: key.join('.'), name }));
  return {
    path,
    parts,
    state: stateOfParts(parts),
    changes: changeTo(path, disk, file, text),
    lock: entries.length > 0 ? [...entries, { type: 'list-shape', path, key: key.join('.'), shape }] : [],
  };
}
