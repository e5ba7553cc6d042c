import { hashOf } from '../../formats/hash';
import { syntaxOf } from '../../formats/settings/syntax';
import { plainText, tryDecode, withLf } from '../../formats/text';
import { diskReader } from '../../io/disk';
import { orRefuse } from '../../io/disk-errors';
import { git } from '../../io/git';
import { privateFolder } from '../../io/local-folder';
import type { Root } from '../../io/root';
import { writeAtomically } from '../../io/write';
import { PRIVATE_FOLDER } from '../../model/paths';
import { unlessBadInput } from '../../model/problem';
import type { PackLock } from '../../plan/packs/lockfile';
import { isEdited, type Upstream } from '../../plan/packs/merge';
import { openPack } from './vendored';

/**
 * By hash: the earlier text of each file that has changed both here and upstream. The text comes from our records, the
 * project's git, or the origin's git.
 */
export async function findBases(
  root: Root,
  name: string,
  upstream: Upstream,
  fetchAt: (commit: string) => Promise<Upstream>,
): Promise<Map<string, string>> {
  const { folder, lock, here } = openPack(root, name);
  const bases = new Map<string, string>();
  let saved: Record<string, unknown> | undefined;
  let old: Promise<Upstream | undefined> | undefined;
  for (const [path, entry] of lock.files) {
    const fresh = upstream.files.get(path);
    if (!fresh || hashOf(fresh.bytes) === entry.hash || !isEdited(entry, here(path))) continue;
    saved ??= savedBases(root, name);
    let base = saved[entry.hash] ?? committedVersion(root, `${folder}/${path}`, entry.hash);
    if (typeof base !== 'string' && lock.commit) {
      // Without a base every difference is a choice, so a commit that is gone is no failure.
      const bytes = (await (old ??= fetchAt(lock.commit).catch(() => undefined)))?.files.get(path)?.bytes;
      base = bytes && hashOf(bytes) === entry.hash ? textIn(bytes) : undefined;
    }
    if (typeof base === 'string') bases.set(entry.hash, base);
  }
  return bases;
}

export function textIn(bytes: Uint8Array): string | undefined {
  const text = tryDecode(bytes)?.text;
  return text && withLf(text);
}

function savedBases(root: Root, name: string): Record<string, unknown> {
  const stored = diskReader(root)(`${PRIVATE_FOLDER}/packs/${name}.json`);
  if (stored.type !== 'file') return {};
  const saved = unlessBadInput(() => syntaxOf('.json').read(plainText(stored.bytes))) ?? {};
  return Object.fromEntries(
    Object.entries(saved).filter(([hash, text]) => typeof text === 'string' && hashOf(text) === hash),
  );
}

/** Saves the pack's texts as merge bases, since a plain folder has no history to ask for an older version. */
export function saveBases(root: Root, name: string, upstream: Upstream, { files }: PackLock): void {
  const texts = [...upstream.files.values()].map(({ bytes }) => [hashOf(bytes), textIn(bytes)]);
  const all = { ...savedBases(root, name), ...Object.fromEntries(texts) } as Record<string, unknown>;
  const live = Object.fromEntries([...files.values()].map(({ hash }) => [hash, all[hash]]));
  const file = `${privateFolder(root, 'packs')}/${name}.json`;
  orRefuse(file, () => writeAtomically(root, file, Buffer.from(JSON.stringify(live))));
}

function committedVersion(root: Root, path: string, hash: string): string | undefined {
  for (const commit of git(root.path, ['log', '--format=%H', '-n', '50', '--', path])
    .stdout.split('\n')
    .filter(Boolean)) {
    const text = withLf(git(root.path, ['cat-file', 'blob', `${commit}:./${path}`]).stdout);
    if (hashOf(text) === hash) return text;
  }
  return undefined;
}
