import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { Folder } from '../support/folder';

// Workspaces as released versions left them, history and all. Never make these files anew, only add others.
const FIXTURES = path.join(__dirname, '../fixtures/version-1');

describe('a frozen version-1 workspace', () => {
  for (const name of fs.readdirSync(FIXTURES)) {
    const { files, items } = JSON.parse(fs.readFileSync(path.join(FIXTURES, name), 'utf8'));
    const open = () => Folder.with(files);

    it(`${name} opens whole, and a sync changes nothing`, () => {
      const project = open();
      const before = project.tree();
      assert.deepEqual(project.status().items, items);
      assert.deepEqual(project.synced().tree(), before);
    });

    it(`${name} still knows its outputs, and its last operation can be undone`, () => {
      const project = open();
      project.expect(0, 'clean');
      assert.deepEqual([project.outputs(), project.read('AGENTS.md')], [['AGENTS.md'], 'By hand.\n']);
      assert.match(open().expect(0, 'undo'), /Undid "disable rules\/off"/);
    });
  }

  const NEWER = {
    '.ruledeck/config.yaml': ['version: 1', 'version: 3'],
    '.ruledeck/local.yaml': ['version: 1', 'version: 2'],
    '.ruledeck/lock': ['version 1', 'version 2'],
    '.ruledeck/mcp.yaml': [/^/, 'version: 2\n'],
    'AGENTS.md': ['begin v1', 'begin v2'],
    '.ruledeck/packs/acme/pack.lock': ['version 1', 'version 2'],
  } as const;
  for (const [file, [from, to]] of Object.entries(NEWER)) {
    it(`a newer ${file} is refused and left alone`, () => {
      const { files } = JSON.parse(fs.readFileSync(path.join(FIXTURES, 'every-kind.json'), 'utf8'));
      const project = Folder.with(files).edit(file, from, to);
      const before = project.tree();
      const { code, output } = project.run(file.endsWith('pack.lock') ? 'pack remove acme' : 'sync --force');
      assert.match(output, /format version [23].*Update Ruledeck/);
      assert.deepEqual([code === 0, project.tree()], [false, before]);
    });
  }
});
