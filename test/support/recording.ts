import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { PROJECT } from '../../scripts/tools/project';
import { Folder } from './folder';

export const FIXTURES = path.join(PROJECT, 'test/fixtures/agents');
const CODE = { 'docs/guide.md': 'The guide.\n', 'api/server.ts': '', 'src/app.ts': '' };

/** A folder with the source that all agents share, and one native setting for each of `targets`. */
function folderFor(targets: string[]) {
  const settings = `settings:\n${targets.map((id) => `  ${id}: { sample: true }\n`).join('')}`;
  const folder = Folder.project(targets, { 'settings.yaml': settings, ...CODE });
  fs.cpSync(path.join(FIXTURES, 'source'), folder.path('.ruledeck'), { recursive: true });
  return folder;
}

function transcript(folder: Folder, command: string) {
  const { code, output } = folder.run(command);
  return `$ ruledeck ${command}\n${output}exit ${code}\n`;
}

function generatedFiles(folder: Folder) {
  return [...folder.outputs().filter((name) => !(name in CODE)), '.ruledeck/lock']
    .filter((name) => folder.has(name))
    .map((name) => `==> ${name} <==\n${folder.read(name)}`);
}

/** What Ruledeck writes and says for these agents: in a project, in a home folder, and on reading its files back. */
function record(targets: string[]) {
  const project = folderFor(targets);
  const home = folderFor(targets);
  Object.assign(home.env, { HOME: home.root, USERPROFILE: home.root });
  return [
    transcript(project, 'sync'),
    ...generatedFiles(project),
    ...targets.map((id) => transcript(project, `context ${id} api/server.ts`)),
    transcript(project.remove('.ruledeck'), 'import --dry-run'),
    transcript(home, '--user sync'),
    ...generatedFiles(home),
  ].join('\n');
}

/** Holds these agents to the fixture `name`. `npm run fixtures` writes it anew. */
export function checkOutputs(name: string, targets: string[]) {
  const file = path.join(FIXTURES, `${name}.txt`);
  const actual = record(targets);
  if (process.argv.includes('--record')) fs.writeFileSync(file, actual);
  assert.ok(fs.existsSync(file), `${name} has no fixture. Run "npm run fixtures", and read what it wrote.`);
  assert.equal(actual, fs.readFileSync(file, 'utf8'));
}
