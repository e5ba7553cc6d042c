import { spawnSync } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import path from 'node:path';
import { startServer } from './tools/code-server';
import { PROJECT, VSIX, exampleIn, scratchFolder } from './tools/project';
import { findOnPath } from './tools/system';

async function start(): Promise<void> {
  const scratch = scratchFolder();
  const workspace = exampleIn(scratch);
  console.log(`\nA synced copy of the example is in ${workspace}`);

  const code = findOnPath('code');
  if (code) {
    // On Windows `code` is a batch file, which only a shell can start.
    const shell = process.platform === 'win32';
    const quote = (word: string): string => (shell ? `"${word}"` : word);
    const args = ['--new-window', `--extensionDevelopmentPath=${PROJECT}`, workspace];
    process.exitCode = spawnSync(quote(code), args.map(quote), { stdio: 'inherit', shell }).status ?? 1;
    return;
  }

  const password = randomBytes(12).toString('base64url');
  const { origin, stopped } = await startServer({ home: path.join(scratch, 'vscode'), vsix: VSIX, password });
  console.log(`\n  Open      ${origin}/?folder=${encodeURI(workspace)}\n  Password  ${password}\n`);
  console.log('Then click the Ruledeck icon in the activity bar. Ctrl+C stops VS Code.');
  await stopped;
}

start().catch((error: unknown) => {
  console.error((error as Error).message);
  process.exitCode = 1;
});
