import { mapImports, mapLinks } from '../../formats/markdown';
import { sameBytes } from '../../formats/text';
import { diskReader } from '../../io/disk';
import type { Root } from '../../io/root';
import { bareId, isInPlace, isText, type BrokenItem, type Item } from '../../model/item';
import { NOTHING, type Change } from '../../model/output';
import { SOURCE_FOLDER, isUnder } from '../../model/paths';
import { didYouMean, listOf } from '../../model/phrases';
import { Failure, orFail } from '../../model/problem';
import type { Source } from '../../plan/workspace';
import { withBody } from '../../source/edit-header';

/** The items that `wanted` names: an id, a folder of ids, a source path, or a name that only one item has. */
export function findItems({ items, broken, config }: Source, wanted: string): (Item | BrokenItem)[] {
  const all = [...items, ...broken];
  const name = wanted
    .normalize('NFC')
    .replaceAll('\\', '/')
    .replace(/^\.\/|\/+$/g, '');
  const id = name.startsWith(`${SOURCE_FOLDER}/`) ? name.slice(SOURCE_FOLDER.length + 1) : name;

  const exact = all.filter((item) => item.id === id || item.file === `${SOURCE_FOLDER}/${id}`);
  const atPath = all.filter(
    (item) => isInPlace(item) && item.inPlace.paths.some((path) => isUnder(path, name)),
  );
  const inFolder = all.filter(
    (item) => item.id !== id && (isUnder(item.id, id) || `${item.pack ?? '/'}:` === id),
  );
  // A trailing slash picks the folder when a rule has the same name.
  if (exact.length > 0 && !(wanted.endsWith('/') && inFolder.length > 0)) return exact;
  if (inFolder.length > 0) return inFolder;
  if (atPath.length > 0) return atPath;

  const named = all.filter((item) => item.name === id || bareId(item.id) === id);
  if (named.length === 1) return named;
  if (named.length > 1) {
    throw new Failure(
      'unusable',
      `"${wanted}" could be ${listOf(named.map((item) => item.id))}. Give the id.`,
    );
  }
  const hint =
    didYouMean(
      id,
      all.map((item) => item.id),
    ) || ' "ruledeck status" lists the ids.';
  const more =
    config.inPlace.size > 0 ? ' One that only "ruledeck scan" lists needs "ruledeck manage" first.' : '';
  throw new Failure('unusable', `There is no item "${wanted}".${hint}${more}`);
}

/** The change that `edit` makes to a source file, if any. `edit` gets no bytes when the file is absent. */
export function editOf(
  root: Root,
  path: string,
  edit: (bytes: Uint8Array | undefined) => Uint8Array | undefined,
): Change[] {
  const before = diskReader(root)(path);
  if (before.type === 'obstacle') throw new Failure('refused', `${path}: ${before.reason}`);
  if (before.type === 'link' || before.type === 'behind-link') {
    const link = before.type === 'link' ? path : before.link;
    const cause = `${link} is a link to ${before.target}, and Ruledeck never writes through a link.`;
    throw new Failure('refused', `${cause} Make this change there by hand.`);
  }
  const old = before.type === 'file' ? before : undefined;
  const bytes = orFail('refused', path, () => edit(old?.bytes));
  if (!bytes || (old && sameBytes(old.bytes, bytes))) return [];
  return [{ path, before: old ?? NOTHING, after: { type: 'file', bytes, mode: old?.mode } }];
}

export function creationOf(root: Root, path: string, bytes: Uint8Array, mode?: number): Change[] {
  if (diskReader(root)(path).type === 'file') {
    throw new Failure('refused', `${path} is in the way. Move it, or rename it.`);
  }
  return editOf(root, path, () => bytes).map((change) => ({
    ...change,
    after: { type: 'file', bytes, mode },
  }));
}

/** The edits that point other items' links and imports from the files `from` to the file `to`. */
export function referenceEdits(
  root: Root,
  { items, linkedFiles }: Source,
  from: string[],
  to: string,
): Change[] {
  const follow = (path: string): string => (from.includes(path) ? to : path);
  const isPlainFile = (file: string): boolean =>
    linkedFiles.size === 0 || diskReader(root)(file).type === 'file';
  return items
    .filter(isText)
    .filter(
      ({ file, body, pack, inPlace }) =>
        !pack &&
        !inPlace &&
        ![...from, to].includes(file) &&
        from.some((path) => body.includes(path)) &&
        isPlainFile(file),
    )
    .flatMap(({ file, body }) =>
      editOf(
        root,
        file,
        (bytes) =>
          bytes &&
          withBody(
            bytes,
            mapLinks(
              mapImports(body, (path) => `@${follow(path)}`),
              follow,
            ),
          ),
      ),
    );
}
