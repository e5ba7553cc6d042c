import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import { writeWorkload } from '../../scripts/bench/workload';
import { CLI } from '../../scripts/tools/project';
import { Folder, TEST_ENV, skillFile, withHeader } from '../support/folder';

const MIB = 1 << 20;
const smallHeap = ({ root }: Folder) => new Folder(root, { NODE_OPTIONS: '--max-old-space-size=512' });
const project = (files = {}) => smallHeap(Folder.project(['claude', 'codex'], files));
const prose = (bytes: number) => 'Keep every function small, é.\n'.repeat(bytes / 31);

describe('limits, under a heap of 512 MiB', function () {
  this.timeout(300_000);

  it('takes a text of 7 MiB and an asset of 50 MiB', () => {
    const folder = project({
      'rules/a.md': prose(7 * MIB),
      'skills/s/SKILL.md': skillFile('s'),
      'skills/s/a.bin': Buffer.alloc(50 * MIB),
    });
    folder.synced().expect(0, 'check');
    assert.equal(folder.bytes('.agents/skills/s/a.bin').length, 50 * MIB);
  });

  it('takes 20,000 rules', () => {
    const folder = smallHeap(Folder.with());
    writeWorkload(folder.root, 'ruledeck', 20_000);
    folder.remove('.ruledeck/skills').synced().expect(0, 'check');
    folder.remove('');
  });

  const aliases = Array.from(
    { length: 9 },
    (_, level) => `a${level + 1}: &a${level + 1} [${Array(9).fill(`*a${level}`)}]`,
  );
  const REFUSALS: Record<string, [string, RegExp]> = {
    'a text': [prose(9 * MIB), /limit of 8 MiB/],
    'front matter': [withHeader(`description: ${'x'.repeat(70_000)}`, 'A'), /over 64 KiB/],
    'nested brackets': [withHeader(`cursor: ${'['.repeat(30_000)}`, 'A'), /a\.md:2: .*limit of 64 levels/],
    'nested lists': [withHeader(`cursor:\n  ${'- '.repeat(20_000)}x`, 'A'), /limit of 64 levels/],
    aliases: [
      withHeader(['a0: &a0 [x]', ...aliases].join('\n'), 'A'),
      /aliases expand past the limit of 100/,
    ],
    braces: [withHeader(`globs: "${'{a,b}'.repeat(40)}"`, 'A'), /more than 1000 patterns/],
    'a range': [withHeader('globs: "{1..999999999}"', 'A'), /more than 1000 patterns/],
  };
  for (const [what, [text, message]] of Object.entries(REFUSALS)) {
    it(`refuses ${what} past its limit by name, and syncs the rest`, () => {
      const folder = project({ 'rules/a.md': text, 'rules/b.md': 'FINE\n' });
      assert.match(folder.expect(1, 'sync'), message);
      assert.equal(folder.outputsWith('FINE').length, 2);
    });
  }

  const OTHERS: Record<string, [Record<string, string>, RegExp]> = {
    'a long list': [
      { 'permissions.yaml': `allow:\n${'  - a\n'.repeat(1_200_000)}` },
      /permissions\.yaml:1: .*limit of 5000 entries/,
    ],
    'large YAML': [{ 'mcp.yaml': `servers: ${'a'.repeat(3 * MIB)}` }, /mcp\.yaml:1: .*limit of 2 MiB/],
    "someone's huge AGENTS.md": [
      { 'AGENTS.md': 'a\n'.repeat(20_000_000) },
      /AGENTS\.md.*limit of 2000000 lines/,
    ],
    'deep settings': [
      { 'mcp.yaml': 'servers: { a: { command: a } }', '.mcp.json': `{"a":${'['.repeat(100_000)}` },
      /\.mcp\.json.*limit of 256 levels/,
    ],
  };
  for (const [what, [files, message]] of Object.entries(OTHERS)) {
    it(`refuses ${what} by name, and syncs the rest`, () => {
      const folder = project({ ...files, 'rules/b.md': 'FINE\n' });
      assert.match(folder.expect(1, 'sync'), message);
      assert.match(folder.read('.claude/CLAUDE.md'), /FINE/);
    });
  }

  it('refuses an asset past its limit, and too much text in all', () => {
    const folder = project({ 'skills/s/SKILL.md': skillFile('s'), 'skills/s/a.bin': '' });
    fs.truncateSync(folder.path('.ruledeck/skills/s/a.bin'), 101 * MIB);
    assert.match(folder.expect(1, 'sync'), /a\.bin.*limit of 100 MiB/);
    for (let index = 0; index < 7; index++) folder.write({ [`.ruledeck/rules/${index}.md`]: prose(7 * MIB) });
    assert.match(folder.expect(2, 'sync'), /limit of 48 MiB of text/);
  });
});

describe('a large workspace', () => {
  it('is not walked by sync, check or status', () => {
    const folder = project({
      'rules/a.md': withHeader('globs: src/**', 'A'),
      'rules/b.md': 'B\n',
      'src/deep/a.ts': '',
    });
    const spy = Folder.with({
      'spy.cjs': `const fs = require('fs'), real = fs.readdirSync; fs.readdirSync = (...args) => (console.error('LIST', args[0]), real(...args));`,
    });
    for (const command of ['sync', 'check', 'status']) {
      folder.remove('.ruledeck/.local');
      const { stderr } = spawnSync(process.execPath, ['-r', spy.path('spy.cjs'), CLI, command], {
        cwd: folder.root,
        env: TEST_ENV,
        encoding: 'utf8',
      });
      assert.match(stderr, /LIST .*rules/);
      assert.doesNotMatch(stderr, /LIST .*[\\/]src\b/);
    }
  });
});
