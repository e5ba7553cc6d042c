import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { name, version } from '../../package.json';

export const PROJECT = path.resolve(__dirname, '../..');
export const CLI = path.join(PROJECT, 'dist/cli.js');
export const VSIX = path.join(PROJECT, `${name}-${version}.vsix`);

export function scratchFolder(): string {
  return fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'ruledeck-')));
}

/** A synced copy of the example workspace. */
export function exampleIn(folder: string, folderName = 'larder'): string {
  const copy = path.join(folder, folderName);
  fs.cpSync(path.join(PROJECT, 'media/example'), copy, { recursive: true });
  execFileSync(process.execPath, [CLI, '-C', copy, 'sync'], { stdio: 'pipe' });
  return copy;
}
