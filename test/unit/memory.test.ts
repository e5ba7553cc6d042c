import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { writeWorkload } from '../../scripts/bench/workload';
import { PROJECT } from '../../scripts/tools/project';
import { Engine } from '../../src/extension/engine';
import { listsOf } from '../../src/model/parts';
import { inspect } from '../../src/workspace/report';
import { Folder, skillFile, withHeader } from '../support/folder';

describe("what the editor's worker remembers never changes a result", () => {
  const engine = new Engine(path.join(PROJECT, 'dist/worker.js'));
  after(() => engine.dispose());

  const afresh = (root: string) => JSON.stringify({ status: 'ready', report: inspect(root) });
  const sameSizeAndTime = (name: string, from: string, to: string) => (project: Folder) => {
    const twin = Folder.with({ twin: '' }).path('twin');
    execFileSync('touch', ['-r', project.path(name), twin]);
    execFileSync('touch', ['-r', twin, project.edit(name, from, to).path(name)]);
  };
  const CHANGES: Record<string, (project: Folder) => unknown> = {
    'an edit of a rule with the same size and time': sameSizeAndTime('.ruledeck/rules/a.md', 'ONE', 'TWO'),
    'the same of an output': sameSizeAndTime('.claude/rules/b.md', 'ONE', 'TWO'),
    'the same of a side file': sameSizeAndTime('.ruledeck/skills/s/a.txt', 'ONE', 'TWO'),
    'a new mode': (project) => fs.chmodSync(project.path('.ruledeck/skills/s/a.txt'), 0o755),
    'a new file': (project) =>
      project.write({ '.ruledeck/rules/c.md': 'C', '.claude/rules/mine.md': 'Mine' }),
    'another agent': (project) => project.edit('.ruledeck/config.yaml', 'codex', 'codex, copilot'),
    "an import in someone's own file": (project) => project.write({ 'CLAUDE.md': '@AGENTS.md\n' }),
  };
  const SOURCE = {
    'rules/a.md': 'ONE\n',
    'rules/b.md': withHeader('globs: "*.ts"', 'ONE'),
    'skills/s/SKILL.md': skillFile('s'),
    'skills/s/a.txt': 'ONE',
  };
  let projects: Folder[];
  before(async () => {
    projects = Object.keys(CHANGES).map(() => Folder.project(['claude', 'codex'], SOURCE).synced());
    // Younger files are never remembered.
    await sleep(3000);
  });

  for (const [index, [title, change]] of Object.entries(CHANGES).entries()) {
    it(title, async () => {
      const { root } = projects[index];
      const before = await engine.stateOf(root);
      change(projects[index]);
      const after = await engine.stateOf(root, before);
      assert.notDeepEqual(after, before);
      assert.equal(JSON.stringify(after), afresh(root));
      await engine.call('toggle', root, { ids: ['rules/a'], enabled: false, scope: 'local' });
      assert.equal(JSON.stringify(await engine.stateOf(root, after, { isAfterWrite: true })), afresh(root));
    });
  }

  it('a report of many parts arrives whole, and after a toggle only its changed rows are new', async () => {
    const { root } = Folder.with();
    writeWorkload(root, 'ruledeck', 600);
    await engine.call('sync', root);
    const before = await engine.stateOf(root);
    await engine.call('toggle', root, { ids: ['rules/rule-00301'], enabled: false, scope: 'team' });
    const after = await engine.stateOf(root, before);
    assert.equal(JSON.stringify(after), afresh(root));
    assert.deepEqual(
      listsOf(after)
        .items.filter((item) => !listsOf(before).items.includes(item))
        .map(({ id }) => id),
      ['rules/rule-00301'],
    );
  });

  it('nor does rubbish in every file of .local/', () => {
    const [project, twin] = [0, 1].map(() =>
      Folder.project(['claude', 'codex'], SOURCE).synced().edit('.ruledeck/rules/a.md', 'ONE', 'TWO'),
    );
    const files = [
      ...Object.keys(project.tree('.ruledeck/.local')).filter((name) => !name.endsWith('/')),
      '.ruledeck/.local/intent',
    ];
    project.write(Object.fromEntries(files.map((name) => [name, 'rub\tbish\0\n'])));
    assert.deepEqual(project.synced().tree(), twin.synced().tree());
  });
});
