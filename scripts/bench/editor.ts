import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { startServer } from '../tools/code-server';
import { CLI, VSIX } from '../tools/project';
import { Workbench, launchBrowser } from '../tools/workbench';
import { inBaseline } from './baseline';
import { SCRATCH, printTable, quantile } from './measure';
import { installWatchdog, takeStalls } from './watchdog';
import { timesAlone, toggledIn } from './worker-alone';
import { writeFiles, writeWorkload } from './workload';

// The installed extension in the real workbench. The host's times are those that it logs itself.

const roundsAt = (rules: number): number => (rules > 1000 ? 12 : 60);
const REOPENINGS = 5;
const PAUSE_MS = 1000;

/** How long the panel's script takes over a filter word, or over a scroll, with the layout that follows. */
const IN_PANEL = `(() => {
  const [tree, field] = [document.querySelector('.tree'), document.querySelector('vscode-text-field')];
  const timed = (act) => { const start = performance.now(); act(); tree.offsetHeight; return performance.now() - start; };
  const filter = (text) => timed(() => { field.value = text; field.dispatchEvent(new Event('input')); });
  const filters = ['r', 'ru', 'rule-0', 'rule-01', 'rule-012', 'area', 'glob', 'zz', 'a', ''].map(filter);
  const scrolls = Array.from({ length: 40 }, (_, step) => timed(() => { tree.scrollTop = step * 3000; tree.dispatchEvent(new Event('scroll')); }));
  tree.scrollTop = 0;
  return { filters, scrolls, rows: document.querySelectorAll('.row').length };
})()`;

/** Loading its script, and drawing the first report. Between the two it waits for the editor to bring that. */
const PANEL_START = `(() => {
  const at = (name) => performance.getEntriesByName(name)[0].startTime;
  const arrived = performance.getEntriesByType('resource').find(({ name }) => name.endsWith('main.js')).responseEnd;
  return at('ready') - arrived + at('filled') - at('answered');
})()`;

/** Of all windows so far, oldest first. */
function logLines(home: string, name: string, pattern: RegExp): string[] {
  return fs
    .readdirSync(home, { recursive: true, encoding: 'utf8' })
    .filter((file) => file.endsWith(name))
    .flatMap((file) => fs.readFileSync(path.join(home, file), 'utf8').split('\n'))
    .filter((line) => pattern.test(line))
    .sort();
}

function logged(home: string, pattern: RegExp): number[] {
  const times = logLines(home, 'Ruledeck.log', pattern).map((line) => Number(/ in (\d+) ms/.exec(line)?.[1]));
  if (times.length === 0) throw new Error(`The extension logged no times for ${pattern.source}.`);
  return times;
}

/** What the editor itself says that it took to load the extension and to call it. */
async function activationTime(bench: Workbench): Promise<number> {
  await bench.command('Developer: Show Running Extensions');
  const row = bench.page.locator('.runtime-extensions-editor .extension', { hasText: 'Ruledeck' });
  return Number(/(\d+)ms/.exec(await row.locator('.activation-time').innerText())?.[1]);
}

async function inPanel(bench: Workbench, script: string): Promise<unknown> {
  return (await (await bench.panel.locator('body').elementHandle()).ownerFrame())?.evaluate(script);
}

async function timesAt(rules: number, vsix: string, label: string): Promise<Record<string, number>> {
  const root = path.join(SCRATCH, `project-${label}`);
  const home = path.join(SCRATCH, `home-${label}`);
  writeWorkload(root, 'ruledeck', rules);
  // Most of its globs would be dead otherwise, and Problems full of them.
  writeFiles(
    root,
    Object.fromEntries(
      Array.from({ length: rules }, (_none, index) =>
        ['src', 'test'].map((top) => [`${top}/area${index}/a.ts`, '']),
      ).flat(),
    ) as Record<string, string>,
  );
  execFileSync(process.execPath, [CLI, '-C', root, 'sync'], { stdio: 'ignore' });
  await installWatchdog(home);
  const server = await startServer({ home, vsix });
  const browser = await launchBrowser();
  try {
    const bench = await Workbench.open(browser, server.origin, root);
    const { page } = bench;
    await bench.showPanel();
    await bench.row('rule-00002').locator('span.label').click();
    await page.locator('.view-lines').waitFor();
    await sleep(10 * PAUSE_MS);
    takeStalls();
    for (let round = 0; round < roundsAt(rules); round++) {
      await bench.row(toggledIn(round).name).getByRole('checkbox').click();
      await sleep(PAUSE_MS * Math.max(1, rules / 1250));
    }
    await page.locator('.view-lines').click();
    await page.keyboard.press('Control+End');
    for (let round = 0; round < roundsAt(rules); round++) {
      await page.keyboard.type('x');
      await page.keyboard.press('Control+s');
      await sleep(PAUSE_MS * Math.max(1, rules / 1250));
    }
    const stalls = takeStalls();
    const { filters, scrolls, rows } = (await inPanel(bench, IN_PANEL)) as {
      filters: number[];
      scrolls: number[];
      rows: number;
    };
    const toggles = logged(home, /abled /);
    const saves = logged(home, /on save/);
    const panelStarts = [(await inPanel(bench, PANEL_START)) as number];
    const activations = [await activationTime(bench)];
    await sleep(10 * PAUSE_MS);
    await page.close();
    for (let round = 0; round < REOPENINGS; round++) {
      const again = await Workbench.open(browser, server.origin, root);
      await sleep(10 * PAUSE_MS);
      await again.showPanel();
      panelStarts.push((await inPanel(again, PANEL_START)) as number);
      activations.push(await activationTime(again));
      await again.page.close();
    }
    const [first = NaN, ...later] = logged(home, / items in /);
    return {
      'Activation, median': quantile(activations),
      'From there to the report, the first time': first,
      'From there to the report, later, median': quantile(later),
      "The panel's own work up to its first rows, median": quantile(panelStarts),
      'Toggle, median': quantile(toggles),
      'Toggle, p95': quantile(toggles, 0.95),
      'Save, median': quantile(saves),
      'Save, p95': quantile(saves, 0.95),
      'Longest stall of the extension host': Math.max(0, ...stalls.map(({ wall }) => wall)),
      'Longest work in one stall': Math.max(0, ...stalls.map(({ work }) => work)),
      'Filter, median': quantile(filters),
      'Filter, longest': Math.max(...filters),
      'Scroll, p95': quantile(scrolls, 0.95),
      'Rows drawn': rows,
    };
  } finally {
    await browser.close();
    await server.stop();
  }
}

async function main(): Promise<void> {
  const { values, positionals } = parseArgs({
    options: { baseline: { type: 'string' } },
    allowPositionals: true,
  });
  const columns = new Map<string, Record<string, number>>();
  for (const rules of (positionals[0] ?? '500,5000').split(',').map(Number)) {
    if (values.baseline) {
      const vsix = inBaseline(values.baseline, path.basename(VSIX));
      columns.set(`${rules} rules, baseline`, await timesAt(rules, vsix, `${rules}-baseline`));
    }
    columns.set(`${rules} rules`, {
      ...(await timesAt(rules, VSIX, String(rules))),
      ...(await timesAlone(path.join(SCRATCH, `project-${rules}`), roundsAt(rules))),
    });
  }
  const names = new Set([...columns.values()].flatMap((times) => Object.keys(times)));
  printTable('Milliseconds', [
    ['', ...columns.keys()],
    ...[...names].map((name) => [name, ...[...columns.values()].map((times) => times[name] ?? '')]),
  ]);
}

void main();
