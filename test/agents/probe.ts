import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { buildSync } from 'esbuild';
import { installAgents } from '../../scripts/tools/install-agents';
import { scratchFolder } from '../../scripts/tools/project';
import type { Folder } from '../support/folder';
import type { Job, Options, Outcome } from './sandbox';

/**
 * Runs a real agent in a copy of `project`. `atStart` and `atEnd` are the text of its first and last request
 * that offered tools, and `tools` are those of the first.
 */
export async function probe(target: string, project: Folder, options: Options = {}) {
  const scratch = scratchFolder();
  try {
    const sandbox = path.join(scratch, 'sandbox.js');
    buildSync({
      entryPoints: [path.join(__dirname, 'sandbox.ts')],
      bundle: true,
      platform: 'node',
      outfile: sandbox,
    });
    const job: Job = { target, project: project.root, bin: installAgents(), scratch, ...options };
    const namespaces = [
      ...(process.getuid?.() ? ['--map-root-user'] : []),
      '--net',
      '--pid',
      '--mount-proc',
      '--kill-child',
    ];
    await promisify(execFile)('unshare', [...namespaces, process.execPath, sandbox, JSON.stringify(job)], {
      env: { PATH: '/usr/sbin:/usr/bin:/sbin:/bin' },
    });
    const outcome: Outcome = JSON.parse(fs.readFileSync(path.join(scratch, 'outcome.json'), 'utf8'));
    const turns = outcome.requests.filter(({ tools }) => tools.length > 0);
    if (!options.mayFail && (outcome.code !== 0 || turns.length === 0)) {
      throw new Error(
        `${target} ended with ${outcome.code} after ${turns.length} requests:\n${outcome.output}`,
      );
    }
    return {
      ...outcome,
      atStart: turns[0]?.text ?? '',
      atEnd: turns.at(-1)?.text ?? '',
      tools: turns[0]?.tools ?? [],
    };
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
  }
}
