import fs from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { installOnce, outsideNpm, run } from '../tools/cache';
import { CLI } from '../tools/project';
import { inBaseline } from './baseline';
import { SCRATCH, measure, medianOf, printTable, type Cost } from './measure';
import { writeWorkload, type Tool } from './workload';

// Ruledeck, rulesync and ruler side by side, in turns, on the one Node that all three accept.

const PACKAGES = ['node@22.22.0', 'rulesync@17.0.0', '@intellectronica/ruler@0.3.44'];
const SOURCE_FILES = 200_000;
/** At the first, AGENTS.md is near Codex's limit, which starts the one search that a sync makes. */
const CROWDED_SIZES = [20, 500];
const { values: flags } = parseArgs({
  options: {
    sizes: { type: 'string', default: '50,500,5000' },
    runs: { type: 'string', default: '5' },
    baseline: { type: 'string' },
  },
});
/** Rulesync takes a minute a run on the largest workload. */
const runsOf = (tool: Runner, rules: number): number =>
  tool === 'rulesync' ? Math.min(Number(flags.runs), rules > 1000 ? 1 : 3) : Number(flags.runs);

const bin = path.join(
  installOnce('peers', PACKAGES.join(' '), (folder) => {
    fs.writeFileSync(path.join(folder, 'package.json'), '{"private":true}');
    run(
      'npm',
      ['install', '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error', ...PACKAGES],
      folder,
      outsideNpm(),
    );
    run('npm', ['rebuild', '--loglevel=error', 'node'], folder, outsideNpm());
  }),
  'node_modules/.bin',
);
const COMMANDS: Record<Tool, string[]> = {
  ruledeck: [CLI, 'sync'],
  rulesync: [`${bin}/rulesync`, 'generate'],
  ruler: [`${bin}/ruler`, 'apply'],
};
/** With a baseline, that takes the place of the peers. */
const BASELINE = flags.baseline && inBaseline(flags.baseline, 'dist/cli.js');
const TOOLS = BASELINE ? (['ruledeck', 'baseline'] as const) : (['ruledeck', 'rulesync', 'ruler'] as const);
type Runner = (typeof TOOLS)[number];

async function main(): Promise<void> {
  const costs = new Map<string, Cost[]>();
  const record = async (key: string, args: string[], cwd: string): Promise<void> => {
    costs.set(key, [...(costs.get(key) ?? []), await measure(`${bin}/node`, args, cwd, { isOffline: true })]);
  };
  const sizes = flags.sizes.split(',').map(Number);
  for (const rules of sizes) {
    for (let round = 0; round < Number(flags.runs); round++) {
      for (const tool of TOOLS.filter((each) => round < runsOf(each, rules))) {
        // All stay until the end: removing thousands of files slows down the next run's writes.
        const root = path.join(SCRATCH, `${tool}-${rules}-${round}`);
        const cli = tool === 'baseline' ? BASELINE : tool === 'ruledeck' ? CLI : undefined;
        const format = tool === 'baseline' ? 'ruledeck' : tool;
        const command = cli ? [cli, 'sync'] : COMMANDS[format];
        writeWorkload(root, format, rules);
        await record(`${rules} cold ${tool}`, command, root);
        await record(`${rules} unchanged ${tool}`, command, root);
        if (!cli) continue;
        await record(`${rules} check ${tool}`, [cli, 'check'], root);
        fs.rmSync(path.join(root, '.ruledeck/.local'), { recursive: true });
        await record(`${rules} check in a fresh clone ${tool}`, [cli, 'check'], root);
      }
    }
  }
  const crowded = path.join(SCRATCH, 'crowded');
  for (let index = 0; index < SOURCE_FILES; index++) {
    const folder = path.join(crowded, `src/${index % 100}/${index % 10_000}`);
    if (index < 10_000) fs.mkdirSync(folder, { recursive: true });
    fs.writeFileSync(path.join(folder, `${index}.ts`), '');
  }
  for (const rules of CROWDED_SIZES) {
    const roots = { crowded, alone: path.join(SCRATCH, 'alone') };
    for (const root of Object.values(roots)) writeWorkload(root, 'ruledeck', rules);
    for (let round = 0; round < Number(flags.runs); round++) {
      for (const [name, root] of Object.entries(roots)) {
        fs.appendFileSync(path.join(root, '.ruledeck/rules/overview.md'), 'More.\n');
        await record(`${rules} ${name}`, COMMANDS.ruledeck, root);
      }
    }
  }
  for (let round = 0; round < 21; round++) {
    await record('node', ['-e', '0'], SCRATCH);
    await record('version', [CLI, '--version'], SCRATCH);
  }

  const cost = (key: string): Cost =>
    medianOf(costs.get(key) ?? costs.get(key.replace(/check.* /, 'unchanged ')) ?? []);
  const cases = sizes.flatMap((rules) =>
    ['cold', 'unchanged', 'check', 'check in a fresh clone'].map((kind) => `${rules} ${kind}`),
  );
  const cell = ({ wall, cpu, memory }: Cost): string =>
    `${wall.toFixed(2)} / ${cpu.toFixed(2)} / ${memory.toFixed(0)}`;
  const ratio = (slow: Cost, fast: Cost): string =>
    `${(slow.wall / fast.wall).toFixed(BASELINE ? 2 : 1)} / ${(slow.cpu / fast.cpu).toFixed(BASELINE ? 2 : 1)}`;
  printTable('Wall s / CPU s / peak MiB, and how many times faster Ruledeck is by wall / CPU', [
    ['Rules, run', ...TOOLS, ...TOOLS.slice(1).map((tool) => `vs ${tool}`)],
    ...cases.map((name) => [
      name,
      ...TOOLS.map((tool) => cell(cost(`${name} ${tool}`))),
      ...TOOLS.slice(1).map((tool) => ratio(cost(`${name} ${tool}`), cost(`${name} ruledeck`))),
    ]),
  ]);
  const [smaller = 0, larger = 0] = sizes.slice(-2);
  printTable('How many times as long, by wall / CPU', [
    ['Of', 'Ratio'],
    ...['cold', 'unchanged'].map((kind) => [
      `${larger} to ${smaller} rules, ${kind}`,
      ratio(cost(`${larger} ${kind} ruledeck`), cost(`${smaller} ${kind} ruledeck`)),
    ]),
    ...CROWDED_SIZES.map((rules) => [
      `A sync of one edit at ${rules} rules, with ${SOURCE_FILES} source files to without`,
      ratio(cost(`${rules} crowded`), cost(`${rules} alone`)),
    ]),
    ['--version to node -e 0', ratio(cost('version'), cost('node'))],
  ]);
}

void main();
