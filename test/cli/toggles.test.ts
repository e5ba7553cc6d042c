import assert from 'node:assert/strict';
import fs from 'node:fs';
import { ALL_TARGETS, Folder, skillFile, withHeader } from '../support/folder';

const SOURCE = {
  'rules/a.md': 'TEXT_A\n',
  'rules/web/b.md': withHeader('globs: b/**', 'TEXT_B'),
  'rules/web/c.md': 'TEXT_C\n',
  'skills/s/SKILL.md': skillFile('s', 'TEXT_S'),
};

describe('toggles', () => {
  const sources = {
    'no front matter': Buffer.from('TEXT\n'),
    'comments and loose values': Buffer.from(
      '\n---\n# why\nGlobs: *.ts,*.tsx # both\ndescription: a: b\n---\nTEXT',
    ),
    'CRLF in UTF-16': Buffer.from('\uFEFF---\r\ntags: [x]\r\n---\r\nTEXT\r\n', 'utf16le'),
    'Windows-1252': Buffer.from('TEXT \x93caf\xE9\x94\n', 'latin1'),
    'a comment on the toggle': Buffer.from('---\nENABLED: true # ask first\n---\nTEXT\n'),
  };
  for (const [title, bytes] of Object.entries(sources)) {
    it(`off and on again give back the same source: ${title}`, () => {
      const project = Folder.project(['claude'], { 'rules/a.md': bytes }).synced();
      const before = project.tree();
      project.expect(0, 'disable rules/a');
      assert.deepEqual(project.outputs(), []);
      project.expect(0, 'enable rules/a');
      assert.deepEqual(project.tree(), before);
    });
  }

  it('take an id, a bare name, a path or a folder', () => {
    const project = Folder.project(['codex'], SOURCE);
    project.expect(0, 'disable a .ruledeck/skills/s/SKILL.md rules/web/');
    assert.deepEqual(
      project.status().items.map(({ enabled }) => enabled),
      [false, false, false, false],
    );
    assert.match(
      project.expect(2, 'enable rules/wbe/b'),
      /no item "rules\/wbe\/b". Did you mean "rules\/web\/b"/,
    );
  });

  it("the team's survives a rename of the file", () => {
    const project = Folder.project(['codex'], SOURCE);
    project.expect(0, 'disable rules/a');
    fs.renameSync(project.path('.ruledeck/rules/a.md'), project.path('.ruledeck/rules/z.md'));
    assert.deepEqual(project.synced().outputsWith('TEXT_A'), []);
  });

  it('refuse front matter that cannot be edited safely', () => {
    const text = '---\n{ tags: [x],\n  priority: low }\n---\nTEXT\n';
    const project = Folder.project(['codex'], { 'rules/a.md': text });
    assert.match(project.expect(1, 'disable a'), /rules\/a.md:1: .*by hand/);
    assert.equal(project.read('.ruledeck/rules/a.md'), text);
  });

  it('a personal one changes outputs but not the source, and check names it as the cause', () => {
    const project = Folder.project(['codex'], SOURCE).synced().commit();
    assert.match(
      project.expect(0, 'disable rules/a --local'),
      /personal toggles of rules\/a change files that the team commits/,
    );
    assert.deepEqual(project.outputsWith('TEXT_A'), []);
    assert.equal(
      project.git('status', '--porcelain'),
      ' M .ruledeck/lock\n M AGENTS.md\n?? .ruledeck/.gitignore\n',
    );
    assert.equal(project.stateOf('AGENTS.md'), 'synced');
    assert.match(project.expect(1, 'check'), /personal toggles in .ruledeck\/local.yaml/);
    project.expect(0, 'enable rules/a --local');
    project.expect(0, 'check');
  });

  it("a personal one wins over the team's, until it is switched back", () => {
    const project = Folder.project(['codex'], SOURCE);
    project.expect(0, 'enable rules/a --local');
    assert.match(project.expect(0, 'disable rules/a'), /personal toggle still wins/);
    assert.deepEqual(project.outputsWith('TEXT_A'), ['AGENTS.md']);
    project.expect(0, 'disable rules/a --local');
    project.expect(0, 'enable rules/a');
    assert.deepEqual(project.outputsWith('TEXT_A'), ['AGENTS.md']);
  });
});

describe('outputs: ignored', () => {
  const ignoring = (files = {}) => Folder.project(ALL_TARGETS, { ...SOURCE, ...files }, 'outputs: ignored\n');
  const tracked = (project: Folder) =>
    project
      .git('ls-files')
      .split('\n')
      .filter((name) => name && !/^\.ruledeck\/(rules|skills|config)/.test(name));

  it("hides our files and the lock from git, and nobody else's", () => {
    const project = ignoring({
      '.gitignore': 'dist\r\n',
      '.cursor/rules/mine.mdc': 'Mine',
      'rules/[odd] name.md': withHeader('globs: x', 'X'),
    });
    assert.deepEqual(tracked(project.synced().commit()), ['.cursor/rules/mine.mdc', '.gitignore']);
    assert.match(project.expect(0, 'sync'), /Everything is in sync/);
    project.expect(0, 'clean');
    assert.equal(project.read('.gitignore'), 'dist\r\n');
  });

  it('keeps a file with hand-written text in git, and says so', () => {
    const project = ignoring({ 'AGENTS.md': 'Mine\n', '.gemini/settings.json': '{ "theme": "dark" }' })
      .synced()
      .commit();
    assert.deepEqual(tracked(project), ['.gemini/settings.json', '.gitignore', 'AGENTS.md']);
    assert.deepEqual(
      project.problems('not-ignored').map(({ file }) => file),
      ['AGENTS.md', '.gemini/settings.json'],
    );
  });

  it('lets personal toggles pass without a trace', () => {
    const project = ignoring({ '.ruledeck/.gitignore': 'local.yaml\n' }).synced().commit();
    project.expect(0, 'disable --local rules skills');
    assert.equal(project.git('status', '--porcelain'), '');
    assert.deepEqual(project.problems('personal-toggles'), []);
    project.expect(0, 'check');
  });

  it('has check judge the source alone, as in a fresh clone', () => {
    const project = ignoring().synced().commit();
    project.git('clean', '-fdxq');
    project.expect(0, 'check');
    assert.equal(project.synced().git('status', '--porcelain'), '');
    project.edit('.ruledeck/rules/web/b.md', 'globs', 'activation').expect(1, 'check');
  });

  it('takes its block away when switched off, but not a line that someone put in it', () => {
    const project = ignoring().synced().edit('.gitignore', '# ruledeck:end', 'secrets.env\n$&');
    project.edit('.ruledeck/config.yaml', 'ignored', 'committed').synced();
    assert.deepEqual(
      project
        .read('.gitignore')
        .split('\n')
        .filter((line) => /^[^#]/.test(line)),
      ['secrets.env'],
    );
  });
});
