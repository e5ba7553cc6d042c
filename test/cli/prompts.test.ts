import assert from 'node:assert/strict';
import { parse as parseToml } from 'smol-toml';
import { parse } from 'yaml';
import { TARGET_IDS } from '../../src/targets/registry';
import { ALL_TARGETS, Folder, skillFile, withHeader } from '../support/folder';
import { headerIn, imported } from '../support/importing';

const headerOf = (project: Folder, file: string) => parse(project.read(file).split(/^---$/m)[1]);
const notes = (project: Folder) =>
  project
    .problems('not-expressible')
    .map(({ message }) => message)
    .join('\n');
const FIX = {
  'commands/fix.md': withHeader('description: Fix it\nargument-hint: [n]', 'Fix $1 then $2. All: $ARGUMENTS'),
};

describe('commands', () => {
  it("get each agent's placeholders", () => {
    const project = Folder.project(['claude', 'gemini', 'qwen', 'opencode', 'cursor'], FIX).synced();
    assert.match(project.read('.claude/commands/fix.md'), /Fix \$0 then \$1\. All: \$ARGUMENTS\n$/);
    assert.match(project.read('.opencode/commands/fix.md'), /Fix \$1 then \$2\. All: \$ARGUMENTS\n$/);
    assert.match(project.read('.qwen/commands/fix.md'), /All: \{\{args\}\}/);
    const { description, prompt } = parseToml(project.read('.gemini/commands/fix.toml'));
    assert.equal(description, 'Fix it');
    assert.match(String(prompt), /^Fix \$1 then \$2\. All: \{\{args\}\}\n\n.*words of: \{\{args\}\}/);
    assert.match(project.read('.cursor/commands/fix.md'), /^Fix \$1.*\n\n`\$ARGUMENTS` stands for/);
    assert.match(notes(project), /Gemini CLI and Qwen Code cannot fill in single arguments/);
  });

  it('keep text that only looks like a placeholder or a shell call', () => {
    const body = 'awk $0, \\$1, !{rm x}, @{a}, {{args}}, """ \\ \u0007 and !`date`';
    const project = Folder.project(['claude', 'gemini', 'opencode'], { 'commands/c.md': body }).synced();
    assert.match(project.read('.claude/commands/c.md'), /^awk \\\$0, \\\$1, /);
    assert.equal(
      parseToml(project.read('.gemini/commands/c.toml')).prompt,
      'awk $0, $1, !\\{rm x}, @\\{a}, {\\{args}}, """ \\ \u0007 and !{date}\n',
    );
    assert.match(notes(project), /OpenCode cannot keep \$0 as text/);
  });

  it('leave amounts of money as they are', () => {
    const project = imported({ '.claude/commands/c.md': 'Spend $50 or $5.00 on $0.\n' });
    assert.equal(project.read('.ruledeck/commands/c.md'), 'Spend $50 or $5.00 on $1.\n');
    assert.equal(project.read('.claude/commands/c.md'), 'Spend $50 or $5.00 on $0.\n');
  });

  it('become a manual skill where an agent has none, and give way to a skill of that name', () => {
    const project = Folder.project(['codex'], FIX).synced();
    assert.equal(headerOf(project, '.agents/skills/fix/SKILL.md')['disable-model-invocation'], true);
    assert.match(project.read('.agents/skills/fix/agents/openai.yaml'), /allow_implicit_invocation: false/);
    project.write({ '.ruledeck/skills/fix/SKILL.md': skillFile('fix', 'STEPS') }).synced();
    assert.deepEqual(
      ['STEPS', 'Fix $1'].map((text) => project.outputsWith(text)),
      [['.agents/skills/fix/SKILL.md'], ['.agents/skills/fix-command/SKILL.md']],
    );
  });

  it('reach no agent twice while each has a folder of its own', () => {
    const project = Folder.project(
      ALL_TARGETS.filter((id) => id !== 'agents-md'),
      FIX,
    ).synced();
    assert.deepEqual(project.problems('twice'), []);
  });

  it('take an edit back in the words of the source, from any form', () => {
    const project = Folder.project(['claude', 'gemini', 'codex'], FIX).synced();
    project.edit('.claude/commands/fix.md', 'then $1', 'then $$1 and $$2').expect(0, 'adopt');
    project
      .edit('.gemini/commands/fix.toml', 'All: {{args}}', 'Rest: {{args}}')
      .edit('.gemini/commands/fix.toml', 'Fix it', 'Mend it')
      .expect(0, 'adopt');
    project.edit('.codex/skills/fix/SKILL.md', 'Fix $1', 'Mend $$1').expect(0, 'adopt');
    assert.equal(
      project.read('.ruledeck/commands/fix.md'),
      withHeader('description: Mend it\nargument-hint: [n]', 'Mend $1 then $2 and $3. Rest: $ARGUMENTS'),
    );
    project.expect(0, 'check');
  });

  it('import as one item from the copies of several agents', () => {
    const project = imported({
      '.claude/commands/git/fix.md': withHeader(
        'description: Fix\nallowed-tools: Bash(git *)',
        'Fix $ARGUMENTS',
      ),
      '.gemini/commands/git/fix.toml': 'description = "Fix"\nprompt = "Fix {{args}}"\n',
      '.github/prompts/git-fix.prompt.md': withHeader('agent: plan', 'Fix ${input:args}'),
      '.claude/commands/first.md': 'Use $0 and $ARGUMENTS[1]\n',
    });
    assert.deepEqual(
      project.status().items.map(({ id }) => id),
      ['commands/first', 'commands/git/fix'],
    );
    assert.deepEqual(headerIn(project, 'commands/git/fix.md'), {
      description: 'Fix',
      'allowed-tools': 'Bash(git *)',
      copilot: { agent: 'plan' },
    });
    assert.equal(project.read('.ruledeck/commands/first.md'), 'Use $1 and $2\n');
  });

  it('keep their name when copies have drifted apart', () => {
    const project = imported({
      '.claude/commands/go.md': 'One way\n',
      '.gemini/commands/go.toml': 'prompt = "Another"\n',
    });
    assert.deepEqual(
      ['One way', 'Another'].map((text) => project.outputsWith(text)),
      [['.claude/commands/go.md'], ['.gemini/commands/go.toml']],
    );
  });
});

describe('subagents', () => {
  const reviewer = (header: string) => ({
    'subagents/rev.md': withHeader(`description: Reviews${header}`, 'Review.'),
  });

  it("get each agent's tools and only keys that it takes", () => {
    const project = Folder.project(
      ALL_TARGETS,
      reviewer('\ntools: [Read, Grep]\nmodel: opus\ncolor: red\ngemini: { max_turns: 5 }'),
    ).synced();
    const named = { name: 'rev', description: 'Reviews' };
    assert.deepEqual(headerOf(project, '.claude/agents/rev.md'), {
      ...named,
      tools: 'Read, Grep',
      model: 'opus',
      color: 'red',
    });
    assert.deepEqual(headerOf(project, '.gemini/agents/rev.md'), {
      ...named,
      tools: ['read_file', 'grep_search'],
      max_turns: 5,
    });
    assert.deepEqual(headerOf(project, '.cursor/agents/rev.md'), { ...named, readonly: true });
    assert.deepEqual(headerOf(project, '.opencode/agents/rev.md'), {
      description: 'Reviews',
      mode: 'subagent',
      permission: Object.fromEntries(
        'edit bash glob webfetch websearch todowrite task skill *_*'.split(' ').map((tool) => [tool, 'deny']),
      ),
    });
    assert.deepEqual(
      { ...parseToml(project.read('.codex/agents/rev.toml')) },
      { ...named, sandbox_mode: 'read-only', developer_instructions: 'Review.\n' },
    );
    assert.match(notes(project), /Gemini CLI.* cannot use the model "opus"/);
    assert.match(notes(project), /Gemini CLI.* cannot take its "color"/);
    assert.match(notes(project), /no file through which Continue/);
  });

  it('leave an absent key absent', () => {
    const project = Folder.project(TARGET_IDS, reviewer('')).synced();
    assert.ok(project.outputsWith('Review.').length >= 10);
    assert.deepEqual(
      ['tools', 'model', 'permission', 'readonly', 'sandbox'].flatMap((key) => project.outputsWith(key)),
      [],
    );
  });

  it('never gain a tool in translation without a warning', () => {
    const project = Folder.project(
      ['gemini', 'codex'],
      reviewer('\ntools: Bash(git *), NotebookEdit'),
    ).synced();
    assert.deepEqual(headerOf(project, '.gemini/agents/rev.md').tools, []);
    assert.deepEqual(
      project.problems().map(({ severity, message }) => `${severity}: ${message}`),
      [
        'warning: Codex cannot limit its tools, so it has all of them.',
        'warning: Gemini CLI cannot give it Bash(git *) and NotebookEdit.',
      ],
    );
  });

  it("take an edit of one agent's tools, and keep those that it has no name for", () => {
    const project = Folder.project(['claude', 'gemini'], reviewer('\ntools: [Read, NotebookEdit]')).synced();
    project
      .edit('.gemini/agents/rev.md', '  - "read_file"', '  - "glob"\ntemperature: 0.2')
      .expect(0, 'adopt');
    assert.deepEqual(headerIn(project, 'subagents/rev.md'), {
      description: 'Reviews',
      tools: ['NotebookEdit', 'Glob'],
      gemini: { temperature: 0.2 },
    });
  });

  it("ruler#686: someone's subagent of the same name stays, and is reported", () => {
    const project = Folder.project(['claude'], { ...reviewer(''), '.claude/agents/rev.md': 'Mine\n' });
    assert.match(project.expect(1, 'sync'), /conflict +\.claude\/agents\/rev\.md/);
    assert.equal(project.read('.claude/agents/rev.md'), 'Mine\n');
  });

  it("import keeps OpenCode's limits for the other agents", () => {
    const project = imported({
      'CLAUDE.md': 'A\n',
      '.opencode/agents/a.md': withHeader(
        'description: A\ntools: { edit: false }\npermission: { bash: { "*": deny, "git diff": allow } }',
        'Be A.',
      ),
    });
    assert.equal(
      headerOf(project, '.claude/agents/a.md').tools,
      'Read, Grep, Glob, WebFetch, WebSearch, TodoWrite, Task, Skill',
    );
  });

  it('import from every form', () => {
    const project = imported({
      '.codex/agents/a.toml':
        'name = "a"\ndescription = "A"\nmodel_reasoning_effort = "high"\ndeveloper_instructions = "Be A."\n',
      '.cursor/agents/a.md': withHeader('description: A\nmodel: fast', 'Be A.'),
      '.gemini/agents/b.md': withHeader(
        'name: b\ndescription: B\ntools: [read_file, list_directory]',
        'Be B.',
      ),
      '.claude/agents/README.md': 'About this folder\n',
    });
    assert.deepEqual(headerIn(project, 'subagents/a.md'), {
      name: 'a',
      description: 'A',
      codex: { model_reasoning_effort: 'high' },
      cursor: { model: 'fast' },
    });
    assert.equal(headerOf(project, '.claude/agents/b.md').tools, 'Read');
    assert.deepEqual(headerOf(project, '.gemini/agents/b.md').tools, ['read_file', 'list_directory']);
    assert.ok(project.has('.claude/agents/README.md'));
  });
});

describe('every kind', () => {
  const ids = { command: 'commands/x', subagent: 'subagents/x', mcp: 'mcp/x', hook: 'hooks/x' };
  for (const [kind, id] of Object.entries(ids)) {
    it(`${kind}: add, toggle, diff and undo`, () => {
      const project = Folder.project(ALL_TARGETS);
      project.expect(0, `add ${kind} x`);
      assert.match(project.expect(1, `add ${kind} x`), /already exists/);
      project.expect(0, `enable ${id}`);
      const on = project.tree();
      assert.deepEqual(project.status().items, [{ id, kind, enabled: true, state: 'synced' }]);
      project.remove(project.outputs()[0]);
      assert.match(project.expect(0, `diff ${id}`), /^\+\+\+ b\//m);
      project.synced().expect(0, `disable ${id}`);
      assert.deepEqual(project.outputs(), []);
      project.expect(0, `enable ${id}`);
      assert.deepEqual(project.tree(), on);
      project.expect(0, `disable ${id} --local`);
      assert.deepEqual(project.outputs(), []);
      project.expect(0, 'undo');
      assert.deepEqual(project.tree(), on);
    });
  }
});
