import { combine } from '../../formats/merge';
import { diskReader } from '../../io/disk';
import type { Root } from '../../io/root';
import { isEntry, type InPlaceItem } from '../../model/item';
import { NOTHING, type Change } from '../../model/output';
import { parentOf } from '../../model/paths';
import { Failure } from '../../model/problem';
import { heldEntries, withEntryAs } from '../../plan/in-place/held-entries';
import { textIn, withText } from '../../plan/in-place/held-text';
import { editText } from '../../source/edit-entry';
import { withField } from '../../source/edit-header';
import { editOf } from '../../workspace/write/source-changes';

export type SideFiles = Map<string, { bytes: Uint8Array; mode: number }>;

/** The text of an item's source, as it is written there. */
function writtenTextOf(
  root: Root,
  {
    file,
    body,
    inPlace: {
      holders: [source],
    },
  }: InPlaceItem,
): string {
  const disk = diskReader(root)(file);
  return disk.type === 'file' && !source.entries ? textIn(source.foundAt, disk.bytes) : body;
}

/**
 * The edits that give `item` and its drifted copies one text, each in its own file and dialect, which makes them mirrors
 * of each other. `sideFiles` are those that all copies of a skill are to have.
 */
export function editsToAgree(
  root: Root,
  item: InPlaceItem,
  copies: InPlaceItem[],
  keep: boolean,
  sideFiles: SideFiles,
): Change[] {
  const all = [item, ...copies];
  const off = all.find(({ inPlace }) => inPlace.isOff);
  if (off) throw new Failure('refused', `${off.id} is switched off. Switch it on first.`);
  if (isEntry(item) && !keep) {
    throw new Failure(
      'refused',
      'Two versions of a server cannot be combined. Name the one that stays, with --keep.',
    );
  }
  const text = (keep ? [item] : all).map((each) => writtenTextOf(root, each)).reduce(combine);
  return all.flatMap((each) =>
    each.inPlace.holders.flatMap(({ path, foundAt, entries, sideFiles: own }) => [
      ...editOf(root, path, (bytes) => {
        if (!bytes) return undefined;
        if (isEntry(item)) return each === item ? bytes : withServer(foundAt, bytes, entries ?? [], item);
        const isDescribed = item.kind !== 'skill' || each.description === item.description;
        return withText(
          foundAt,
          isDescribed ? bytes : withField(bytes, 'description', item.description),
          text,
        );
      }),
      ...[...new Set([...own, ...sideFiles.keys()])].flatMap((name) =>
        sideFileEdit(root, `${parentOf(path)}/${name}`, sideFiles.get(name)),
      ),
    ]),
  );
}

function withServer(
  path: string,
  bytes: Uint8Array,
  identities: string[],
  item: Parameters<typeof withEntryAs>[3],
): Uint8Array {
  return editText(bytes, (text) => {
    const held = heldEntries(path, text).find(({ identity }) => identities.includes(identity));
    return held ? withEntryAs(path, text, held, item) : text;
  });
}

function sideFileEdit(
  root: Root,
  path: string,
  wanted: { bytes: Uint8Array; mode: number } | undefined,
): Change[] {
  const before = diskReader(root)(path);
  if (!wanted) return before.type === 'file' ? [{ path, before, after: NOTHING }] : [];
  return editOf(root, path, () => wanted.bytes).map((change) => ({
    ...change,
    after: { type: 'file', ...wanted },
  }));
}
