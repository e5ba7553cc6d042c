import { execFile } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { promisify } from 'node:util';
import { buildSync } from 'esbuild';
import { installAgents } from '../../scripts/tools/install-agents';
import { scratchFolder } from '../../scripts/tools/project';
import type { Folder } from '../support/folder';
import type { Job } from './sandbox';

/** Runs a real agent in a copy of `project`, and returns the text of its first and last request to the model. */
export async function probe(
  target: string,
  project: Folder,
  options: Pick<Job, 'cwd' | 'read' | 'follow'> = {},
) {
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
    const requests: string[] = JSON.parse(fs.readFileSync(path.join(scratch, 'requests.json'), 'utf8'));
    return { atStart: requests[0], atEnd: requests[requests.length - 1] };
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
  }
}
