import assert from 'node:assert/strict';
import { Folder, skillFile, withHeader } from '../support/folder';

const contextOf = (folder: Folder, args: string) => JSON.parse(folder.expect(0, `context ${args} --json`));
const listed = (folder: Folder, args: string) =>
  contextOf(folder, args).entries.map(({ when, path, item }) => `${when} ${path} ${item}`);

describe('context', () => {
  const project = () =>
    Folder.project(['claude', 'codex'], {
      'rules/style.md': 'Use tabs.\n',
      'rules/sql.md': withHeader('globs: "*.sql"', 'Name each index.'),
      'rules/old.md': withHeader('enabled: false', 'Old.'),
      'skills/ship/SKILL.md': skillFile('ship'),
      'AGENTS.md': 'Written by hand.\n',
    }).synced();

  it('lists what loads, in order, for the file being worked on', () => {
    const folder = project();
    assert.deepEqual(listed(folder, 'codex db/a.sql'), [
      'start AGENTS.md null',
      'start AGENTS.md rules/style',
      'start AGENTS.md null',
      'start .agents/skills null',
      'on-demand .ruledeck/rules/sql.md rules/sql',
      'on-demand .agents/skills/ship/SKILL.md skills/ship',
    ]);
    assert.ok(listed(folder, 'claude db/a.sql').includes('on-demand .claude/rules/sql.md rules/sql'));
  });

  it('says why a rule does not arrive', () => {
    const folder = project();
    const reasons = (args: string) =>
      contextOf(folder, args).absent.map(({ item, reason }) => `${item}: ${reason}`);
    assert.deepEqual(reasons('claude a.ts'), [
      'rules/old: It is switched off for the team.',
      'rules/sql: It is for *.sql.',
    ]);
    assert.match(reasons('continue a.sql')[0], /Continue is not switched on/);
  });

  it('counts tokens, and the total follows a toggle', () => {
    const folder = Folder.project(
      ['claude'],
      { 'rules/a.md': 'hello world\n'.repeat(100) },
      'budget: 500\n',
    ).synced();
    const { tokens, most, basis } = contextOf(folder, 'claude');
    // Two words and a line end, a hundred times.
    assert.ok(tokens >= 300 && tokens < 310, String(tokens));
    assert.deepEqual([most, basis], [500, 'budget']);
    folder.write({ '.ruledeck/rules/a.md': ' internationalization'.repeat(100).trim() }).synced();
    assert.ok(contextOf(folder, 'claude').tokens < 210);
    folder.expect(0, 'disable rules/a');
    assert.equal(contextOf(folder, 'claude').tokens, 0);
  });

  it('marks duplicates in a project that has no source', () => {
    const text = 'Validate every request at the boundary.\n';
    const folder = Folder.with({ 'AGENTS.md': text, 'CLAUDE.md': `# Claude\n\n${text}` });
    assert.deepEqual(
      contextOf(folder, 'copilot').entries.map(({ duplicateOf }) => duplicateOf),
      [undefined, 'AGENTS.md'],
    );
    assert.equal(folder.has('.ruledeck'), false);
  });

  it('marks text past a limit, and leaves it out of the full text', () => {
    const folder = Folder.project(['codex'], {
      'rules/a.md': 'Some words here.\n'.repeat(2500),
      'rules/b.md': 'LAST\n',
    }).synced();
    const { entries, absent } = contextOf(folder, 'codex');
    assert.deepEqual(
      entries.map(({ cut }) => cut),
      ['partly', 'wholly'],
    );
    assert.match(absent[0].reason, /past Codex's size limit/);
    assert.doesNotMatch(folder.expect(0, 'context codex --text'), /LAST/);
  });

  it('refuses an unknown agent, and a file outside the project', () => {
    assert.match(project().expect(2, 'context claud'), /Did you mean "claude"/);
    assert.match(project().expect(2, 'context claude /elsewhere/a.ts'), /is outside/);
  });
});
