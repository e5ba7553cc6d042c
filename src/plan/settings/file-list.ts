import { isDeepStrictEqual } from 'node:util';
import type { SettingsOutput, Stored } from '../../model/output';
import { listOf } from '../../model/phrases';
import { InputError, unlessBadInput } from '../../model/problem';
import type { FileList } from '../../targets/types';
import type { LockEntry } from '../lockfile';
import { changeTo, readShared, stateOfParts } from '../shared-file';
import { emptyPlan, type FilePlan, type PartPlan, type Policy } from '../state';
import { jsonList } from './json-list';
import { WAS_NO_FILE, wasDepth, type ListSyntax } from './list-syntax';
import { yamlList } from './yaml-list';

// We own single entries of a list, not the list: people keep theirs beside ours. The lock has one line for
// each of our entries, and one for how the key looked before, which is what `clean` goes back to.

const ENTRY = 'entry';

const syntaxOf = ({ files }: FileList): ListSyntax => (/\.ya?ml$/.test(files[0]) ? yamlList : jsonList);
const partOf = (key: string[], entry: string): string => `${key.join('.')}=${entry}`;

function ownedEntries(key: string[], lock: LockEntry[]): string[] {
  const prefix = partOf(key, '');
  return lock
    .filter(({ part, hash }) => hash === ENTRY && part.startsWith(prefix))
    .map(({ part }) => part.slice(prefix.length));
}

/** The list as it would be without us. Undefined when the key would not be there. */
export function theirEntries(list: FileList, lock: LockEntry[], disk: Stored): string[] | undefined {
  const owned = ownedEntries(list.key, lock);
  const theirs = syntaxOf(list)
    .entriesIn(readShared(disk)?.text ?? '', list.key)
    ?.filter((entry) => !owned.includes(entry));
  if (!theirs || owned.length === 0) return theirs;
  if (theirs.length === 0) {
    return recordedShape(list.key, lock) === wasDepth(list.key.length) ? [] : undefined;
  }
  // Defaults that we spelled out are now part of a list that has become theirs.
  return [...theirs, ...owned.filter((entry) => list.defaults.includes(entry))];
}

function recordedShape(key: string[], lock: LockEntry[]): string | undefined {
  return lock.find(({ part }) => part === key.join('.'))?.hash;
}

/** The edit is one of text, and a rare spelling of the file would come out broken, or with another meaning. */
function withEntriesChecked(
  syntax: ListSyntax,
  text: string | undefined,
  key: string[],
  entries: string[],
): string {
  const edited = syntax.withEntries(text, key, entries);
  const expected = [...entries, ...(syntax.entriesIn(text ?? '', key) ?? [])];
  if (
    isDeepStrictEqual(
      unlessBadInput(() => syntax.entriesIn(edited, key)),
      expected,
    )
  ) {
    return edited;
  }
  throw new InputError(
    'bad-value',
    `"${key.join('.')}" cannot be added to safely as the file is written. Make it a list with ${listOf(entries)} in it, then sync.`,
  );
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
  const syntax = syntaxOf(list);
  const file = readShared(disk);
  const present = syntax.entriesIn(file?.text ?? '', key) ?? [];
  const owned = ownedEntries(key, lock).filter((entry) => present.includes(entry));
  const wanted = output?.entries ?? [];

  const hasTheirs = present.some((entry) => !owned.includes(entry));
  const isKept = (entry: string): boolean =>
    wanted.includes(entry) || policy.holdsSupport || (hasTheirs && list.defaults.includes(entry));
  const adding = wanted.filter((entry) => !present.includes(entry));
  const dropping = owned.filter((entry) => !isKept(entry));
  const ours = [...owned.filter((entry) => wanted.includes(entry) || policy.holdsSupport), ...adding];
  const shape =
    (owned.length > 0 ? recordedShape(key, lock) : undefined) ??
    (file ? syntax.shapeOf(file.text, key) : WAS_NO_FILE);

  let text = adding.length > 0 ? withEntriesChecked(syntax, file?.text, key, adding) : file?.text;
  for (const entry of dropping) text = text && syntax.withoutEntry(text, key, entry);
  if (text !== undefined && dropping.length > 0 && ours.length === 0) {
    text = syntax.restored(text, key, shape);
  }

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
