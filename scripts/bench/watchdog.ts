import fs from 'node:fs';
import path from 'node:path';
import { createVSIX } from '@vscode/vsce';
import { startServer } from '../tools/code-server';
import { SCRATCH } from './measure';
import { writeFiles } from './workload';

const STALLS = path.join(SCRATCH, 'stalls');

/** A second extension in the same host. Each time that its timer is late, it notes by how much, and how much of that the thread was working. */
const WATCHDOG = {
  'package.json': JSON.stringify({
    name: 'watchdog',
    publisher: 'bench',
    version: '1.0.0',
    engines: { vscode: '^1.90.0' },
    main: 'main.js',
    activationEvents: ['*'],
  }),
  'main.js': `const now = () => [performance.now(), Object.values(process.threadCpuUsage()).reduce((a, b) => a + b) / 1000];
    let last = now();
    require('fs').writeFileSync(${JSON.stringify(STALLS)}, '');
    setInterval(() => {
      const gaps = now().map((time, index) => time - last[index]);
      if (gaps[0] > 10) require('fs').appendFileSync(${JSON.stringify(STALLS)}, JSON.stringify(gaps) + '\\n');
      last = now();
    }, 2);`,
};

export async function installWatchdog(home: string): Promise<void> {
  const cwd = path.join(SCRATCH, 'watchdog');
  const packagePath = path.join(SCRATCH, 'watchdog.vsix');
  writeFiles(cwd, WATCHDOG);
  await createVSIX({
    cwd,
    packagePath,
    dependencies: false,
    allowMissingRepository: true,
    allowStarActivation: true,
    skipLicense: true,
  });
  await (await startServer({ home, vsix: packagePath })).stop();
}

/** Those since the last call. It fails if the watchdog never started. */
export function takeStalls(): { wall: number; work: number }[] {
  const lines = fs.readFileSync(STALLS, 'utf8').split('\n').filter(Boolean);
  fs.truncateSync(STALLS);
  return lines.map((line) => JSON.parse(line) as [number, number]).map(([wall, work]) => ({ wall, work }));
}
