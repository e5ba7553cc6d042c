import { spawnSync } from 'node:child_process';
import { MIB } from '../model/limits';
import { Failure } from '../model/problem';

export interface GitResult {
  ok: boolean;
  stdout: string;
  /** Git's own last word on a failure. */
  error: string;
}

/** A repository's config may name a program for git to watch files with. Ours never starts it. */
export const GIT_OPTIONS = ['-c', 'core.fsmonitor=false'];

export function git(folder: string, args: string[], input?: string): GitResult {
  const { status, stdout, stderr, error } = spawnSync('git', [...GIT_OPTIONS, ...args], {
    cwd: folder,
    input,
    encoding: 'utf8',
    maxBuffer: 256 * MIB,
  });
  return error
    ? { ok: false, stdout: '', error: 'git could not be started. Install it, and put it on your PATH.' }
    : {
        ok: status === 0,
        stdout,
        error:
          stderr
            .trim()
            .split('\n')
            .find((line) => line.startsWith('fatal')) ?? stderr.trim(),
      };
}

export const namesIn = ({ stdout }: GitResult): string[] => stdout.split('\0').filter(Boolean);

/** Since this branch left `ref`, with what is not committed yet. From the root of the workspace. */
export function changedSince(root: string, ref: string): string[] {
  const commit = git(root, ['rev-parse', '--verify', '--end-of-options', `${ref}^{commit}`]);
  if (!commit.ok) {
    throw new Failure(
      'unusable',
      `"${ref}" is no commit here (${commit.error}). Check the name, and in CI fetch the history.`,
    );
  }
  const fork = git(root, ['merge-base', commit.stdout.trim(), 'HEAD']);
  const changed = git(root, [
    'diff',
    '--name-only',
    '--relative',
    '--no-ext-diff',
    '-z',
    (fork.ok ? fork : commit).stdout.trim(),
    '--',
  ]);
  return [...namesIn(changed), ...namesIn(git(root, ['ls-files', '--others', '--exclude-standard', '-z']))];
}
