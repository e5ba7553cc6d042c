import assert from 'node:assert/strict';
import { Folder, skillFile, withHeader } from '../support/folder';

const SOURCE = {
  'skills/s/SKILL.md': skillFile('s'),
  'skills/s/run.sh': { text: 'true\n', mode: 0o755 },
  'skills/tagged/SKILL.md': skillFile('tagged', 'T', 'tags: [a]'),
  'commands/plain.md': 'Do $ARGUMENTS\n',
  'commands/first.md': 'Do $1\n',
  'rules/a.md': withHeader('globs: src/**', 'A'),
};
const linked = (targets = ['claude']) => Folder.project(targets, SOURCE, 'mode: symlink\n');
const linksIn = (project: Folder) =>
  Object.fromEntries(Object.entries(project.tree()).filter(([, content]) => content.startsWith('-> ')));
const LINKS = {
  '.claude/commands/plain.md': '-> ../../.ruledeck/commands/plain.md',
  '.claude/skills/s': '-> ../../.ruledeck/skills/s',
};

describe('mode: symlink', () => {
  it('links only what equals its source, and only for agents that follow links', () => {
    const project = linked().synced();
    assert.deepEqual(linksIn(project), LINKS);
    project.expect(0, 'check');
    assert.match(project.expect(0, 'import'), /nothing new/);
    assert.deepEqual(linksIn(linked(['continue']).synced()), {});
  });

  it('goes from copies to links and back, and each step can be undone', () => {
    const project = Folder.project(['claude'], SOURCE, 'mode: copy\n').synced();
    const outputs = () => project.tree('.claude');
    const source = project.tree('.ruledeck/skills');
    const copies = outputs();
    assert.deepEqual(linksIn(project.edit('.ruledeck/config.yaml', 'copy', 'symlink').synced()), LINKS);
    const links = outputs();
    assert.deepEqual(project.edit('.ruledeck/config.yaml', 'symlink', 'copy').synced() && outputs(), copies);
    project.expect(0, 'undo');
    assert.deepEqual(outputs(), links);
    project.expect(0, 'undo');
    assert.deepEqual([outputs(), project.tree('.ruledeck/skills')], [copies, source]);
  });

  it('keeps copies in a folder that someone added a file to', () => {
    const project = Folder.project(['claude'], SOURCE, 'mode: copy\n')
      .synced()
      .write({ '.claude/skills/s/notes.md': 'Mine' });
    project.edit('.ruledeck/config.yaml', 'copy', 'symlink').synced();
    assert.deepEqual(
      [project.read('.claude/skills/s/notes.md'), project.has('.claude/skills/s/run.sh')],
      ['Mine', true],
    );
  });

  it('shows a wrong link and a broken one as drift, and never touches the source', () => {
    const project = linked()
      .synced()
      .write({ '.claude/commands/plain.md': { link: '../../nowhere.md' } });
    assert.match(
      project.expect(1, 'check'),
      /edited +\.claude\/commands\/plain\.md +It is a link to \.\.\/\.\.\/nowhere\.md/,
    );
    project.expect(0, 'sync --force');
    assert.equal(
      project.remove('.ruledeck/commands/plain.md').stateOf('.claude/commands/plain.md'),
      'orphan',
    );
    project.expect(0, 'disable skills/s');
    assert.deepEqual([linksIn(project), project.read('.ruledeck/skills/s/run.sh')], [{}, 'true\n']);
  });

  it('falls back to copies where links fail, also for links that git checked out as text', () => {
    const project = linked().synced().remove('.claude/skills/s').remove('.claude/commands/plain.md');
    const noLinks = Folder.with({
      'hook.js':
        "require('fs').symlinkSync = () => { throw Object.assign(new Error('no'), { code: 'EPERM', syscall: 'symlink' }); };",
    });
    project.write({
      '.claude/skills/s': '../../.ruledeck/skills/s',
      '.claude/commands/plain.md': '../../.ruledeck/commands/plain.md',
    });
    const { code, output } = project.run('sync', {
      env: { NODE_OPTIONS: `--require ${noLinks.path('hook.js')}` },
    });
    assert.equal(code, 0, output);
    assert.deepEqual(
      [linksIn(project), project.read('.claude/commands/plain.md'), project.read('.claude/skills/s/run.sh')],
      [{}, 'Do $ARGUMENTS\n', 'true\n'],
    );
    project.expect(0, 'check');
  });

  it('knows its links when they read back with backslashes, as on Windows', () => {
    const hook = Folder.with({
      'hook.js':
        "const fs = require('fs'), real = fs.readlinkSync; fs.readlinkSync = (link) => real(link).replaceAll('/', '\\\\');",
    });
    const project = new Folder(linked().root, { NODE_OPTIONS: `--require ${hook.path('hook.js')}` });
    project.synced().expect(0, 'check');
    project.expect(0, 'undo');
    assert.deepEqual(project.outputs(), []);
  });

  it('is ignored by git with outputs: ignored', () => {
    const project = Folder.project(
      ['claude'],
      { ...SOURCE, 'mcp.yaml': 'servers: { a: { command: x } }' },
      'mode: symlink\noutputs: ignored\n',
    )
      .synced()
      .commit();
    assert.deepEqual(
      project
        .git('ls-files')
        .split('\n')
        .filter((name) => name && !name.startsWith('.ruledeck/')),
      ['.gitignore'],
    );
  });
});
