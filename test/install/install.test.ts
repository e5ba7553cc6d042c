import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { listFiles, PackageManager } from '@vscode/vsce';
import manifest from '../../package.json';
import { outsideNpm } from '../../scripts/tools/cache';
import { PROJECT, VSIX } from '../../scripts/tools/project';
import { Folder, TEST_ENV, withHeader } from '../support/folder';

const npm = (cwd: string, ...args: string[]) =>
  execFileSync('npm', [...args, '--prefer-offline', '--no-audit', '--no-fund', '--loglevel=error'], {
    cwd,
    env: outsideNpm(),
    encoding: 'utf8',
  });

/** With a source that needs each of the libraries that load on first use. */
function worksWhenInstalledFrom(spec: string) {
  const home = Folder.with({ 'package.json': '{ "private": true }' });
  npm(home.root, 'install', spec);
  assert.deepEqual(
    fs.readdirSync(home.path('node_modules')).filter((name) => !name.startsWith('.')),
    ['ruledeck'],
  );
  const project = Folder.with({ '.codex/config.toml': '# mine\nmodel = "x"\n' });
  const ruledeck = (...args: string[]) =>
    execFileSync(home.path('node_modules/.bin/ruledeck'), args, {
      cwd: project.root,
      env: TEST_ENV,
      encoding: 'utf8',
    });
  ruledeck('init');
  project.edit(
    '.ruledeck/config.yaml',
    '[codex]',
    '[codex, mine]\ncustom: { mine: { outputs: [{ path: all.txt, template: "{{ rules.size }}" }] } }',
  );
  project.write({
    '.ruledeck/rules/a.md': withHeader('tags: [loose]', 'HELLO'),
    '.ruledeck/mcp.yaml': 'servers: { a: { command: SERVER } }',
  });
  ruledeck('sync');
  assert.deepEqual(
    [project.outputsWith('HELLO'), project.outputsWith('SERVER'), project.read('all.txt').trim()],
    [['AGENTS.md'], ['.codex/config.toml'], '1'],
  );
  assert.match(ruledeck('status'), /~\d+ token/);
}

describe('installing', () => {
  it("from npm pack's tarball", () => {
    const folder = Folder.with();
    npm(PROJECT, 'pack', '--pack-destination', folder.root);
    worksWhenInstalledFrom(folder.path(`ruledeck-${manifest.version}.tgz`));
  });

  it('from a git URL', () => {
    const copy = Folder.with();
    const isBuilt = (file: string) =>
      /^(node_modules|dist|test-results|\.git)$/.test(path.relative(PROJECT, file));
    fs.cpSync(PROJECT, copy.root, { recursive: true, filter: (file) => !isBuilt(file) });
    worksWhenInstalledFrom(`git+${pathToFileURL(copy.commit().root)}`);
  });

  it('the .vsix holds only what runs, and is under 3 MB', async () => {
    const files = await listFiles({ cwd: PROJECT, packageManager: PackageManager.None });
    const runs =
      /^(dist\/((extension|worker)\.js|THIRD-PARTY\.txt|(lib|webview)\/[\w.]+)|media\/((schemas|walkthrough)\/[\w.]+|[\w-]+\.(png|svg))|package\.json|README\.md|LICENSE)$/;
    assert.deepEqual(
      files.filter((file) => !runs.test(file)),
      [],
    );
    assert.ok(fs.statSync(VSIX).size < 3_000_000);
  });

  it('the compiler knows no newer API than the oldest VS Code that we name', () => {
    assert.equal(`^${manifest.devDependencies['@types/vscode']}`, manifest.engines.vscode);
  });
});
