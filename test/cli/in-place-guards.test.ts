import assert from 'node:assert/strict';
import { Folder, skillFile, type Content } from '../support/folder';

const TOKEN = `ghp_${'a1B2'.repeat(9)}`;
const servers = (server: object) => `${JSON.stringify({ mcpServers: { docs: server } }, null, 2)}\n`;
const managed = (files: Record<string, Content>) => {
  const folder = Folder.with(files).commit();
  folder.expect(0, 'manage');
  return folder;
};
const mirroredServer = () =>
  managed({ '.mcp.json': servers({ command: 'docs' }), '.cursor/mcp.json': servers({ command: 'docs' }) });

describe('items in place, when something goes wrong', () => {
  for (const command of ['share --all --with codex', 'import']) {
    it(`${command} copies no file of a skill that git ignores`, () => {
      const folder = Folder.with({
        '.gitignore': '.claude/skills/a/login.json\n',
        '.claude/skills/a/SKILL.md': skillFile('a'),
        '.claude/skills/a/login.json': 'MINE\n',
      }).commit();
      folder.expect(0, command);
      const tree = folder.synced().tree();
      assert.deepEqual(
        Object.keys(tree).filter((name) => tree[name].includes('MINE')),
        ['.claude/skills/a/login.json'],
      );
    });
  }

  it('does not switch off an item of the project around a submodule', () => {
    const parent = managed({ 'AGENTS.md': 'Outer.\n' }).write({ 'lib/AGENTS.md': 'Inner.\n' });
    new Folder(parent.path('lib')).commit();
    assert.equal(parent.run('disable rules/agents', { cwd: 'lib' }).code, 2);
    assert.equal(parent.read('AGENTS.md'), 'Outer.\n');
  });

  it('says why a server that gained a secret is no longer shared', () => {
    const folder = managed({ '.mcp.json': servers({ command: 'docs' }) });
    folder.expect(0, 'share --all --with codex');
    folder.write({ '.mcp.json': servers({ command: 'docs', env: { TOKEN } }) });
    assert.match(folder.expect(0, 'sync'), /mcp\/docs is taken from .* literal secret/);
    assert.deepEqual(folder.outputsWith(TOKEN), ['.mcp.json']);
  });

  it('neither mirrors a secret nor takes it out of the source', () => {
    const folder = mirroredServer().write({ '.mcp.json': servers({ command: 'docs', env: { TOKEN } }) });
    assert.match(folder.expect(1, 'sync'), /literal secret/);
    folder.run('adopt');
    assert.deepEqual(folder.outputsWith(TOKEN), ['.mcp.json']);
    assert.equal(folder.read('.cursor/mcp.json'), servers({ command: 'docs' }));
  });

  it('keeps a mirror through a typo in its source', () => {
    const folder = mirroredServer().write({ '.mcp.json': '{ "mcpServers": {' });
    assert.match(folder.expect(1, 'sync'), /^error: \.mcp\.json/m);
    folder.write({ '.mcp.json': servers({ command: 'docs-2' }) }).synced();
    assert.equal(folder.json('.cursor/mcp.json').mcpServers.docs.command, 'docs-2');
  });

  it('does not replace a mirror by a note that points at it', () => {
    const text = '- Keep commits small, and run all of the tests first.\n'.repeat(5);
    const folder = managed({ 'AGENTS.md': text, 'CLAUDE.md': text });
    folder.write({ 'AGENTS.md': 'See CLAUDE.md for the rules.\nUse the sandbox.\n' }).expect(1, 'sync');
    assert.equal(folder.read('CLAUDE.md'), text);
  });

  it('does not let go of an item while an edit of its copy is open', () => {
    const folder = managed({ '.claude/skills/a/SKILL.md': skillFile('a') });
    folder.expect(0, 'share --all --with codex');
    folder.edit('.agents/skills/a/SKILL.md', 'steps', 'work');
    assert.match(folder.expect(1, 'unmanage'), /was edited/);
    folder.expect(0, 'adopt');
    folder.expect(0, 'unmanage');
    assert.deepEqual(folder.outputsWith('the work'), ['.claude/skills/a/SKILL.md']);
  });
});

describe("import of another tool's source", () => {
  it('leaves it, unless it is named, where a fresh clone would lose a tracked file', () => {
    const files = {
      '.gitignore': '.claude/\n',
      '.ruler/ruler.toml': 'default_agents = ["claude"]\n',
      '.ruler/style.md': 'Keep each commit small.\n',
      'CLAUDE.md': '<!-- Source: .ruler/style.md -->\n\nKeep each commit small.\n',
    };
    const folder = Folder.with(files).commit();
    assert.match(folder.expect(0, 'import'), /Ruler is not imported.* in a fresh clone.*--from ruler/);
    assert.equal(folder.synced().read('CLAUDE.md'), files['CLAUDE.md']);
    const withFallback = Folder.with({ ...files, 'AGENTS.md': files['CLAUDE.md'] }).commit();
    assert.match(withFallback.expect(0, 'import'), /Git ignores what would take the place of CLAUDE\.md/);
    const named = Folder.with(files).commit();
    named.expect(0, 'import --from ruler');
    assert.ok(named.has('.ruledeck/rules/style.md'));
  });
});
