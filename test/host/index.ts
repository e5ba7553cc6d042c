import Mocha from 'mocha';
import * as vscode from 'vscode';

/** The entry that both @vscode/test-electron and the VS Code from npm call. */
export async function run() {
  if (!vscode.workspace.workspaceFolders?.length) throw new Error('NO_FOLDERS');
  const mocha = new Mocha({ timeout: 60_000, slow: 5000, color: false, failZero: true });
  mocha.suite.emit('pre-require', globalThis, 'host', mocha);
  await import('./extension.test');
  const failures = await new Promise((resolve) => mocha.run(resolve));
  if (failures) throw new Error(`${failures} tests failed.`);
}
