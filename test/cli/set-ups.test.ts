import assert from 'node:assert/strict';
import { Folder, occurrences, skillFile, withHeader } from '../support/folder';

describe("people's own set-up", () => {
  const inFolder = { 'rules/a.md': withHeader('dir: api', 'TEXT'), 'api/x.ts': '' };
  const always = { 'rules/a.md': 'TEXT' };
  const cases = [
    ['a nested link', 'twice api/CLAUDE.md', { ...inFolder, 'api/CLAUDE.md': { link: 'AGENTS.md' } }],
    ['a nested override', 'hidden api/AGENTS.override.md', { ...inFolder, 'api/AGENTS.override.md': 'Mine' }],
    ['a personal import', 'twice CLAUDE.local.md', { ...always, 'CLAUDE.local.md': '@AGENTS.md' }],
    ['a rule that imports an output', 'twice .ruledeck/rules/a.md', { 'rules/a.md': 'See @AGENTS.md' }],
    [
      'a glob in a list',
      'twice opencode.json',
      { ...always, 'opencode.json': '{ "instructions": [".claude/*.md", "docs/*.md"] }' },
    ],
    [
      'a source that an agent reads itself',
      'twice CLAUDE.md',
      { 'AGENTS.md': 'Mine', 'CLAUDE.md': 'TEXT', 'rules/a.md': { link: '../../CLAUDE.md' } },
    ],
    [
      'a link into the source',
      'twice .claude/skills',
      { 'skills/s/SKILL.md': skillFile('s'), '.claude/skills': { link: '../.ruledeck/skills' } },
    ],
    [
      'UTF-16',
      'encoding AGENTS.md',
      { ...always, 'CLAUDE.md': 'Mine', 'AGENTS.md': Buffer.from('\uFEFFMine', 'utf16le') },
    ],
    ['a mistyped folder', 'empty-dir .ruledeck/rules/a.md', { 'rules/a.md': withHeader('dir: aip', 'TEXT') }],
    [
      'a rule for agents that are off',
      'no-target .ruledeck/rules/a.md',
      { 'rules/a.md': withHeader('targets: [cursor]', 'TEXT') },
    ],
  ] as const;
  for (const [title, expected, files] of cases) {
    it(`${title} is reported`, () => {
      const project = Folder.project(['claude', 'codex', 'opencode'], files);
      project.run('sync');
      assert.deepEqual(
        project.problems().map(({ code, file }) => `${code} ${file}`),
        [expected],
      );
    });
  }

  it('a CLAUDE.md with only a comment does not keep Claude from AGENTS.md, so a placeholder does', () => {
    const project = Folder.project(['claude', 'codex'], {
      'CLAUDE.md': '<!-- later -->',
      'rules/a.md': withHeader('targets: [codex]', 'TEXT'),
    });
    assert.ok(project.synced().has('.claude/CLAUDE.md'));
  });

  it("text on a marker's line is kept", () => {
    const project = Folder.project(['codex'], { ...always, 'AGENTS.md': 'Mine' }).synced();
    project
      .edit('AGENTS.md', /-->\n$/, '-->BELOW\n')
      .edit('.ruledeck/rules/a.md', 'TEXT', 'NEW')
      .synced();
    project.edit('AGENTS.md', 'yours. -->', '$& BESIDE').expect(1, 'clean');
    assert.deepEqual(project.read('AGENTS.md').match(/Mine|BESIDE|BELOW|NEW/g), ['Mine', 'BESIDE', 'BELOW']);
  });

  it('our block is found again between two stray fences', () => {
    const project = Folder.project(['codex'], { ...always, 'AGENTS.md': '```sh\nopen\n' }).synced();
    project.edit('AGENTS.md', /$/, '\n```\ncode\n```\n').synced();
    assert.equal(occurrences(project.read('AGENTS.md'), 'TEXT'), 1);
  });

  it('a nested block that the lock has forgotten is a conflict', () => {
    const project = Folder.project(['opencode'], inFolder).synced().remove('.ruledeck/lock');
    assert.match(project.expect(1, 'disable a'), /conflict +api\/AGENTS.md/);
  });

  it("a line for someone's own rule stays in our block of .gitignore", () => {
    const project = Folder.project(
      ['cursor'],
      { ...always, '.cursor/rules/private.mdc': 'Mine' },
      'outputs: ignored\n',
    ).synced();
    project.edit('.gitignore', '# ruledeck:end', '/.cursor/rules/private.mdc\n$&').synced();
    assert.match(project.read('.gitignore'), /private.mdc/);
  });
});
