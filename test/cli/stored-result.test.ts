import assert from 'node:assert/strict';
import fs from 'node:fs';
import { Folder, STORED_RESULT, skillFile, withHeader } from '../support/folder';
import { itWith } from '../support/platform';
import { needsOf, sameSizeAndTime } from '../support/quiet-edits';

const SOURCE = {
  'rules/a.md': withHeader('dir: app\ncolour: red', 'ONE'),
  'rules/b.md': withHeader('globs: "*.ts"', 'ONE'),
  'skills/s/SKILL.md': skillFile('s'),
  'skills/s/a.txt': 'ONE',
  'app/x.ts': '',
};
const project = () => Folder.project(['claude', 'codex', 'gemini'], SOURCE).synced();

/** Whether the pipeline was loaded shows in what the process has required. */
const spy = Folder.with({
  'spy.cjs': `process.on('exit', () => Object.keys(require.cache).some((file) => file.endsWith('commands.js')) && console.error('FULL RUN'));`,
});
const watched = (folder: Folder, command: string) =>
  folder.run(command, { env: { NODE_OPTIONS: `--require ${JSON.stringify(spy.path('spy.cjs'))}` } });

describe('the stored result that there is nothing to do', () => {
  it('spares the full run, says the same, and is not written again', () => {
    const folder = project();
    const quick = ['sync', 'check'].map((command) => watched(folder, command));
    assert.match(quick[0].output, /unknown key "colour"/);
    folder.remove(STORED_RESULT);
    assert.deepEqual(
      quick,
      ['sync', 'check'].map((command) => folder.run(command)),
    );
    assert.equal(folder.has(STORED_RESULT), false);
  });

  const CHANGES: Record<string, (folder: Folder) => unknown> = {
    'an edit of a rule with the same size and time': sameSizeAndTime('.ruledeck/rules/b.md'),
    'the same of an output': sameSizeAndTime('.claude/rules/b.md'),
    'the same of a side file': sameSizeAndTime('.ruledeck/skills/s/a.txt'),
    'a new mode': (folder) => fs.chmodSync(folder.path('.ruledeck/skills/s/a.txt'), 0o755),
    'a new rule': (folder) => folder.write({ '.ruledeck/rules/c.md': 'C' }),
    'a new kind': (folder) => folder.write({ '.ruledeck/ignore': '*.pem' }),
    'a personal toggle': (folder) => folder.write({ '.ruledeck/local.yaml': 'enabled: { rules/b: false }' }),
    'a file that hides an output': (folder) => folder.write({ 'AGENTS.override.md': 'Mine.' }),
    'an emptied folder of code': (folder) => folder.remove('app/x.ts'),
    'a lost lock': (folder) => folder.remove('.ruledeck/lock'),
    'a link in place of a folder': (folder) => (
      fs.renameSync(folder.path('.claude'), folder.path('moved')),
      folder.write({ '.claude': { link: 'moved' } })
    ),
    "a dead run's ticket": (folder) => folder.write({ '.ruledeck/.local/turn/0.x': '' }),
    'a damaged result': (folder) => folder.edit(STORED_RESULT, 'colour', 'cOlour'),
    'a result that is cut short': (folder) => fs.truncateSync(folder.path(STORED_RESULT), 500),
    'a result from another copy': (folder) =>
      folder.write({ [STORED_RESULT]: project().read(STORED_RESULT) }),
  };
  for (const [title, change] of Object.entries(CHANGES)) {
    itWith(needsOf(title), `does not hold after ${title}`, () => {
      const folder = project();
      assert.doesNotMatch(watched(folder, 'check').output, /FULL RUN/);
      change(folder);
      assert.match(watched(folder, 'check').output, /FULL RUN/);
    });
  }

  it('is not left where a link leads out of sight, or something needs a person', () => {
    const linked = Folder.project(['codex'], {
      'docs/a.md': 'A',
      'rules/a.md': { link: '../../docs/a.md' },
    }).synced();
    const broken = Folder.project(['codex'], {
      'rules/a.md': 'A',
      'rules/b.md': withHeader('priority: 9', 'B'),
    });
    broken.expect(1, 'sync');
    assert.deepEqual([linked.has(STORED_RESULT), broken.has(STORED_RESULT)], [false, false]);
  });

  it("does not answer for the team's state while a personal toggle is in force", () => {
    const folder = project().write({ '.ruledeck/local.yaml': 'enabled: { rules/b: false }' }).synced();
    assert.doesNotMatch(watched(folder, 'sync').output, /FULL RUN/);
    folder.expect(1, 'check');
  });
});
