import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { parse as parseJsonc } from 'jsonc-parser';
import { CLI, scratchFolder } from '../../scripts/tools/project';

export type Content = string | Buffer | { link: string } | { text: string; mode: number };

export const ALL_TARGETS =
  'claude codex cursor copilot gemini cline windsurf opencode qwen continue agents-md'.split(' ');

const made: string[] = [];
process.once('exit', () => made.forEach((root) => fs.rmSync(root, { recursive: true, force: true })));

made.push(scratchFolder());
/** No test ever sees the real home folder, nor the system's git config, which on Windows changes line ends. */
export const TEST_ENV = {
  HOME: made[0],
  USERPROFILE: made[0],
  PATH: process.env.PATH,
  SystemRoot: process.env.SystemRoot,
  GIT_CONFIG_NOSYSTEM: '1',
};

export const STORED_RESULT = '.ruledeck/.local/at-rest';

const GIT_SETTINGS = [
  'user.name=Test',
  'user.email=test@example.com',
  'init.defaultBranch=main',
  'core.symlinks=true',
];

/** A real folder on a real disk, with the built CLI to run in it. */
export class Folder {
  constructor(
    readonly root: string,
    readonly env: Record<string, string> = {},
  ) {}

  static with(files: Record<string, Content> = {}) {
    const folder = new Folder(scratchFolder());
    made.push(folder.root);
    return folder.write(files);
  }

  /** Keys such as `rules/a.md` or `mcp.yaml` go into the source. */
  static project(targets: string[], files: Record<string, Content> = {}, moreConfig = '') {
    const placed = Object.entries(files).map(([name, content]) => [
      name.replace(
        /^((rules|skills|commands|subagents)\/|(mcp|hooks|permissions|settings)\.yaml$|ignore$)/,
        '.ruledeck/$&',
      ),
      content,
    ]);
    return Folder.with({
      '.ruledeck/config.yaml': `version: 1\ntargets: [${targets.join(', ')}]\n${moreConfig}`,
      ...Object.fromEntries(placed),
    });
  }

  path(name: string) {
    return path.join(this.root, name);
  }

  write(files: Record<string, Content>) {
    for (const [name, content] of Object.entries(files)) {
      const file = this.path(name);
      fs.mkdirSync(path.dirname(file), { recursive: true });
      if (typeof content === 'string' || Buffer.isBuffer(content)) fs.writeFileSync(file, content);
      else if ('link' in content) {
        this.remove(name);
        fs.symlinkSync(content.link, file);
      } else {
        fs.writeFileSync(file, content.text);
        fs.chmodSync(file, content.mode);
      }
    }
    return this;
  }

  /** Fails when there is nothing to replace, so that a test cannot pass by not editing. */
  edit(name: string, from: string | RegExp, to: string) {
    const text = this.read(name);
    if (text.replace(from, to) === text) throw new Error(`${name} has no ${from}`);
    return this.write({ [name]: text.replace(from, to) });
  }

  remove(name: string) {
    fs.rmSync(this.path(name), { recursive: true, force: true });
    return this;
  }

  read(name: string) {
    return fs.readFileSync(this.path(name), 'utf8');
  }

  json(name: string) {
    return parseJsonc(this.read(name));
  }

  bytes(name: string) {
    return fs.readFileSync(this.path(name));
  }

  has(name: string) {
    return fs.lstatSync(this.path(name), { throwIfNoEntry: false }) !== undefined;
  }

  /** Every file, link and folder, with content and mode. Git's and Ruledeck's private records are left out. */
  tree(folder = ''): Record<string, string> {
    const entries = fs.readdirSync(this.path(folder)).flatMap((child) => {
      const name = folder ? `${folder}/${child}` : child;
      const stats = fs.lstatSync(this.path(name));
      if (name === '.git' || name === '.ruledeck/.local') return [];
      if (stats.isDirectory()) return [[`${name}/`, ''], ...Object.entries(this.tree(name))];
      if (stats.isSymbolicLink()) {
        return [[name, `-> ${fs.readlinkSync(this.path(name)).replaceAll(path.sep, '/')}`]];
      }
      return [[name, `${(stats.mode & 0o777).toString(8)} ${this.bytes(name).toString('latin1')}`]];
    });
    return Object.fromEntries(entries);
  }

  /** The files outside the source. */
  outputs() {
    return Object.keys(this.tree())
      .filter((name) => !name.startsWith('.ruledeck/') && !name.endsWith('/'))
      .sort();
  }

  outputsWith(text: string) {
    const tree = this.tree();
    return this.outputs().filter((name) => tree[name].includes(text));
  }

  run(args: string | string[], { cwd = '', env = {} } = {}) {
    const words = Array.isArray(args) ? args : args.split(' ');
    const result = spawnSync(process.execPath, [CLI, ...words], {
      cwd: this.path(cwd),
      env: { ...TEST_ENV, ...this.env, ...env },
      encoding: 'utf8',
      maxBuffer: 1 << 28,
    });
    return { code: result.status, stdout: result.stdout, output: result.stdout + result.stderr };
  }

  /**
   * A plain `sync` or `check` may be answered from the result that the last sync stored, which says nothing about
   * the pipeline. So this runs it again without that result, and requires the same answer.
   */
  private runInFull(args: string | string[]) {
    const result = this.run(args);
    const isAllWell = /^(Everything is in sync|Check passed)\.\n$/.test(result.stdout);
    if (isAllWell && this.has(STORED_RESULT)) assert.deepEqual(this.remove(STORED_RESULT).run(args), result);
    return result;
  }

  /** Runs the CLI, requires this exit code, and returns all that it printed. */
  expect(code: number, args: string | string[]) {
    const result = this.runInFull(args);
    if (result.code !== code) {
      throw new Error(`"ruledeck ${args}" exited ${result.code}, not ${code}:\n${result.output}`);
    }
    if (/\n\s+at .*:\d+/.test(result.output)) throw new Error(`A stack trace:\n${result.output}`);
    return result.output;
  }

  synced() {
    this.expect(0, 'sync');
    return this;
  }

  status() {
    return JSON.parse(this.run('status --json').stdout);
  }

  stateOf(name: string) {
    const { files, items } = this.status();
    return [...files, ...items].find((entry) => (entry.path ?? entry.id) === name)?.state;
  }

  problems(code?: string) {
    return this.status().problems.filter((problem) => (code ?? problem.code) === problem.code);
  }

  git(...args: string[]) {
    const words = [...GIT_SETTINGS.flatMap((setting) => ['-c', setting]), ...args];
    const result = spawnSync('git', words, { cwd: this.root, env: TEST_ENV, encoding: 'utf8' });
    if (result.status !== 0 && args[0] !== 'merge') {
      throw new Error(`git ${args.join(' ')}: ${result.stderr}`);
    }
    return result.stdout;
  }

  commit() {
    if (!this.has('.git')) this.git('init', '-q');
    this.git('add', '-A');
    this.git('commit', '-qm', 'change');
    return this;
  }
}

export const withHeader = (header: string, body: string) => `---\n${header}\n---\n\n${body}\n`;

export const skillFile = (name: string, body = 'Do the steps.', more = '') =>
  withHeader(`name: ${name}\ndescription: Use for ${name}${more && `\n${more}`}`, body);

export const occurrences = (text: string, part: string) => text.split(part).length - 1;

/** Polls until `check` stops throwing. The deadline only keeps a failure from hanging. */
export async function eventually<T>(check: () => T | Promise<T>): Promise<T> {
  const deadline = Date.now() + 30_000;
  for (;;) {
    try {
      return await check();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await new Promise((resolve) => setTimeout(resolve, 50));
    }
  }
}
