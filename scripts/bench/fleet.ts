import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { TOKEN, startMockForge } from '../tools/mock-forge';
import { CLI } from '../tools/project';
import { SCRATCH, measure, printTable } from './measure';
import { writeFiles, writeWorkload } from './workload';

// `fleet sync` over local bare repositories and the mock forge: a push and a new request for each.

function commitAll(folder: string): void {
  const git = (...args: string[]): unknown =>
    execFileSync('git', ['-c', 'user.name=Bench', '-c', 'user.email=bench@example.com', ...args], {
      cwd: folder,
      stdio: 'ignore',
    });
  git('init');
  git('add', '--all');
  git('commit', '-m', 'start');
}

async function main(): Promise<void> {
  const pack = path.join(SCRATCH, 'pack');
  const seed = path.join(SCRATCH, 'seed');
  writeWorkload(pack, 'ruledeck', 10);
  writeFiles(seed, { 'AGENTS.md': 'Written by hand.\n', 'src/index.ts': 'export {};\n' });
  for (const folder of [pack, seed]) commitAll(folder);
  execFileSync('git', ['clone', '--quiet', '--bare', '--template=', seed, `${seed}.git`]);

  const rows = [];
  for (const size of [20, 100, 200]) {
    const forge = await startMockForge();
    const repositories = Array.from({ length: size }, (_none, index) =>
      path.join(SCRATCH, `of-${size}`, `${index}.git`),
    );
    for (const folder of repositories) fs.cpSync(`${seed}.git`, folder, { recursive: true });
    const manifest = {
      forge: { type: 'gitlab', api: forge.api.gitlab },
      packs: { acme: { from: pack } },
      repositories,
    };
    writeFiles(SCRATCH, { 'fleet.yaml': JSON.stringify(manifest) });
    const { wall, memory } = await measure(process.execPath, [CLI, 'fleet', 'sync', 'fleet.yaml'], SCRATCH, {
      env: { GITLAB_TOKEN: TOKEN },
    });
    forge.stop();
    rows.push([size, forge.requests.length, wall, (wall / size) * 1000, memory]);
  }
  printTable('fleet sync', [['Repositories', 'Requests opened', 'Wall s', 'ms each', 'Peak MiB'], ...rows]);
}

void main();
