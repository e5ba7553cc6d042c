import assert from 'node:assert/strict';
import fs from 'node:fs';
import os from 'node:os';
import { rootAt } from '../../src/io/root';
import { applyChanges } from '../../src/io/write';
import { LIMITS } from '../../src/model/limits';
import { NOTHING } from '../../src/model/output';
import { excerpts } from '../../src/operations/diff';
import { planRemoval, removeItem, renameItem } from '../../src/operations/items';
import { sync } from '../../src/operations/sync';
import { toggle, toggleTargets } from '../../src/operations/toggle';
import { undo } from '../../src/operations/undo';
import { Folder, skillFile } from '../support/folder';
import { itWith, shownMode } from '../support/platform';

const SOURCE = {
  'rules/a.md': 'TEXT_A\n',
  'rules/b.md': 'TEXT_B\n',
  'skills/s/SKILL.md': skillFile('s'),
  'skills/s/run.sh': { text: 'echo\n', mode: 0o755 },
};

describe('workspace operations', () => {
  let project: Folder;
  beforeEach(() => (project = Folder.project(['codex', 'claude'], SOURCE).synced()));

  it('rename moves outputs, side files, the name and a personal toggle, as one step of undo', async () => {
    await toggle(rootAt(project.root), { ids: ['rules/a'], enabled: false, scope: 'local' });
    await renameItem(rootAt(project.root), 'rules/a', 'deep/z');
    assert.deepEqual(project.outputsWith('TEXT_A'), []);
    assert.deepEqual(
      project.status().items.map(({ id, enabled }) => `${id} ${enabled}`),
      ['rules/b true', 'rules/deep/z false', 'skills/s true'],
    );

    const before = project.tree();
    await renameItem(rootAt(project.root), 'skills/s', 'ship');
    assert.match(project.read('.ruledeck/skills/ship/SKILL.md'), /^name: ship$/m);
    assert.deepEqual(
      [project.tree()['.claude/skills/ship/run.sh'], project.has('.claude/skills/s')],
      [`${shownMode(0o755)} echo\n`, false],
    );
    await undo(rootAt(project.root));
    assert.deepEqual(project.tree(), before);
  });

  it('rename refuses a taken name, and keeps a link pointing at its file', async () => {
    await assert.rejects(renameItem(rootAt(project.root), 'rules/a', 'B'), /already exists/);
    project.write({ 'doc.md': 'LINKED', '.ruledeck/rules/l.md': { link: '../../doc.md' } });
    await renameItem(rootAt(project.root), 'rules/l', 'deep/l');
    assert.equal(project.tree()['.ruledeck/rules/deep/l.md'], '-> ../../../doc.md');
  });

  it('a deleted item comes back with undo', async () => {
    const before = project.tree();
    await removeItem(rootAt(project.root), planRemoval(rootAt(project.root), 'skills/s'));
    assert.deepEqual(
      Object.keys(project.tree()).filter((name) => name.includes('skills/s')),
      [],
    );
    await undo(rootAt(project.root));
    assert.deepEqual(project.tree(), before);
  });

  it("switching agents keeps the config's comments", async () => {
    project.write({
      '.ruledeck/config.yaml': '# ours\r\nversion: 1\r\ntargets:\r\n  - codex # CI\r\n  - claude\r\n',
    });
    await toggleTargets(rootAt(project.root), { claude: false, qwen: true });
    assert.equal(
      project.read('.ruledeck/config.yaml'),
      '# ours\r\nversion: 1\r\ntargets:\r\n  - codex # CI\r\n  - qwen\r\n',
    );
    assert.ok(!project.has('.claude'));
  });

  it('an overwrite and an excerpt of one section leave out the rest of the file', async () => {
    project
      .edit('AGENTS.md', 'TEXT_A', 'MINE_A')
      .edit('AGENTS.md', 'TEXT_B', 'MINE_B')
      .edit('.claude/CLAUDE.md', 'TEXT_A', 'MINE_A');
    const outputRefs = [{ path: 'AGENTS.md', item: 'rules/a' }];
    assert.deepEqual(excerpts(rootAt(project.root), outputRefs)[0].lines, ['-TEXT_A', '+MINE_A']);
    await sync(rootAt(project.root), { force: outputRefs });
    assert.deepEqual(
      [project.outputsWith('MINE_A'), project.outputsWith('MINE_B')],
      [['.claude/CLAUDE.md'], ['AGENTS.md']],
    );
  });

  it("an overwrite from one item's row settles a damaged block", async () => {
    project.edit('AGENTS.md', '<!-- ruledeck:/section -->', '');
    await sync(rootAt(project.root), { force: [{ path: 'AGENTS.md', item: 'rules/a' }] });
    project.expect(0, 'check');
  });

  it('an unsaved file is passed over, and is still ours afterwards', async () => {
    project.edit('.ruledeck/rules/a.md', 'TEXT_A', 'NEW');
    const { problems } = await sync(rootAt(project.root), { force: true }, { unsaved: ['AGENTS.md'] });
    assert.deepEqual(
      problems.map(({ code, file }) => `${code} ${file}`),
      ['not-written AGENTS.md'],
    );
    assert.deepEqual(
      [project.outputsWith('NEW'), project.stateOf('AGENTS.md')],
      [['.claude/CLAUDE.md'], 'stale'],
    );
  });

  it('a file that changed between plan and write is left alone', () => {
    const after = { type: 'file' as const, bytes: Buffer.from('OURS') };
    const before = project.tree();
    const changes = [
      { path: 'AGENTS.md', before: NOTHING, after },
      { path: '.claude/CLAUDE.md', before: after, after: NOTHING },
    ];
    assert.equal(applyChanges(rootAt(project.root), changes, { mayPrune: () => true }).failures.size, 2);
    assert.deepEqual(project.tree(), before);
  });

  itWith(
    'replacing an open file',
    'a write replaces the file in one step, so a reader of the old one keeps it whole',
    async () => {
      const reader = fs.openSync(project.path('AGENTS.md'), 'r');
      const old = project.read('AGENTS.md');
      await sync(rootAt(project.edit('.ruledeck/rules/a.md', 'TEXT_A', 'NEW').root));
      assert.deepEqual(
        [fs.readFileSync(reader, 'utf8'), project.read('AGENTS.md').includes('NEW')],
        [old, true],
      );
      fs.closeSync(reader);
    },
  );

  it("a dead process's turn is taken over", async () => {
    const ticket = `.ruledeck/.local/turn/${2 ** 22 + 1}.${os.hostname().replace(/\W/g, '_')}.x`;
    await toggle(rootAt(project.write({ [ticket]: '' }).root), { ids: ['a'], enabled: false, scope: 'team' });
    assert.ok(!project.has(ticket));
  });

  it('history is bounded, and routine syncs do not push out an overwritten edit', async () => {
    await sync(rootAt(project.edit('AGENTS.md', 'TEXT_A', 'PRECIOUS').root), { force: true });
    for (let round = 0; round < LIMITS.historyTransactions + 5; round++) {
      await sync(rootAt(project.write({ '.ruledeck/rules/b.md': `B${round}` }).root));
    }
    const history = project.tree('.ruledeck/.local/history');
    assert.equal(
      Object.keys(history).filter((name) => name.endsWith('.json')).length,
      LIMITS.historyTransactions + 1,
    );
    assert.ok(Object.values(history).some((content) => content.includes('PRECIOUS')));
  });
});
