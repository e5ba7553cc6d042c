// Runs as process 1 of fresh namespaces. The agent gets a copy of the project, an empty environment,
// a scratch HOME, a private /etc and a network with nothing but loopback.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { rootCertificates } from 'node:tls';
import { startMockModel } from './mock-model';
import { PROGRAMS } from './programs';

export interface Job {
  target: string;
  project: string;
  bin: string;
  scratch: string;
  /** The folder of the project to start in. */
  cwd?: string;
  /** The model first reads this file. */
  read?: string;
  /** If this text has not arrived by then, the model obeys the index line that matches `line`. */
  follow?: { unlessSeen: string; line: string };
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

async function main({ target, project, bin, scratch, cwd = '', read, follow }: Job) {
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

  const steps: ((sent: string) => string | undefined)[] = [];
  if (read) steps.push(() => read);
  if (follow) {
    steps.push((sent) =>
      sent.includes(follow.unlessSeen) ? undefined : new RegExp(follow.line).exec(sent)?.[1],
    );
  }
  const model = await startMockModel((sent) => {
    const file = steps.shift()?.(sent);
    return file ? launch.read(path.join(root, file)) : undefined;
  });

  const launch = PROGRAMS[target].launch({ url: model.url, home, root });
  writeAll(home, launch.homeFiles);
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
    env: { ...env, ...launch.env },
    timeout: 120_000,
    killSignal: 'SIGKILL' as const,
  };
  const program = path.join(bin, PROGRAMS[target].command);
  if (launch.setup) execFileSync(program, launch.setup, { ...options, stdio: 'pipe' });

  const [code] = await once(spawn(program, launch.args, { ...options, stdio: ['ignore', 2, 2] }), 'exit');
  if (code !== 0 || model.requests.length === 0) {
    throw new Error(`${target} ended with ${code} after ${model.requests.length} requests`);
  }
  fs.writeFileSync(path.join(scratch, 'requests.json'), JSON.stringify(model.requests));
}

main(JSON.parse(process.argv[2])).then(
  () => process.exit(0),
  (error) => {
    console.error(error);
    process.exit(1);
  },
);
