import { formatLines, parseLockLines, withTitle, type LockLine } from '../lock-lines';

export const PACK_LOCK = 'pack.lock';

const TITLE = 'The version of this pack: path, path in its origin, hash as it came.';

export interface PackVersion {
  /** Absent for a plain folder. */
  commit?: string;
  /** A hash over the pack's files in the origin, so that a commit which changes none of them is no new version. */
  content: string;
  /** The folder of the origin that holds `rules/`. */
  tree: string;
}

/** A file of a pack, as it came. */
export interface PackFile {
  /** The file's path in the origin. */
  origin: string;
  hash: string;
}

export interface PackLock extends PackVersion {
  /** The pack's files, by their paths in the pack. */
  files: Map<string, PackFile>;
}

/** The path on the lines that are about the pack as a whole. */
const WHOLE_PACK = '.';

export function parsePackLock(bytes: Uint8Array): PackLock {
  const { lines } = parseLockLines(bytes);
  const fact = (name: string): string =>
    lines.find(([path, part]) => path === WHOLE_PACK && part === name)?.[2] ?? '';
  const files = new Map(
    lines.filter(([path]) => path !== WHOLE_PACK).map(([path, origin, hash]) => [path, { origin, hash }]),
  );
  const commit = /^[0-9a-f]{40,64}$/.exec(fact('commit'))?.[0];
  return { commit, content: fact('content'), tree: fact('tree'), files };
}

export function formatPackLock({ files, commit, content, tree }: PackLock): Uint8Array | undefined {
  const facts = Object.entries({ commit, content, tree }).flatMap(([name, value]): LockLine[] =>
    value ? [[WHOLE_PACK, name, value]] : [],
  );
  const ofFiles = [...files].map(([path, { origin, hash }]): LockLine => [path, origin, hash]);
  return withTitle(TITLE, formatLines([...facts, ...ofFiles]));
}
