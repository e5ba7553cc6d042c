import { hashOfValue } from '../../formats/hash';
import { syntaxOf } from '../../formats/settings/syntax';
import { decode, withLf } from '../../formats/text';
import { ENTRY_KINDS, KIND_FOLDERS, bareId, type ItemRef, type Keys } from '../../model/item';
import type { Owned } from '../../model/output';
import { isUnder } from '../../model/paths';
import { linesInBlock } from '../../plan/block/ignore-file';
import { contentHashes } from '../../plan/lock-entry';
import { findClaims, type Claim } from '../../plan/settings/ownership';
import { sharedFileOf, type Workspace } from '../../plan/workspace';
import { refOf } from '../../source/scaffold';
import { formatOf, holds, ownerOfStore, storesAt } from '../../targets/lookup';
import type { EntryEdit } from './entry';

export interface FoundEntryEdits {
  ref: ItemRef;
  edits: EntryEdit[];
}

export function claimsIn({ compiled, lock }: Workspace, path: string, data: Keys): Claim[] {
  const owned = compiled.outputs.flatMap((output): Owned[] =>
    output.path === path && output.format === 'settings' ? output.owned : [],
  );
  return findClaims(
    owned.filter(({ isScaffold }) => !isScaffold),
    lock.byPath.get(path) ?? [],
    data,
  ).claims;
}

/** What someone changed of one item in a settings file or an ignore file. Undefined for any other file. */
export function entryEditsAt(
  workspace: Workspace,
  path: string,
  id: string,
  findBase: BaseFinder,
): FoundEntryEdits | undefined {
  const kind = ENTRY_KINDS.find((each) => isUnder(bareId(id), KIND_FOLDERS[each]));
  const reads = workspace.targets.flatMap(({ id: agent, stores = [] }) =>
    stores.filter(({ borrowed }) => !borrowed).map(({ store }) => ({ agent, store })),
  );
  const former = storesAt(path).map((store) => ({ agent: ownerOfStore(store)?.id ?? '', store }));
  const read = [...reads, ...former].find(
    ({ store }) => store.kind === kind && holds(store, path) && !store.dialect.join,
  );
  const disk = workspace.read(path);
  if (!kind || !read || disk.type !== 'file') return undefined;

  const named = refOf(kind, bareId(id).slice(bareId(id).indexOf('/') + 1));
  const inPack = workspace.source.items.find((item) => item.pack && item.id === id);
  const ref = { ...named, id, file: inPack?.file ?? sharedFileOf(workspace.source, kind) ?? named.file };
  const text = withLf(decode(disk.bytes).text);
  const block = formatOf(read.store) === 'lines' ? linesInBlock(text) : undefined;
  if (block !== undefined) {
    const locked = contentHashes(workspace.lock.byPath.get(path));
    return { ref, edits: [{ ...read, path, key: [], value: block, locked, base: findBase(path, locked) }] };
  }
  if (kind === 'ignore') return undefined;

  const edits = claimsIn(workspace, path, syntaxOf(path).read(text)).flatMap(
    ({ item, key, label, found: onDisk, wanted, locked }): EntryEdit[] => {
      const known = [...locked, ...(wanted ? [hashOfValue(wanted.value)] : [])];
      if (item !== id || !onDisk || known.includes(hashOfValue(onDisk.value))) return [];
      const base = findBase(path, locked);
      return [
        {
          ...read,
          path,
          key,
          label,
          value: onDisk.value,
          locked,
          base: base === undefined ? undefined : (JSON.parse(base) as unknown),
        },
      ];
    },
  );
  return edits.length > 0 ? { ref, edits } : undefined;
}

export type BaseFinder = (path: string, hashes: string[]) => string | undefined;
