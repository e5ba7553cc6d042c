import fs from 'node:fs';
import path from 'node:path';
import { runTests } from '@vscode/test-electron';
import { buildSync } from 'esbuild';
import { startServer } from './tools/code-server';
import { PROJECT, exampleIn, scratchFolder } from './tools/project';
import { launchBrowser } from './tools/workbench';

// Runs test/host inside a real extension host: the VS Code from npm, or with --electron a downloaded one.

// Two folders deep, like the helpers that it bundles, which find the project from their own place.
const SUITE = path.join(PROJECT, 'dist/test/index.js');
const GIVE_UP_MS = 10 * 60_000;

/** Two folders with a source, and one with only an agent's file. */
function createWorkspace(scratch: string): string {
  const plain = path.join(scratch, 'plain');
  fs.mkdirSync(plain);
  fs.writeFileSync(path.join(plain, 'GEMINI.md'), 'Hand-written.\n');
  const folders = [exampleIn(scratch, 'first'), exampleIn(scratch, 'second'), plain];
  const file = path.join(scratch, 'test.code-workspace');
  fs.writeFileSync(file, JSON.stringify({ folders: folders.map((folder) => ({ path: folder })) }));
  return file;
}

function inElectron(scratch: string, workspace: string): Promise<number> {
  const launchArgs = [
    workspace,
    '--disable-workspace-trust',
    '--disable-extensions',
    `--user-data-dir=${scratch}/user`,
  ];
  return runTests({ extensionDevelopmentPath: PROJECT, extensionTestsPath: SUITE, launchArgs });
}

async function inCodeServer(scratch: string, workspace: string, triesLeft = 4): Promise<number> {
  const logged: string[] = [];
  const server = await startServer({ home: path.join(scratch, 'vscode'), runsTests: true });
  const browser = await launchBrowser();
  try {
    const page = await browser.newPage();
    let finish: (code: number) => void = () => undefined;
    const exitCode = new Promise<number>((resolve, reject) => {
      finish = resolve;
      setTimeout(() => reject(new Error('The suite did not finish.')), GIVE_UP_MS).unref();
    });
    await page.exposeFunction('codeAutomationExit', finish);
    // The workbench's own chatter arrives here too. Mocha's lines are indented.
    await page.exposeFunction('codeAutomationLog', (_level: string, args: unknown[]) => {
      logged.push(args.join(' '));
      if (/^(\s|$|%s)/.test(String(args[0]))) console.log(...args);
    });
    const remote = (file: string): string => `vscode-remote://${new URL(server.origin).host}${file}`;
    const payload = JSON.stringify([
      ['extensionDevelopmentPath', remote(PROJECT)],
      ['extensionTestsPath', remote(SUITE)],
    ]);
    await page.goto(`${server.origin}/?${new URLSearchParams({ workspace, payload }).toString()}`);
    const code = await exitCode;
    // The web workbench now and then starts with none of a workspace file's folders, before any test has run.
    const isFalseStart = code !== 0 && logged.some((line) => line.includes('NO_FOLDERS'));
    if (code !== 0 && !logged.some((line) => line.includes('passing'))) {
      console.error(logged.slice(-5).join('\n'));
    }
    if (!isFalseStart || triesLeft === 0) return code;
  } finally {
    await browser.close();
    await server.stop();
  }
  return inCodeServer(scratch, workspace, triesLeft - 1);
}

async function main(): Promise<void> {
  const entryPoints = [path.join(PROJECT, 'test/host/index.ts')];
  buildSync({
    entryPoints,
    outfile: SUITE,
    bundle: true,
    platform: 'node',
    mainFields: ['module', 'main'],
    external: ['vscode', 'mocha'],
  });
  const scratch = scratchFolder();
  try {
    const run = process.argv.includes('--electron') ? inElectron : inCodeServer;
    process.exitCode = await run(scratch, createWorkspace(scratch));
  } finally {
    fs.rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
  }
}

void main();
