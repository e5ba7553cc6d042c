import { hashOf } from '../../formats/hash';
import { encode, tryDecode } from '../../formats/text';
import { git as ownGit, inScratchFolder, scratchGit, textOf } from '../../io/git';
import type { Root } from '../../io/root';
import { SKILL_FILE, joinPath, parentOf } from '../../model/paths';
import { listOf } from '../../model/phrases';
import { Failure } from '../../model/problem';
import { isCredentialFile } from '../../plan/packs/layout';
import { PACK_LOCK, type PackLock } from '../../plan/packs/lockfile';
import { itemOfFile } from '../../plan/packs/merge';
import { readSource } from '../../workspace/read/source';
import { fetchCommit, fromCommit, repositoryOf } from './fetch';
import { editedFiles, openPack, originOf, requirePack } from './vendored';

interface Proposal {
  /** Absent when there is nothing to propose. */
  branch?: string;
  files: string[];
  /** Edited files that are not proposed: those of an older version, links and credential files. */
  leftOut: string[];
}

/**
 * Pushes the edits as one commit on top of the version that the pack came from. Deletions are a local choice, and are
 * left out.
 */
export async function propose(root: Root, name: string): Promise<Proposal> {
  const source = readSource(root);
  requirePack(source, name);
  const pack = openPack(root, name);
  const origin = originOf(source.config, name);
  const url = repositoryOf(root.path, origin);
  const { commit, content } = pack.lock;
  if (url === undefined) {
    throw new Failure(
      'refused',
      `The pack "${name}" comes from a plain folder. Copy your edits there by hand.`,
    );
  }
  if (commit === undefined || content === '') {
    throw new Failure(
      'refused',
      `${pack.folder}/${PACK_LOCK} names no commit. Restore it, or update the pack.`,
    );
  }
  const edited = editedFiles(root, pack);
  if (edited.length === 0) return { files: [], leftOut: [] };

  return inScratchFolder(async (folder) => {
    const git = scratchGit(folder);
    const upstream = await fromCommit(git, await fetchCommit(git, url, commit), origin, name);
    // A file that was pinned is of an older version, and would take back what has changed since.
    const isOfThisVersion = (path: string): boolean => {
      const bytes = upstream.files.get(path)?.bytes;
      return pack.lock.files.get(path)?.hash === (bytes && hashOf(bytes));
    };
    const files = edited.filter(
      (path) => pack.here(path).type === 'file' && !isCredentialFile(path) && isOfThisVersion(path),
    );
    const leftOut = edited.filter((path) => !files.includes(path));
    if (files.length === 0) return { files, leftOut };

    const gitAsAuthor = scratchGit(folder, identityIn(root));
    await git(['read-tree', commit]);
    for (const path of files) {
      const stored = pack.here(path);
      const original = upstream.files.get(path);
      if (stored.type !== 'file') continue;
      const blob = await textOf(
        git(['hash-object', '-w', '--stdin'], withLineEndsOf(original?.bytes, stored.bytes)),
      );
      // Windows has no modes.
      const isExecutable = stored.mode === undefined ? original?.isExecutable : (stored.mode & 0o100) !== 0;
      const mode = isExecutable ? '100755' : '100644';
      await git(['update-index', '--add', '--cacheinfo', mode, blob, originPath(pack.lock, path)]);
    }
    const tree = await textOf(git(['write-tree']));
    // The branch is named by its content, so no one's branch is ever replaced, and a second run finds its own.
    const branch = `ruledeck/${name}-${tree.slice(0, 8)}`;
    if ((await textOf(git(['ls-remote', '--', url, `refs/heads/${branch}`]))) === '') {
      const message = `Change ${listOf([...new Set(files.map(itemOfFile))], 3)}\n`;
      const made = await textOf(gitAsAuthor(['commit-tree', tree, '-p', commit], message));
      await git(['push', '--quiet', '--', url, `${made}:refs/heads/${branch}`]);
    }
    return { branch, files, leftOut };
  });
}

/** A checkout may have changed the line ends, which is no edit. */
function withLineEndsOf(original: Uint8Array | undefined, edited: Uint8Array): Uint8Array {
  const file = tryDecode(edited);
  const lineEnd = original && tryDecode(original)?.text.match(/\r?\n/)?.[0];
  return file ? encode({ ...file, text: file.text.replace(/\r?\n/g, lineEnd ?? '\n') }) : edited;
}

function originPath({ files, tree }: PackLock, path: string): string {
  const skill = files.get(`${itemOfFile(path)}/${SKILL_FILE}`);
  return (
    files.get(path)?.origin ??
    (skill ? joinPath(parentOf(skill.origin), path.slice(itemOfFile(path).length + 1)) : joinPath(tree, path))
  );
}

/** The commit's author and committer are the person's git identity in this project. */
function identityIn(root: Root): NodeJS.ProcessEnv {
  const [, name, email] = /^(.*) <(.*)>/.exec(ownGit(root.path, ['var', 'GIT_AUTHOR_IDENT']).stdout) ?? [];
  if (!name) {
    throw new Failure(
      'refused',
      'Git does not know who you are. Set user.name and user.email with "git config".',
    );
  }
  return {
    GIT_AUTHOR_NAME: name,
    GIT_AUTHOR_EMAIL: email,
    GIT_COMMITTER_NAME: name,
    GIT_COMMITTER_EMAIL: email,
  };
}
