// Runs as process 1 of fresh namespaces. The agent gets a copy of the project, an empty environment,
// a scratch HOME, a private /etc and a network with nothing but loopback.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { rootCertificates } from 'node:tls';
import { type ModelRequest, startMockModel } from './mock-model';
import { PROGRAMS, type ToolCall } from './programs';

export interface Options {
  /** The folder of the project to start in. */
  cwd?: string;
  /** The model first reads this file. */
  read?: string;
  /** If this text has not arrived by then, the model obeys the index line that matches `line`. */
  follow?: { unlessSeen: string; line: string };
  /** Then the model takes these steps, one a request. Paths to read start at the project root. */
  steps?: Step[];
  /** What the user types, such as `/greet alpha beta`. */
  prompt?: string;
  env?: Record<string, string>;
  /** More arguments for the program. */
  args?: string[];
  /** More files for the scratch HOME. */
  homeFiles?: Record<string, string>;
  /** Tools run without a question, so that only a deny rule or a hook stops one. */
  allowTools?: boolean;
  /** The user accepts the project's servers (Qwen) and hooks (Codex). */
  approve?: boolean;
  /** A run that fails, or never asks the model, is a result and no error. */
  mayFail?: boolean;
}

/**
 * In the arguments of a `call`, `<root>` stands for the project root. The requests of a subagent take steps
 * too, and `'answer'` ends its turn.
 */
export type Step = { read: string } | { shell: string } | { call: ToolCall } | 'answer';

export interface Job extends Options {
  target: string;
  project: string;
  bin: string;
  scratch: string;
}

export interface Outcome {
  code: number | null;
  /** All that the program printed. */
  output: string;
  requests: ModelRequest[];
  /** The files that the run added to the project or changed, by path. */
  written: Record<string, string>;
}

function writeAll(folder: string, files: Record<string, unknown>) {
  for (const [name, content] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(
      path.join(folder, name),
      typeof content === 'string' ? content : JSON.stringify(content),
    );
  }
}

function readAll(root: string) {
  const files = fs
    .readdirSync(root, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => path.relative(root, path.join(entry.parentPath, entry.name)))
    .filter((name) => !name.startsWith('.git/'));
  return new Map(files.map((name) => [name, fs.readFileSync(path.join(root, name), 'utf8')]));
}

async function main(job: Job) {
  const { target, project, bin, scratch, cwd = '', read, follow, prompt = 'hello there' } = job;
  if (process.pid !== 1) throw new Error('This must run in namespaces of its own.');
  const [home, root, etc, tmp] = ['home', 'project', 'etc', 'tmp'].map((name) => path.join(scratch, name));
  for (const folder of [home, tmp]) fs.mkdirSync(folder);
  writeAll(etc, {
    hosts: '127.0.0.1 localhost\n',
    passwd: `root:x:0:0::${home}:/bin/bash\n`,
    group: 'root:x:0:\n',
    'ssl/certs/ca-certificates.crt': rootCertificates.join('\n'), // Copilot does not start without any
  });
  execFileSync('ip', ['link', 'set', 'lo', 'up']);
  execFileSync('mount', ['--bind', etc, '/etc']);
  fs.cpSync(project, root, { recursive: true, verbatimSymlinks: true });
  execFileSync('git', ['init', '-q', root]);
  const before = readAll(root);

  const steps: ((sent: string) => Step | undefined)[] = [];
  if (read) steps.push(() => ({ read }));
  if (follow) {
    steps.push((sent) => {
      const file = sent.includes(follow.unlessSeen) ? undefined : new RegExp(follow.line).exec(sent)?.[1];
      return file ? { read: file } : undefined;
    });
  }
  steps.push(...(job.steps ?? []).map((step) => () => step));
  const model = await startMockModel((sent) => {
    const step = steps.shift()?.(sent);
    if (!step || step === 'answer') return undefined;
    if ('read' in step) return launch.read(path.join(root, step.read));
    if ('shell' in step) return launch.shell(step.shell);
    return JSON.parse(JSON.stringify(step.call).replaceAll('<root>', root));
  });

  const launch = PROGRAMS[target].launch({ url: model.url, home, root, prompt });
  writeAll(home, { ...launch.homeFiles, ...job.homeFiles });
  const start = path.join(root, cwd);
  const env = {
    HOME: home,
    TMPDIR: tmp,
    PWD: start,
    PATH: `${bin}:/usr/bin:/bin`,
    LANG: 'C.UTF-8',
    NO_COLOR: '1',
    DO_NOT_TRACK: '1',
  };
  const options = {
    cwd: start,
    env: { ...env, ...launch.env, ...job.env },
    timeout: 120_000,
    killSignal: 'SIGKILL' as const,
  };
  const program = path.join(bin, PROGRAMS[target].command);
  const approval = job.approve ? launch.approve : undefined;
  for (const setup of [launch.setup, approval?.setup]) {
    if (setup) execFileSync(program, setup, { ...options, stdio: 'pipe' });
  }

  const args = [launch.args, job.allowTools && launch.allowTools, approval?.args, job.args].flatMap(
    (words) => words || [],
  );
  // A file, since a server that outlives the agent would hold a pipe open.
  const log = path.join(scratch, 'output.txt');
  const logged = fs.openSync(log, 'a');
  const [code] = await once(spawn(program, args, { ...options, stdio: ['ignore', logged, logged] }), 'exit');
  const outcome: Outcome = {
    code,
    output: fs.readFileSync(log, 'utf8'),
    requests: model.requests,
    written: Object.fromEntries([...readAll(root)].filter(([name, text]) => before.get(name) !== text)),
  };
  fs.writeFileSync(path.join(scratch, 'outcome.json'), JSON.stringify(outcome));
}

main(JSON.parse(process.argv[2])).then(
  () => process.exit(0),
  (error) => {
    console.error(error);
    process.exit(1);
  },
);
