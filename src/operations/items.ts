import { isAbsolute, posix, sep } from 'node:path';
import { diskReader, filesUnder, statOf } from '../io/disk';
import type { Root } from '../io/root';
import {
  homeOf,
  isEntryKind,
  isInPlace,
  isListed,
  isSingle,
  type BrokenItem,
  type Item,
  type ItemRef,
  type Kind,
} from '../model/item';
import { NOTHING, type Change, type Stored } from '../model/output';
import { SOURCE_FOLDER, diskKey, parentOf } from '../model/paths';
import { Failure, unlessBadInput } from '../model/problem';
import type { Outcome } from '../model/report';
import { sharedFileOf, type Source } from '../plan/workspace';
import { agentIds } from '../source/custom-targets';
import { withEntry, withEntryName } from '../source/edit-entry';
import { hasField, withField } from '../source/edit-header';
import { NEW_ENTRIES, NEW_SINGLES, nameError, newItem, refOf } from '../source/scaffold';
import { knownTargets } from '../targets/registry';
import { readSource } from '../workspace/read/source';
import { editOf, findItems, referenceEdits } from '../workspace/write/source-changes';
import {
  applyOrRefuse,
  requireSaved,
  transact,
  type Transaction,
  type WriteContext,
} from '../workspace/write/transaction';
import { syncWithin } from './sync';
import { localEdits } from './toggle';

/** Does not sync: no agent should get a scaffold before its author has filled it in. */
export function addItem(root: Root, kind: Kind, name: string, context: WriteContext = {}): Promise<ItemRef> {
  const ref = newRef(kind, name);
  return transact(root, { label: `add ${ref.id}` }, context, (transaction) => {
    const source = readSource(root);
    requireFree(root, source, ref);
    if (kind === 'settings') knownTargets([name], agentIds(source.config));
    const file = sharedFileOf(source, kind) ?? ref.file;
    applyOrRefuse(
      transaction,
      editOf(root, file, (bytes) => scaffoldIn(bytes, ref)),
    );
    return { ...ref, file, line: readSource(root).items.find(({ id }) => id === ref.id)?.line };
  });
}

function scaffoldIn(bytes: Uint8Array | undefined, ref: ItemRef): Uint8Array {
  const { kind, name } = ref;
  if (!isEntryKind(kind)) return Buffer.from(newItem(kind, name));
  return isSingle(kind) ? Buffer.from(NEW_SINGLES[kind]) : withEntry(bytes, ref, NEW_ENTRIES[kind]);
}

/** The team's toggle lives in the item and moves with it. A personal toggle is carried over to the new id. */
export function renameItem(
  root: Root,
  id: string,
  name: string,
  context: WriteContext = {},
): Promise<Outcome & { item: ItemRef }> {
  return transact(root, { label: `rename ${id}` }, context, (transaction) => {
    const source = readSource(root);
    const old = findOne(source, id);
    requireOwn(old);
    if (isEntryKind(old.kind) && (!isListed(old) || old.kind === 'settings')) {
      throw new Failure('unusable', `The name of ${old.id} is fixed.`);
    }
    const ref = { ...newRef(old.kind, name), ...(isListed(old) && { file: old.file, line: old.line }) };
    const isCaseOnly = diskKey(ref.id) === diskKey(old.id);
    if (!isCaseOnly) requireFree(root, source, ref);

    if (isListed(old)) {
      applyOrRefuse(
        transaction,
        editOf(root, old.file, (bytes) => bytes && withEntryName(bytes, old, ref.name)),
      );
    } else moveFiles(transaction, old, ref, isCaseOnly);
    const personal = source.personal.toggles.get(old.id);
    const toggles = new Map(
      personal === undefined
        ? []
        : [
            [old.id, undefined],
            [ref.id, personal],
          ],
    );
    applyOrRefuse(transaction, [
      ...localEdits(root, toggles),
      ...referenceEdits(root, source, [old.file], ref.file),
    ]);
    return { ...syncWithin(transaction), item: ref };
  });
}

function moveFiles(transaction: Transaction, old: ItemRef, ref: ItemRef, isCaseOnly: boolean): void {
  const removals = removalsOf(transaction.root, old);
  const copies = removals.map(({ path, before }): Change => {
    const to = homeOf(ref) + path.slice(homeOf(old).length);
    const content = path === old.file && old.kind !== 'rule' ? withName(before, ref.name) : before;
    return { path: to, before: NOTHING, after: movedLink(content, path, to, homeOf(old)) };
  });
  requireSaved(removals, transaction.context);
  // The copy is safe on disk before the original goes, unless the disk takes both for one file.
  if (!isCaseOnly) applyOrRefuse(transaction, copies);
  applyOrRefuse(transaction, [...removals, ...(isCaseOnly ? copies : [])]);
}

/**
 * The changes that delete an item. They are planned first, so that the editor can move `home` to the trash before they
 * are applied.
 */
interface Removal {
  id: string;
  /** The item's file or folder. Absent for an item that is one entry of a file. */
  home?: string;
  changes: Change[];
}

export function planRemoval(root: Root, id: string, context: WriteContext = {}): Removal {
  const item = findOne(readSource(root), id);
  if (!item.pack) requireOwn(item);
  const changes = isListed(item)
    ? editOf(root, item.file, (bytes) => withEntry(bytes, item, undefined))
    : removalsOf(root, item);
  requireSaved(changes, context);
  return { id: item.id, home: isListed(item) ? undefined : homeOf(item), changes };
}

/** The item goes into the history even if the trash took it, so `undo` brings it back. */
export function removeItem(
  root: Root,
  { id, changes }: Removal,
  context: WriteContext = {},
): Promise<Outcome> {
  return transact(root, { label: `delete ${id}`, replacesUserText: true }, context, (transaction) => {
    applyOrRefuse(transaction, changes);
    return syncWithin(transaction);
  });
}

function newRef(kind: Kind, written: string): ItemRef {
  const name = isSingle(kind)
    ? kind
    : kind === 'rule' || kind === 'command'
      ? written.normalize('NFC').replace(/\.md$/i, '')
      : written;
  const error = nameError(kind, name);
  if (error) throw new Failure('unusable', `"${written}" will not do. ${error}`);
  return refOf(kind, name);
}

export function findOne(source: Source, id: string): Item | BrokenItem {
  const [item, ...others] = findItems(source, id);
  if (!item || others.length > 0) throw new Failure('unusable', `"${id}" is a folder. Name one item.`);
  return item;
}

export function requireOwn(item: Item | BrokenItem): void {
  const { id, pack, file } = item;
  if (isInPlace(item) || !file.startsWith(`${SOURCE_FOLDER}/`)) {
    throw new Failure(
      'refused',
      `${id} is in place, so its file is the agent's own. Do this in ${file} itself.`,
    );
  }
  if (pack) {
    throw new Failure(
      'refused',
      `${id} belongs to a pack, so its name is fixed. Copy it into your own source, and switch it off.`,
    );
  }
}

function requireFree(root: Root, { items, broken }: Source, ref: ItemRef): void {
  const other = [...items, ...broken].find(({ id }) => diskKey(id) === diskKey(ref.id));
  const isShared = isEntryKind(ref.kind) && !isSingle(ref.kind);
  const taken = isShared ? other?.id : (other?.file ?? (statOf(root, ref.file) && ref.file));
  const wayOut = isSingle(ref.kind) || ref.kind === 'settings' ? 'Edit that.' : 'Choose another name.';
  if (taken) throw new Failure('refused', `${taken} already exists. ${wayOut}`);
}

export function removalsOf(root: Root, item: ItemRef): Change[] {
  const home = homeOf(item);
  const read = diskReader(root);
  return (statOf(root, home)?.isDirectory() ? filesUnder(root, home) : [home]).map((path) => {
    const before = read(path);
    if (before.type === 'obstacle') throw new Failure('refused', `${path}: ${before.reason}`);
    if (before.type === 'behind-link') {
      throw new Failure(
        'refused',
        `${before.link} is a link, and Ruledeck never writes through one. Do this by hand.`,
      );
    }
    return { path, before, after: NOTHING };
  });
}

/** Sets the `name` field, if the file has one. A broken item can be renamed too, and keeps its text as it is. */
function withName(content: Stored, name: string): Stored {
  if (content.type !== 'file') return content;
  const { bytes } = content;
  return {
    ...content,
    bytes: unlessBadInput(() => (hasField(bytes, 'name') ? withField(bytes, 'name', name) : bytes)) ?? bytes,
  };
}

/** A relative link that points out of the item has to point to the same place afterwards. */
function movedLink(content: Stored, from: string, to: string, home: string): Stored {
  if (content.type !== 'link' || isAbsolute(content.target)) return content;
  const end = posix.join(parentOf(from), content.target.replaceAll(sep, '/'));
  return end.startsWith(`${home}/`) ? content : { type: 'link', target: posix.relative(parentOf(to), end) };
}
