import { execFile, spawnSync } from 'node:child_process';
import fs from 'node:fs/promises';
import os from 'node:os';
import nodePath from 'node:path';
import { isatty } from 'node:tty';
import { LIMITS, MIB } from '../model/limits';
import { Failure } from '../model/problem';

interface GitResult {
  ok: boolean;
  stdout: string;
  /** Git's own message about a failure. */
  error: string;
}

/** A repository's config may name a program for git to watch files with. Our git calls never start that program. */
const GIT_OPTIONS = ['-c', 'core.fsmonitor=false'];

export function git(folder: string, args: string[], input?: string): GitResult {
  const { status, stdout, stderr, error } = spawnSync('git', [...GIT_OPTIONS, ...args], {
    cwd: folder,
    input,
    encoding: 'utf8',
    maxBuffer: 256 * MIB,
  });
  return error
    ? { ok: false, stdout: '', error: NO_GIT }
    : { ok: status === 0, stdout, error: lastWord(stderr) };
}

export const namesIn = ({ stdout }: GitResult): string[] => stdout.split('\0').filter(Boolean);

/** The files that changed since this branch left `ref`, uncommitted ones included. Paths start at `root`. */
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

/** Variables that a git hook which runs Ruledeck has set for its own repository. */
const OF_ANOTHER_REPOSITORY = /^GIT_(DIR|WORK_TREE|INDEX_FILE|PREFIX|COMMON_DIR|OBJECT_DIRECTORY)$/;
const SLOWEST_MS = 10 * 60_000;

export type Git = (args: string[], input?: string | Uint8Array) => Promise<Buffer>;

/** Runs git in a scratch repository of ours, with the system's sign-in. A failure throws git's own message. */
export function scratchGit(cwd: string, more: NodeJS.ProcessEnv = {}): Git {
  const inherited = Object.entries(process.env).filter(([name]) => !OF_ANOTHER_REPOSITORY.test(name));
  const env = { GIT_TERMINAL_PROMPT: isatty(0) ? '1' : '0', ...Object.fromEntries(inherited), ...more };
  const settings = [
    `core.hooksPath=${os.devNull}`,
    'core.autocrlf=false',
    'protocol.ext.allow=never',
    'gc.auto=0',
    'maintenance.auto=false',
  ];
  const options = {
    cwd,
    env,
    encoding: 'buffer',
    maxBuffer: 2 * LIMITS.packBytes,
    timeout: SLOWEST_MS,
  } as const;
  return (args, input = '') =>
    new Promise((resolve, reject) => {
      const child = execFile(
        'git',
        [...GIT_OPTIONS, ...settings.flatMap((setting) => ['-c', setting]), ...args],
        options,
        (error, stdout, stderr) => {
          if (!error) resolve(stdout);
          else {
            reject(
              new Failure(
                'refused',
                error.code === 'ENOENT'
                  ? NO_GIT
                  : `git ${args[0] ?? ''}: ${lastWord(stderr.toString()) || 'it was stopped.'}`,
              ),
            );
          }
        },
      );
      // An error on stdin is ignored, since git's exit code says why git stopped reading.
      child.stdin?.on('error', () => undefined).end(input);
    });
}

export const textOf = async (output: Promise<Buffer>): Promise<string> => (await output).toString().trim();

export async function inScratchFolder<T>(work: (folder: string) => Promise<T>): Promise<T> {
  const folder = await fs.mkdtemp(nodePath.join(os.tmpdir(), 'ruledeck-'));
  try {
    return await work(await fs.realpath(folder));
  } finally {
    await fs.rm(folder, { recursive: true, force: true, maxRetries: 3 });
  }
}

const NO_GIT = 'git could not be started. Install it, and put it on your PATH.';

function lastWord(stderr: string): string {
  const lines = stderr.trim().split('\n');
  return lines.find((line) => /^(fatal|\s*! )/.test(line))?.trim() ?? lines.join(' ');
}
