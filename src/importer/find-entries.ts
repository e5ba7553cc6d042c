import { syntaxOf } from '../formats/settings/syntax';
import { decode, trimBlankLines, withLf } from '../formats/text';
import type { EntryKind, Keys } from '../model/item';
import type { Setting } from '../model/output';
import { InputError } from '../model/problem';
import { parseBlock } from '../plan/block/markers';
import { asHeld } from '../plan/in-place/held-entries';
import { secretsIn } from '../source/secrets';
import { formatOf, holds, ownerOfStore } from '../targets/lookup';
import type { Native, Store, StoreDialect } from '../targets/types';
import type { Reporter } from './copy';
import type { Tree, TreeFile } from './tree';

/** One place where a server, a hook, a permission or an ignore list was found. */
export interface FoundEntry extends Omit<Native, 'setting'> {
  kind: EntryKind;
  path: string;
  /** `store`, `agent` and `setting` are absent for an entry in another tool's source, which stays as it is. */
  store?: Store;
  agent?: string;
  setting?: Setting;
  /** Why the source has no words for an entry in place. Its `fields` then hold it as it is written. */
  reason?: string;
}

/** Returns a test for the parts of a settings file that are ours already. */
export type OwnedIn = (path: string, data: Keys) => (setting: Setting) => boolean;

export function nativeEntries(
  stores: Store[],
  tree: Tree,
  ownedIn: OwnedIn,
  report: Reporter,
  staysInPlace = false,
): FoundEntry[] {
  return stores
    .filter((store) => store.dialect.read !== undefined || formatOf(store) === 'lines')
    .flatMap((store) => {
      const paths = [
        ...store.files.filter((path) => tree.isFile(path)),
        ...(store.folder ? [store.folder] : []),
      ];
      const files = new Map(paths.flatMap((path) => tree.files(path)).map((file) => [file.path, file]));
      const agent = ownerOfStore(store)?.id;
      return [...files.values()]
        .filter(({ path }) => holds(store, path))
        .flatMap((file) => entriesIn(file, store.kind, store.dialect, report, ownedIn, staysInPlace))
        .map((entry) => ({ ...entry, store, agent }));
    });
}

export function entriesIn(
  { path, bytes }: Pick<TreeFile, 'path' | 'bytes'>,
  kind: EntryKind,
  dialect: Pick<StoreDialect, 'read'>,
  report: Reporter,
  ownedIn: OwnedIn = () => () => false,
  staysInPlace = false,
): FoundEntry[] {
  try {
    const text = withLf(decode(bytes).text);
    if (kind === 'ignore' && !/\.jsonc?$/.test(path)) {
      const { before, after } = parseBlock(text);
      const body = trimBlankLines(before + after);
      return body ? [{ kind, path, name: kind, fields: { body }, own: {} }] : [];
    }
    const data = syntaxOf(path).read(text);
    const isOurs = ownedIn(path, data);
    return (dialect.read?.(data) ?? []).flatMap((entry): FoundEntry[] => {
      if (isOurs(entry.setting)) return [];
      if (staysInPlace) return asHeld(kind, entry).map((held) => ({ ...held, kind, path }));
      // Only a server can take a variable in the secret's place. The entry's own name may hold the secret.
      if ('fields' in entry && secretsIn(kind === 'mcp' ? entry.own : [entry.fields, entry.own]).length > 0) {
        report(
          'warning',
          path,
          `An entry under "${entry.setting.key.join('.')}" holds a literal secret, so it stays where it is.`,
          'secret',
        );
        return [];
      }
      if ('fields' in entry) return [{ ...entry, kind, path }];
      report('info', path, `"${entry.name}" stays where it is. ${entry.reason}`);
      return [];
    });
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    report('warning', path, `It stays where it is. Line ${error.line}: ${error.message}`);
    return [];
  }
}
