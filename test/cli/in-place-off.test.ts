import assert from 'node:assert/strict';
import { Folder, occurrences, skillFile, withHeader, type Content } from '../support/folder';

// The smallest layouts of faults that test/unit/do-no-harm.test.ts and test/agents/monorepo.test.ts have found.

const json = (value: unknown) => `${JSON.stringify(value, null, 2)}\n`;
const hooksOf = (...commands: string[]) =>
  json({
    hooks: {
      PreToolUse: [{ matcher: 'Bash', hooks: commands.map((command) => ({ type: 'command', command })) }],
    },
  });

function repository(files: Record<string, Content>, ...commands: string[]) {
  const project = Folder.with(files).commit();
  for (const command of commands) project.expect(0, command);
  return project;
}

function assertOffThenOn(project: Folder, id: string) {
  const before = project.tree();
  project.expect(0, `disable ${id}`);
  project.expect(0, `enable ${id}`);
  assert.deepEqual(project.tree(), before);
}

function cloneOf(project: Folder) {
  const clone = Folder.with();
  clone.git('clone', '-q', project.commit().root, '.');
  return clone;
}

describe('off, then on', () => {
  it('brings back a link whose folder went with it', () => {
    const files = {
      '.claude/skills/ship/SKILL.md': skillFile('ship'),
      '.github/skills/ship': { link: '../../.claude/skills/ship' },
    };
    assertOffThenOn(repository(files, 'manage'), 'skills/ship');
  });

  it('leaves no file of ours that hides the item from an agent', () => {
    const files = { 'api/AGENTS.md': 'Count in cents.\n', '.clinerules/style.md': 'Use tabs.\n' };
    const project = repository(files, 'share --all --with claude');
    assertOffThenOn(project, 'rules/api/agents');
  });

  it("puts no link of ours in the item's place meanwhile", () => {
    const files = { 'web/CLAUDE.md': 'Use hooks.\n', 'web/GEMINI.md': 'Draw with canvas.\n' };
    assertOffThenOn(repository(files, 'share --all --with gemini --link'), 'rules/web/gemini');
  });

  it('keeps the order of hooks in a file that is all ours', () => {
    const project = repository(
      { '.claude/settings.json': hooksOf('echo one', 'echo two') },
      'share --all --with codex',
    );
    for (const id of ['hooks/echo-one', 'hooks/echo-two']) assertOffThenOn(project, id);
  });

  for (const [file, text, id] of [
    [
      '.mcp.json',
      '{\n  "mcpServers": {\n    "a": { "command": "a" },\n    "b": {"command":"b"}\n  }\n}\n',
      'mcp/b',
    ],
    ['.claude/settings.json', hooksOf('echo one', 'echo two', 'echo three'), 'hooks/echo-two'],
  ]) {
    it(`returns ${id} to its place, as it was written, in a file that has changed since`, () => {
      const project = repository({ [file]: text }, 'manage', `disable ${id}`);
      project.edit(file, '{', '{ // ours').expect(0, `enable ${id}`);
      assert.equal(project.read(file), text.replace('{', '{ // ours'));
    });
  }
});

describe('beside files that git ignores', () => {
  const withPersonalSkill = (body: string) => ({
    '.gitignore': '.claude/\n',
    '.claude/skills/ship/SKILL.md': skillFile('ship', body),
    '.github/skills/ship/SKILL.md': skillFile('ship', 'Tag it.'),
  });

  it("the team's item has one id in every clone", () => {
    const project = repository(withPersonalSkill('Do it my way.'), 'manage');
    for (const folder of [project, cloneOf(project)]) {
      const { items } = JSON.parse(folder.run('scan --json').stdout);
      assert.deepEqual(items.find(({ id }) => id === 'skills/ship').paths, ['.github/skills/ship/SKILL.md']);
    }
  });

  it('share writes what a clone wants too', () => {
    cloneOf(
      repository(withPersonalSkill('Tag it.'), 'manage', 'share --all --with cursor,codex,gemini'),
    ).expect(0, 'check');
  });
});

describe('an agent that is started in a package', () => {
  const gets = (project: Folder, id: string) =>
    occurrences(project.expect(0, `context ${id} --cwd api --text`), 'TABS');

  it('Claude Code misses a linked rule, and so is given a copy', () => {
    const files = { 'api/pay.js': '1\n', '.qwen/rules/style.md': 'Use TABS.\n', 'CLAUDE.md': 'Be brief.\n' };
    const linked = repository({ ...files, '.claude/rules/style.md': { link: '../../.qwen/rules/style.md' } });
    const shared = repository(files, 'share rules/style --with claude,copilot --link');
    assert.deepEqual(
      [gets(linked, 'claude'), gets(shared, 'claude'), shared.has('.claude/rules/style.md')],
      [0, 1, true],
    );
  });

  it("Qwen reads the root's rules", () => {
    assert.equal(gets(repository({ 'api/pay.js': '1\n', '.qwen/rules/style.md': 'Use TABS.\n' }), 'qwen'), 1);
  });
});

describe('import, beside a look-alike', () => {
  it('renames neither of two skills that an agent finds under one name', () => {
    const files = {
      '.agents/skills/ship/SKILL.md': skillFile('ship', 'Tag it.'),
      '.cursor/skills/ship/SKILL.md': skillFile('ship', 'Publish it.'),
    };
    const project = repository(files, 'import', 'sync');
    assert.deepEqual(project.outputsWith('Publish it.'), ['.cursor/skills/ship/SKILL.md']);
  });

  it('keeps a rule scoped although another agent always has its text', () => {
    const files = {
      '.clinerules/style.md': 'Use TABS.\n',
      '.cursor/rules/style.mdc': withHeader('globs: web/**\nalwaysApply: false', 'Use TABS.'),
    };
    assert.doesNotMatch(repository(files, 'import', 'sync').expect(0, 'context cursor --text'), /TABS/);
  });
});
