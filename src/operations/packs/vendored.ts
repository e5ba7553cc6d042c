import { diskReader, filesUnder } from '../../io/disk';
import type { Root } from '../../io/root';
import type { Config } from '../../model/config';
import { NOTHING, type Stored } from '../../model/output';
import { CONFIG_FILE, PACKS_FOLDER, isJunk } from '../../model/paths';
import { didYouMean } from '../../model/phrases';
import { Failure, orFail } from '../../model/problem';
import type { Origin } from '../../model/sharing';
import { PACK_LOCK, parsePackLock, type PackLock } from '../../plan/packs/lockfile';
import { isEdited } from '../../plan/packs/merge';
import type { Source } from '../../plan/workspace';

/** A pack as it is in the workspace. Its paths start at its own folder. */
interface Vendored {
  folder: string;
  lock: PackLock;
  here: (path: string) => Stored;
}

export function openPack(root: Root, name: string): Vendored {
  const folder = `${PACKS_FOLDER}/${name}`;
  const read = diskReader(root);
  const here = (path: string): Stored => {
    const entry = read(`${folder}/${path}`);
    if (entry.type === 'obstacle') throw new Failure('refused', `${folder}/${path}: ${entry.reason}`);
    if (entry.type === 'behind-link') {
      throw new Failure(
        'refused',
        `${entry.link} is a link, and Ruledeck never writes through one. Put a copy in its place.`,
      );
    }
    return entry.type === 'none' ? NOTHING : entry;
  };
  const stored = here(PACK_LOCK);
  const lock = orFail('unusable', `${folder}/${PACK_LOCK}`, () =>
    parsePackLock(stored.type === 'file' ? stored.bytes : Buffer.alloc(0)),
  );
  return { folder, lock, here };
}

/** The pack's files that were changed or added in this workspace. */
export function editedFiles(root: Root, { folder, lock, here }: Vendored): string[] {
  const paths = filesUnder(root, folder, isJunk).map((path) => path.slice(folder.length + 1));
  return paths.filter(
    (path) => path !== PACK_LOCK && isEdited(lock.files.get(path.normalize('NFC')), here(path)),
  );
}

export function packNames({ packs, config }: Source): string[] {
  return [...new Set([...packs, ...config.packs.keys()])].sort();
}

export function packsWithOrigin(source: Source): string[] {
  return packNames(source).filter((name) => source.config.packs.get(name)?.from);
}

export function requirePack(source: Source, name: string): void {
  const known = packNames(source);
  if (!known.includes(name)) {
    throw new Failure(
      'unusable',
      `There is no pack "${name}".${didYouMean(name, known) || ' "ruledeck pack list" names them.'}`,
    );
  }
}

export function originOf({ packs }: Config, name: string): Origin {
  const { from, ref, path } = packs.get(name) ?? {};
  if (from === undefined) {
    throw new Failure(
      'unusable',
      `The pack "${name}" has no origin. Give it "from" under "packs" in ${CONFIG_FILE}.`,
    );
  }
  return { from, ref, path };
}
