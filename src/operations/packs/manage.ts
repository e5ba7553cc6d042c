import { filesUnder } from '../../io/disk';
import type { Root } from '../../io/root';
import { bareId, type Item } from '../../model/item';
import { NOTHING, type Change } from '../../model/output';
import { CONFIG_FILE } from '../../model/paths';
import { listOf } from '../../model/phrases';
import { Failure } from '../../model/problem';
import type { Outcome } from '../../model/report';
import type { Source } from '../../plan/workspace';
import { withConfigKey } from '../../source/edit-config';
import { readSource } from '../../workspace/read/source';
import { editOf, findItems } from '../../workspace/write/source-changes';
import { applyOrRefuse, transact, type WriteContext } from '../../workspace/write/transaction';
import { syncWithin } from '../sync';
import { editedFiles, openPack, packNames, requirePack } from './vendored';

// The operations on packs that need not ask the origin.

export interface PackInfo {
  name: string;
  from?: string;
  ref?: string;
  path?: string;
  commit?: string;
  content: string;
  items: number;
  edited: string[];
  deleted: string[];
  pinned: string[];
  overridden: string[];
  unapproved: { id: string; hash: string; runs: string }[];
}

export function listPacks(root: Root): PackInfo[] {
  const source = readSource(root);
  return packNames(source).map((name) => {
    const pack = openPack(root, name);
    const { from, ref, path, pinned = [] } = source.config.packs.get(name) ?? {};
    const { commit, content, files } = pack.lock;
    const items = source.items.filter((item) => item.pack === name);
    return {
      name,
      from,
      ref,
      path,
      commit,
      content,
      pinned,
      items: items.length,
      edited: editedFiles(root, pack),
      deleted: [...files.keys()].filter((file) => pack.here(file).type === 'none'),
      overridden: items.filter(({ heldBack }) => heldBack?.why === 'overridden').map(({ id }) => id),
      unapproved: items.flatMap(({ id, heldBack }) =>
        heldBack?.why === 'unapproved' ? { id, hash: heldBack.hash, runs: heldBack.runs } : [],
      ),
    };
  });
}

export function configEdits(root: Root, values: [key: string[], value: unknown][]): Change[] {
  return editOf(
    root,
    CONFIG_FILE,
    (bytes) => bytes && values.reduce((text, [key, value]) => withConfigKey(text, key, value), bytes),
  );
}

export function removePack(
  root: Root,
  name: string,
  force = false,
  context: WriteContext = {},
): Promise<Outcome> {
  return transact(root, { label: `remove ${name}`, replacesUserText: true }, context, (transaction) => {
    requirePack(readSource(root), name);
    const pack = openPack(root, name);
    const edited = editedFiles(root, pack);
    if (edited.length > 0 && !force) {
      throw new Failure(
        'refused',
        `${listOf(edited, 3)} in ${pack.folder} has your edits. Propose or copy them first, or use --force.`,
      );
    }
    const removals = filesUnder(root, pack.folder).map((path) => ({
      path,
      before: pack.here(path.slice(pack.folder.length + 1)),
      after: NOTHING,
    }));
    applyOrRefuse(transaction, [...removals, ...configEdits(root, [[['packs', name], undefined]])]);
    return syncWithin(transaction);
  });
}

/** A pack's name stands for all of its items. */
function packItems(source: Source, names: string[]): (Item & { pack: string })[] {
  return names.flatMap((name) => {
    const found = findItems(source, source.packs.includes(name) ? `${name}:` : name).filter(
      (item): item is Item & { pack: string } => !('error' in item) && item.pack !== undefined,
    );
    if (found.length === 0) {
      throw new Failure('unusable', `"${name}" is no item of a pack. Give an id such as acme:hooks/format.`);
    }
    return found;
  });
}

/** `seen` are the hashes of what the person was shown. An item that has changed since stays off. */
export function approve(
  root: Root,
  names: string[],
  seen?: string[],
  context: WriteContext = {},
): Promise<Outcome & { approved: PackInfo['unapproved'] }> {
  return transact(root, { label: `approve ${listOf(names, 3)}` }, context, (transaction) => {
    const approved = packItems(readSource(root), names).flatMap(({ id, pack, heldBack }) =>
      heldBack?.why === 'unapproved' && (seen?.includes(heldBack.hash) ?? true)
        ? { id, pack, ...heldBack }
        : [],
    );
    applyOrRefuse(
      transaction,
      configEdits(
        root,
        approved.map(({ id, pack, hash }) => [['packs', pack, 'approved', bareId(id)], hash]),
      ),
    );
    return { ...syncWithin(transaction), approved };
  });
}

export function pin(
  root: Root,
  names: string[],
  isPinned: boolean,
  context: WriteContext = {},
): Promise<string[]> {
  return transact(
    root,
    { label: `${isPinned ? 'pin' : 'unpin'} ${listOf(names, 3)}` },
    context,
    (transaction) => {
      const source = readSource(root);
      const items = packItems(source, names);
      const listFor = (pack: string): string[] | undefined => {
        const named = items.filter((item) => item.pack === pack).map(({ id }) => bareId(id));
        const list = [...new Set([...(source.config.packs.get(pack)?.pinned ?? []), ...named])].filter(
          (id) => isPinned || !named.includes(id),
        );
        return list.length > 0 ? list : undefined;
      };
      applyOrRefuse(
        transaction,
        configEdits(
          root,
          [...new Set(items.map(({ pack }) => pack))].map((pack) => [
            ['packs', pack, 'pinned'],
            listFor(pack),
          ]),
        ),
      );
      return items.map(({ id }) => id);
    },
  );
}
