import assert from 'node:assert/strict';
import { ALL_TARGETS, Folder, skillFile, withHeader, type Content } from '../support/folder';

const asHome = ({ root }: Folder) => new Folder(root, { HOME: root, USERPROFILE: root });
const home = (targets: string[], files: Record<string, Content> = {}) =>
  asHome(Folder.project(targets, files));
const PRIVATE = {
  '.claude.json': '{ "oauthAccount": "PRIVATE", "mcpServers": { "a": { "command": "PRIVATE" } } }',
  '.claude/.credentials.json': 'PRIVATE',
  '.claude/projects/x/CLAUDE.md': 'PRIVATE',
  '.codex/auth.json': 'PRIVATE',
  'code/app/AGENTS.md': 'PRIVATE',
};

describe('--user', () => {
  it("writes each agent's user-level files, and keeps what is in them", () => {
    const folder = home(ALL_TARGETS, { 'rules/a.md': 'MINE\n', '.codex/AGENTS.md': 'By hand.\n' });
    assert.match(folder.expect(0, 'sync --user'), /no file through which Cursor could get this/);
    assert.deepEqual(folder.outputsWith('MINE'), [
      '.agents/AGENTS.md',
      '.claude/CLAUDE.md',
      '.codeium/windsurf/memories/global_rules.md',
      '.codex/AGENTS.md',
      '.config/opencode/AGENTS.md',
      '.continue/rules/a.md',
      '.copilot/copilot-instructions.md',
      '.gemini/GEMINI.md',
      '.qwen/QWEN.md',
    ]);
    folder.expect(0, '--user check');
    folder.expect(0, '--user clean');
    assert.deepEqual(
      [folder.outputs(), folder.read('.codex/AGENTS.md')],
      [['.codex/AGENTS.md'], 'By hand.\n'],
    );
  });

  it('leaves an edit alone, adopts it and undoes that', () => {
    const folder = home(['claude', 'copilot'], { 'rules/a.md': withHeader('globs: "*.ts"', 'One.') });
    folder.expect(0, '--user sync');
    assert.match(
      folder.edit('.copilot/instructions/a.instructions.md', 'One', 'Two').expect(1, '--user sync'),
      /"ruledeck --user adopt"/,
    );
    folder.expect(0, '--user adopt');
    assert.match(folder.read('.claude/rules/a.md'), /Two/);
    folder.expect(0, '--user undo');
    assert.match(folder.read('.claude/rules/a.md'), /One/);
  });

  it('gives an agent without scoping the text, since an index line could not lead home', () => {
    const folder = home(['codex'], { 'rules/a.md': withHeader('globs: "*.ts"\nfallback: index', 'SCOPED') });
    folder.expect(0, '--user sync');
    assert.match(folder.read('.codex/AGENTS.md'), /files that match `\*\.ts`, follow this:\n\nSCOPED/);
  });

  it('imports, and neither takes nor touches credentials, history or projects', () => {
    const folder = asHome(
      Folder.with({
        ...PRIVATE,
        '.claude/CLAUDE.md': 'Answer briefly.\n',
        '.codex/AGENTS.md': 'Answer briefly.\n',
        '.codex/config.toml': '# mine\nmodel = "x"\n\n[mcp_servers.docs]\ncommand = "docs"\n',
        '.config/opencode/commands/fix.md': withHeader('description: Fix', 'Fix $ARGUMENTS'),
        '.claude/skills/ship/SKILL.md': skillFile('ship'),
        '.claude/rules/leak.md': { link: '../.credentials.json' },
      }),
    );
    const before = folder.tree();
    assert.match(folder.expect(0, '--user import'), /leak\.md.*credentials/);
    folder.expect(0, '--user sync');
    const { items } = JSON.parse(folder.run('--user status --json').stdout);
    assert.deepEqual(
      items.map(({ id }) => id.replace(/^rules\/.*/, 'rule')),
      ['commands/fix', 'mcp/docs', 'rule', 'skills/ship'],
    );
    assert.equal(folder.read('.codex/AGENTS.md').match(/Answer briefly/g)?.length, 1);
    assert.deepEqual(folder.outputsWith('PRIVATE'), Object.keys(PRIVATE).sort());
    assert.doesNotMatch(
      JSON.stringify([folder.tree('.ruledeck'), folder.tree('.ruledeck/.local')]),
      /PRIVATE/,
    );
    for (const step of ['undo', 'undo']) folder.expect(0, ['--user', step]);
    assert.deepEqual(folder.tree(), before);
  });

  it('is not the source of the projects below it, and counts in their context', () => {
    const folder = asHome(
      Folder.with({ '.claude/settings.json': '{}', 'code/app/CLAUDE.md': 'Keep every answer short.\n' }),
    );
    folder.expect(0, '--user init');
    folder.write({ '.ruledeck/rules/a.md': 'Keep every answer short.\n' }).expect(0, '--user sync');
    assert.match(folder.expect(2, '-C code/app sync'), /There is no \.ruledeck/);
    const { entries, tokens } = JSON.parse(folder.expect(0, '-C code/app context claude --json'));
    assert.deepEqual(
      entries.map(({ path, duplicateOf }) => [path, duplicateOf]),
      [
        ['~/.claude/CLAUDE.md', undefined],
        ['CLAUDE.md', '~/.claude/CLAUDE.md'],
      ],
    );
    assert.equal(tokens, entries[0].tokens + entries[1].tokens);
  });

  it('a project in the home folder stays a project', () => {
    const folder = home(['codex'], { 'rules/a.md': 'A\n' }).synced();
    assert.match(folder.expect(2, '--user sync'), /in use as the source of a project/);
    assert.deepEqual(folder.synced().outputs(), ['AGENTS.md']);
  });

  it('warns when a variable moves an agent elsewhere', () => {
    const { output } = home(['codex'], { 'rules/a.md': 'A\n' }).run('--user sync', {
      env: { CODEX_HOME: '/elsewhere' },
    });
    assert.match(output, /CODEX_HOME makes Codex look in \/elsewhere/);
  });
});
