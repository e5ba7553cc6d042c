import { spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { scratchFolder } from '../tools/project';

export interface Cost {
  /** Seconds. */
  wall: number;
  cpu: number;
  /** MiB. */
  memory: number;
}

export const SCRATCH = scratchFolder();
process.once('exit', () => fs.rmSync(SCRATCH, { recursive: true, force: true }));

const PROBE = path.join(SCRATCH, 'probe.cjs');
const USAGE = path.join(SCRATCH, 'usage.json');
fs.writeFileSync(
  PROBE,
  `process.on('exit', () => require('fs').writeFileSync(${JSON.stringify(USAGE)}, JSON.stringify(process.resourceUsage())));`,
);

/** One whole process, with a scratch HOME. It has to succeed. `isOffline` takes away its network. */
export async function measure(
  node: string,
  args: string[],
  cwd: string,
  { env = {}, isOffline = false } = {},
): Promise<Cost> {
  const [program = node, ...words] = [
    ...(isOffline ? ['unshare', '--map-root-user', '--net'] : []),
    node,
    '--require',
    PROBE,
    ...args,
  ];
  const started = performance.now();
  const child = spawn(program, words, {
    cwd,
    env: { PATH: process.env.PATH, HOME: SCRATCH, ...env },
    stdio: 'ignore',
  });
  const [code] = (await once(child, 'exit')) as [number];
  const wall = (performance.now() - started) / 1000;
  if (code !== 0) throw new Error(`${args.join(' ')} exited with ${code} in ${cwd}`);
  const usage = JSON.parse(fs.readFileSync(USAGE, 'utf8')) as NodeJS.ResourceUsage;
  return { wall, cpu: (usage.userCPUTime + usage.systemCPUTime) / 1e6, memory: usage.maxRSS / 1024 };
}

export function quantile(values: number[], share = 0.5): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(values.length * share) - 1] ?? NaN;
}

export function medianOf(costs: Cost[]): Cost {
  const of = (key: keyof Cost): number => quantile(costs.map((cost) => cost[key]));
  return { wall: of('wall'), cpu: of('cpu'), memory: of('memory') };
}

export function printTable(title: string, [head = [], ...rows]: (string | number)[][]): void {
  const line = (cells: (string | number)[]): string =>
    `| ${cells.map((cell) => (typeof cell === 'number' && !Number.isInteger(cell) ? (cell < 100 ? cell.toPrecision(3) : Math.round(cell)) : cell)).join(' | ')} |`;
  console.log(`\n${title}\n\n${[head, head.map(() => '---'), ...rows].map(line).join('\n')}`);
}
