import fs from 'node:fs';
import path from 'node:path';
import { format, resolveConfig } from 'prettier';
import { PEERS } from '../src/importer/tools/registry';
import { CHECKS } from '../src/model/checks';
import { SOURCE_FOLDER } from '../src/model/paths';
import { TARGETS } from '../src/targets/registry';
import { SCHEMA_FILES } from './generated/schemas';
import { TARGETS_PAGE } from './generated/targets-page';
import { PROJECT } from './tools/project';

// Writes the files that are made from the source code. With --check it only says whether they are up to date.

const read = (name: string): string =>
  fs.existsSync(path.join(PROJECT, name)) ? fs.readFileSync(path.join(PROJECT, name), 'utf8') : '';

function lintPage(): string {
  const rows = Object.entries(CHECKS).map(
    ([code, { severity, about }]) => `| \`${code}\` | ${severity} | ${about} |\n`,
  );
  return read('docs/lint.md').replace(
    /^\| Code .*\n(\|.*\n)*/m,
    () => `| Code | Severity | Finds |\n|---|---|---|\n${rows.join('')}`,
  );
}

function manifest(): string {
  const paths = [SOURCE_FOLDER, ...[...TARGETS, ...PEERS].flatMap(({ detectPaths }) => detectPaths)];
  const activationEvents = [...new Set(paths)].map((path) => `workspaceContains:${path}`);
  return JSON.stringify({ ...(JSON.parse(read('package.json')) as object), activationEvents }, null, 2);
}

async function main(): Promise<void> {
  const files = {
    'docs/targets.md': TARGETS_PAGE,
    'docs/lint.md': lintPage(),
    'package.json': manifest(),
    ...SCHEMA_FILES,
  };
  for (const [name, text] of Object.entries(files)) {
    const filepath = path.join(PROJECT, name);
    const tidy = await format(text, { ...(await resolveConfig(filepath)), filepath });
    if (!process.argv.includes('--check')) {
      fs.writeFileSync(filepath, tidy);
    } else if (read(name) !== tidy) {
      console.error(`${name} is behind the source code. Run "npm run docs".`);
      process.exitCode = 1;
    }
  }
}

void main();
