import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { PROJECT } from './tools/project';

// The workbench now and then takes the focus from a menu or a list. The tests of a file build on each other, so
// a file that fails is run once more as a whole, and both runs are shown.

const [MOCHA, FOLDER] = ['node_modules/mocha/bin/mocha.js', 'test/workbench'];

function passes(file: string): boolean {
  const args = [MOCHA, '--timeout', '180000', `${FOLDER}/${file}`];
  return spawnSync(process.execPath, args, { cwd: PROJECT, stdio: 'inherit' }).status === 0;
}

const files = fs.readdirSync(path.join(PROJECT, FOLDER)).filter((name) => name.endsWith('.test.ts'));
for (const file of files.filter((name) => !passes(name))) {
  console.log(`${file} failed. Running it once more.`);
  if (!passes(file)) process.exitCode = 1;
}
