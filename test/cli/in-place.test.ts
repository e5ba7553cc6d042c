import assert from 'node:assert/strict';
import { Folder, occurrences, skillFile, withHeader, type Content } from '../support/folder';

const json = (value: unknown) => `${JSON.stringify(value, null, 2)}\n`;
const repository = (files: Record<string, Content>) => Folder.with(files).commit();
const managed = (files: Record<string, Content>) => {
  const folder = repository(files);
  folder.expect(0, 'manage');
  return folder.commit();
};
const outside = (folder: Folder) =>
  Object.fromEntries(Object.entries(folder.tree()).filter(([name]) => !name.startsWith('.ruledeck/')));
const scanOf = (folder: Folder, flags = '') => JSON.parse(folder.run(`scan --json${flags}`).stdout);
const itemOf = (folder: Folder, id: string) => scanOf(folder).items.find((item) => item.id === id);
const gets = (folder: Folder, words: string, marker: string) =>
  occurrences(folder.expect(0, `context ${words} --text`), marker);
const cloneOf = (folder: Folder) => {
  const clone = Folder.with();
  clone.git('clone', '-q', folder.commit().root, '.');
  return clone;
};
const recordOf = (folder: Folder) =>
  /^inPlace:\n((?: .*\n)*)/m.exec(folder.read('.ruledeck/config.yaml'))?.[1];
const hook = (handler: object) =>
  json({ hooks: { PreToolUse: [{ matcher: 'Bash', hooks: [{ type: 'command', ...handler }] }] } });

const MIXED = {
  'AGENTS.md': 'Keep commits small. ROOT\n',
  'CLAUDE.md': '@AGENTS.md\n',
  'api/AGENTS.md': 'Count in cents. API\n',
  'api/pay.js': '1\n',
  '.cursor/rules/sql.mdc': withHeader('globs: "**/*.sql"\nalwaysApply: false', 'Name each constraint. SQL'),
  '.cursor/rules/README.mdc': 'What is in this folder.\n',
  '.claude/skills/ship/SKILL.md': skillFile('ship', 'Tag it. SHIP'),
  '.claude/skills/ship/run.sh': { text: 'echo\n', mode: 0o755 },
  '.claude/commands/fix.md': 'Fix $ARGUMENTS. FIX\n',
  '.mcp.json': json({ mcpServers: { docs: { command: 'docs-server' } } }),
};

describe('scan', () => {
  it('lists every item with its paths and who gets it, and writes nothing', () => {
    const folder = repository(MIXED);
    const before = folder.tree();
    const { items, problems } = scanOf(folder);
    assert.deepEqual(
      items.map(({ id, agents }) => `${id}: ${Object.values(agents).join(' ')}`),
      [
        'commands/fix: once none none once',
        'mcp/docs: once none none once',
        'rules/agents: once once once twice',
        'rules/api/agents: none once once once',
        'rules/sql: none none once none',
        'skills/ship: once none once once',
      ],
    );
    assert.deepEqual(Object.keys(items[0].agents), ['claude', 'codex', 'cursor', 'copilot']);
    assert.deepEqual(items[2].paths, ['AGENTS.md', 'CLAUDE.md']);
    assert.equal(problems.filter(({ code }) => code === 'gap').length, 3);
    assert.deepEqual(folder.tree(), before);
    assert.ok(!folder.has('.ruledeck'));
  });

  it('takes equal copies, links and shims for one item, and copies that differ for two', () => {
    const folder = repository({
      '.agents/skills/a/SKILL.md': skillFile('a'),
      '.claude/skills/a': { link: '../../.agents/skills/a' },
      '.cursor/skills/a/SKILL.md': skillFile('a').trimEnd(),
      '.claude/skills/b/SKILL.md': skillFile('b', 'One way.'),
      '.github/skills/b/SKILL.md': skillFile('b', 'Another way.'),
      '.claude/rules/ui.md': 'Use the theme.\n',
      '.cursor/rules/ui.mdc': withHeader('alwaysApply: true', '@.claude/rules/ui.md'),
    });
    const { items, problems } = scanOf(folder);
    assert.deepEqual(
      items.map(({ id, paths }) => `${id} ${paths.length}`),
      ['rules/ui 2', 'skills/a 3', 'skills/b 1', 'skills/b-copilot 1'],
    );
    assert.equal(items[0].agents.cursor, 'pointer');
    assert.equal(problems.filter(({ code }) => code === 'drifted-copy').length, 1);
  });

  it('names the tool that writes an item, and notices a script of the repository', () => {
    const folder = repository({
      'AGENTS.md': 'Ours.\n\n<!-- BEGIN:kit-rules -->\nTheirs.\n<!-- END:kit-rules -->\n',
      'GEMINI.md': 'Ours.\n',
      'package.json': json({ scripts: { prepare: 'cp AGENTS.md GEMINI.md' } }),
      '.agents/skills/pdf/SKILL.md': skillFile('pdf'),
      'skills-lock.json': json({ skills: { pdf: {} } }),
    });
    const { items, problems } = scanOf(folder);
    assert.deepEqual(
      items.map(({ id, owner }) => [id, owner]),
      [
        ['rules/agents', undefined],
        ['rules/kit-rules', 'kit-rules'],
        ['skills/pdf', 'npx skills'],
      ],
    );
    assert.equal(problems.find(({ code }) => code === 'own-script').file, 'package.json');
    folder.expect(0, 'manage');
    assert.match(folder.expect(1, 'disable skills/pdf'), /written by npx skills/);
    folder.edit('AGENTS.md', 'Ours.', 'Ours, anew.').synced();
    assert.equal(folder.read('GEMINI.md'), 'Ours.\n');
  });
});

describe('manage and unmanage', () => {
  it('changes nothing outside the source folder, and records paths and globs under version 2', () => {
    const folder = repository(MIXED);
    const before = outside(folder);
    folder.expect(0, 'manage');
    assert.deepEqual(outside(folder.synced()), before);
    assert.match(
      folder.read('.ruledeck/config.yaml'),
      /^version: 2\n[^]*^targets: \[claude, codex, cursor\]/m,
    );
    assert.equal(
      recordOf(folder),
      ['.claude/commands/*', '.claude/skills/*', '.cursor/rules/*', '.mcp.json', 'AGENTS.md', 'api/AGENTS.md']
        .map((pattern) => `  ${pattern}: []\n`)
        .join(''),
    );
    assert.deepEqual(folder.problems(), []);
    assert.match(folder.expect(0, 'manage'), /nothing new/);
    cloneOf(folder).expect(0, 'check');
  });

  it('switches on no agent that would make the next sync write', () => {
    const folder = Folder.project(['codex'], { 'rules/a.md': 'A\n', '.cursor/rules/b.mdc': 'B\n' }).synced();
    const before = outside(folder);
    folder.expect(0, 'manage');
    assert.deepEqual(outside(folder.synced()), before);
  });

  it('leaves what git ignores, and so writes no glob that would take it in', () => {
    const folder = managed({
      '.gitignore': '.claude/skills/mine\n',
      '.claude/skills/mine/SKILL.md': skillFile('mine'),
      '.claude/skills/ours/SKILL.md': skillFile('ours'),
    });
    assert.equal(recordOf(folder), '  .claude/skills/ours: []\n');
    folder.expect(0, 'share --all --with codex');
    assert.deepEqual([folder.has('.agents/skills/ours'), folder.has('.agents/skills/mine')], [true, false]);
  });

  it('lets go of one item or of all, and removes only what share added', () => {
    const folder = managed({ ...MIXED, '.claude/skills/test/SKILL.md': skillFile('test') });
    const before = outside(folder);
    folder.expect(0, 'share --all');
    folder.expect(0, 'unmanage .claude/skills/ship');
    assert.deepEqual([folder.has('.agents/skills/test'), folder.has('.agents/skills/ship')], [true, false]);
    folder.expect(0, 'disable rules/sql');
    folder.expect(0, 'unmanage');
    assert.deepEqual(outside(folder), before);
    assert.match(folder.read('.ruledeck/config.yaml'), /^version: 1\n(?![^]*inPlace)/);
  });

  it("stops at a repository's boundary", () => {
    const parent = Folder.project(['claude'], {
      'rules/a.md': 'A\n',
      'lib/CLAUDE.md': 'Of the library.\n',
    }).synced();
    new Folder(parent.path('lib')).commit();
    assert.equal(parent.run('clean', { cwd: 'lib' }).code, 2);
    assert.equal(parent.run('manage', { cwd: 'lib' }).code, 0);
    assert.ok(parent.has('lib/.ruledeck/config.yaml') && parent.has('.claude/CLAUDE.md'));
    assert.doesNotMatch(parent.read('.ruledeck/config.yaml'), /inPlace/);
  });

  it('says where a record is wrong', () => {
    const folder = managed({ 'AGENTS.md': 'A\n' });
    const config = folder.read('.ruledeck/config.yaml');
    const errorWith = (from: string, to: string) =>
      folder.write({ '.ruledeck/config.yaml': config.replace(from, to) }).expect(2, 'sync');
    assert.match(errorWith('AGENTS.md: []', 'AGENTS.md: [gemeni]'), /config\.yaml:\d+: .*"gemini"/);
    assert.match(errorWith('AGENTS.md: []', '../AGENTS.md: []'), /no path inside the workspace/);
    assert.match(errorWith('version: 2', 'version: 1'), /"inPlace" needs "version: 2"/);
  });

  it('works on the home folder with --user, and never walks it', () => {
    const { root } = Folder.with({
      '.claude/CLAUDE.md': 'Be brief. MINE\n',
      '.claude/skills/a/SKILL.md': skillFile('a'),
      '.codex/config.toml': '\n',
      'code/app/AGENTS.md': 'Of a project.\n',
    });
    const home = new Folder(root, { HOME: root, USERPROFILE: root });
    const before = outside(home);
    assert.deepEqual(
      scanOf(home, ' --user').items.map(({ id }) => id),
      ['rules/claude', 'skills/a'],
    );
    home.expect(0, 'manage --user');
    assert.deepEqual(outside(home), before);
    home.expect(0, 'share --all --user');
    assert.deepEqual(home.outputsWith('MINE'), ['.claude/CLAUDE.md', '.codex/AGENTS.md']);
    home.expect(0, 'disable skills/a --user');
    assert.ok(!home.has('.claude/skills/a') && !home.has('.agents/skills/a'));
    home.expect(0, 'unmanage --user');
    assert.deepEqual(outside(home), before);
  });
});

describe('share', () => {
  it('gives each agent each item once, removes no line, and passes check in a clone', () => {
    const folder = managed(MIXED);
    const before = folder.tree();
    assert.match(folder.expect(0, 'share --all --dry-run'), /Files: 1 changed, 0 removed, \d+ added/);
    assert.deepEqual(folder.tree(), before);
    folder.expect(0, 'share --all');
    assert.doesNotMatch(folder.git('diff', '--', ':!.ruledeck'), /^-(?!--)/m);
    const lacks = scanOf(folder).items.flatMap(({ id, agents }) =>
      ['claude', 'codex', 'cursor']
        .filter((agent) => agents[agent] !== 'once')
        .map((agent) => `${id} ${agent} ${agents[agent]}`),
    );
    assert.deepEqual(lacks, ['rules/sql codex pointer']);
    assert.equal(folder.tree()['api/CLAUDE.md'], '-> AGENTS.md');
    assert.equal(gets(folder, 'copilot api/pay.js', 'API'), 1);
    assert.match(folder.expect(0, 'sync'), /Everything is in sync/);
    cloneOf(folder).expect(0, 'check');
    folder.git('reset', '-q', 'HEAD~');
    folder.expect(0, 'undo');
    assert.deepEqual(folder.tree(), before);
  });

  it('shares a new skill under a recorded glob with no edit of the config', () => {
    const folder = managed({ '.claude/skills/a/SKILL.md': skillFile('a') });
    folder.expect(0, 'share --all --with codex');
    assert.equal(recordOf(folder), '  .claude/skills/*: [codex]\n');
    folder.write({ '.claude/skills/b/SKILL.md': skillFile('b') }).synced();
    assert.equal(folder.read('.agents/skills/b/SKILL.md'), skillFile('b'));
    folder.remove('.claude/skills/a').synced();
    assert.ok(!folder.has('.agents/skills/a'));
  });

  it("follows the repository's habit, unless told to link or to copy", () => {
    const plain = { '.agents/skills/a/SKILL.md': skillFile('a') };
    const linking = {
      ...plain,
      '.agents/skills/b/SKILL.md': skillFile('b'),
      '.claude/skills/b': { link: '../../.agents/skills/b' },
    };
    const isLinked = (files: Record<string, Content>, flag = '') => {
      const folder = repository(files);
      folder.expect(0, `share skills/a --with claude${flag}`);
      return folder.tree()['.claude/skills/a'] === '-> ../../.agents/skills/a';
    };
    assert.deepEqual(
      [isLinked(plain), isLinked(plain, ' --link'), isLinked(linking), isLinked(linking, ' --copy')],
      [false, true, true, false],
    );
  });

  it('links a main file where a copy would double it, and puts the index into the real file', () => {
    const folder = managed({
      'CLAUDE.md': 'Be brief. MAIN\n',
      '.claude/rules/sql.md': withHeader('paths: ["**/*.sql"]', 'Lower case.'),
    });
    folder.expect(0, 'share --all --with codex');
    assert.equal(folder.tree()['AGENTS.md'], '-> CLAUDE.md');
    assert.match(folder.read('CLAUDE.md'), /^Be brief\. MAIN\n[^]*read `\.claude\/rules\/sql\.md`/);
    assert.deepEqual([gets(folder, 'codex', 'MAIN'), gets(folder, 'copilot', 'MAIN')], [1, 1]);
    cloneOf(folder).expect(0, 'check');
  });

  it("keeps Claude Code's fallback to AGENTS.md", () => {
    const folder = managed({
      'AGENTS.md': 'Be brief. MAIN\n',
      '.cursor/rules/tabs.mdc': withHeader('alwaysApply: true', 'Use tabs. TABS'),
    });
    folder.expect(0, 'share --all --with claude');
    assert.deepEqual([gets(folder, 'claude', 'MAIN'), gets(folder, 'claude', 'TABS')], [1, 1]);
  });

  it("passes over what is one agent's own or would do harm, and says why", () => {
    const folder = managed({
      'AGENTS.md': 'Be brief.\n',
      '.opencode/agents/nightly.md': withHeader('description: Runs at night\nmode: primary', 'NIGHT'),
      '.github/instructions/review.instructions.md': withHeader(
        'applyTo: "**"\nexcludeAgent: coding-agent',
        'REVIEW',
      ),
      '.claude/settings.json': hook({ command: 'node $CLAUDE_PROJECT_DIR/gate.js' }),
      '.mcp.json': json({ mcpServers: { db: { command: 'db', env: { TOKEN: `ghp_${'a1B2'.repeat(9)}` } } } }),
      '.claude/CLAUDE.md': Array.from(
        { length: 900 },
        (_, n) => `- Weigh crate ${n} before it leaves the bay.`,
      ).join('\n'),
    });
    const said = folder.expect(0, 'share --all --with codex');
    for (const reason of [
      /primary agent/,
      /code review only/,
      /CLAUDE_PROJECT_DIR/,
      /literal secret/,
      /size limit/,
    ]) {
      assert.match(said, reason);
    }
    assert.equal(folder.git('status', '--short', '--', ':!.ruledeck'), '');
    assert.match(folder.expect(1, 'share mcp/db --with codex'), /literal secret/);
    folder.expect(0, 'share subagents/nightly --with claude');
    assert.deepEqual(folder.outputsWith('NIGHT'), [
      '.claude/agents/nightly.md',
      '.opencode/agents/nightly.md',
    ]);
  });

  it('leaves a main file to an agent that is told to read it, and wakes no file that nobody reads', () => {
    const folder = managed({
      'AGENTS.md': 'The whole policy.\n',
      'CLAUDE.md': 'Plan first.\nRun the hooks.\nAsk before a push.\nFor the policy, read AGENTS.md.\n',
      '.cursor/rules/draft.md': withHeader('alwaysApply: true', 'Cursor reads only .mdc files.'),
    });
    assert.match(folder.expect(0, 'share --all'), /No agent in use reads it[^]*Nothing was shared/);
    assert.equal(itemOf(folder, 'rules/agents').agents.claude, 'pointer');
  });

  it("keeps a skill's links working in its copy, and takes an edit of the copy back", () => {
    const source = '.claude/skills/a/SKILL.md';
    const folder = managed({
      [source]: skillFile('a', 'See [style](../../style.md).\n\nOld step.'),
      '.claude/style.md': 'S\n',
    });
    folder.expect(0, 'share --all --with codex');
    assert.match(folder.read('.agents/skills/a/SKILL.md'), /\(\.\.\/\.\.\/\.\.\/\.claude\/style\.md\)/);
    folder.edit('.agents/skills/a/SKILL.md', 'Old step', 'New step').expect(0, 'adopt');
    assert.equal(folder.read(source), skillFile('a', 'See [style](../../style.md).\n\nNew step.'));
    folder.expect(0, 'check');
  });

  it('takes edits of a shared rule and server back in the dialect of their source', () => {
    const folder = managed(MIXED);
    folder.expect(0, 'share --all');
    folder.edit('.claude/rules/sql.md', 'each', 'every').edit('.codex/config.toml', 'docs-server', 'docs-2');
    folder.expect(0, 'adopt');
    assert.equal(
      folder.read('.cursor/rules/sql.mdc'),
      MIXED['.cursor/rules/sql.mdc'].replace('each', 'every'),
    );
    assert.equal(folder.read('.mcp.json'), MIXED['.mcp.json'].replace('docs-server', 'docs-2'));
    folder.expect(0, 'check');
  });

  it('keeps the last outputs while a shared settings file is broken', () => {
    const folder = managed({ '.mcp.json': MIXED['.mcp.json'] });
    folder.expect(0, 'share --all --with codex');
    assert.match(folder.edit('.mcp.json', '}', '').expect(1, 'sync'), /^error: \.mcp\.json/m);
    assert.match(folder.read('.codex/config.toml'), /docs-server/);
  });

  it('keeps what a new agent reads already where it is', () => {
    const folder = managed({ '.claude/skills/a/SKILL.md': skillFile('a'), 'CLAUDE.md': 'Be brief.\n' });
    folder.expect(0, 'share skills/a --with codex');
    folder.expect(0, 'share rules/claude --with gemini');
    assert.ok(folder.has('.agents/skills/a') && !folder.has('.codex/skills'));
    assert.match(recordOf(folder), /skills\/a: \[codex, gemini\]/);
  });

  it('names a file that it cannot read', () => {
    const folder = repository({ '.mcp.json': '{ "mcpServers": ' });
    assert.match(folder.expect(0, 'share --all --with codex'), /^warning: \.mcp\.json/m);
  });

  it('says once that an ignored output is local, and check does not miss it in a clone', () => {
    const folder = managed({ '.gitignore': '.claude/\n', '.agents/skills/a/SKILL.md': skillFile('a') });
    assert.match(folder.expect(0, 'share --all --with claude'), /teammates get that only by running/);
    assert.doesNotMatch(folder.expect(0, 'sync'), /ignore/);
    const clone = cloneOf(folder);
    clone.expect(0, 'check');
    assert.ok(clone.synced().has('.claude/skills/a/SKILL.md'));
  });
});

describe('mirrors', () => {
  const RULE = '.claude/rules/style.md';
  const MIRROR = '.cursor/rules/style.mdc';
  const mirrorWith = (text: string) =>
    `---\r\nalwaysApply:   true\r\n---\r\n${text.replaceAll('\n', '\r\n')}`;
  const mirrored = () =>
    managed({ [RULE]: 'One.\nTwo.\nThree.\n', [MIRROR]: mirrorWith('One.\nTwo.\nThree.') });

  it('follow the source under their own header and line ends, and outlive clean', () => {
    const folder = mirrored().edit(RULE, 'One', 'First');
    assert.equal(folder.stateOf(MIRROR), 'stale');
    folder.expect(1, 'check');
    assert.equal(folder.synced().read(MIRROR), mirrorWith('First.\nTwo.\nThree.'));
    folder.expect(0, 'clean');
    assert.ok(folder.has(MIRROR));
  });

  it('are never overwritten once edited, and merge with a changed source', () => {
    const folder = mirrored().edit(MIRROR, 'Three', 'Third');
    assert.equal(folder.stateOf(MIRROR), 'edited');
    assert.match(folder.expect(0, `diff ${MIRROR}`), /Third/);
    folder.edit(RULE, 'One', 'First').expect(1, 'sync');
    folder.expect(0, 'adopt');
    assert.deepEqual(
      [folder.read(RULE), folder.read(MIRROR)],
      ['First.\nTwo.\nThird.\n', mirrorWith('First.\nTwo.\nThird.')],
    );
  });

  it("cover a skill's files, a main file with another tool's block, and a server", () => {
    const block = '\n<!-- kit:start -->\nKit.\n<!-- kit:end -->\n';
    const servers = json({ mcpServers: { docs: { command: 'old-docs' } } });
    const folder = managed({
      '.agents/skills/a/SKILL.md': skillFile('a'),
      '.agents/skills/a/old.md': 'Old.\n',
      '.claude/skills/a/SKILL.md': skillFile('a'),
      '.claude/skills/a/old.md': 'Old.\n',
      'AGENTS.md': 'Be brief.\n',
      'GEMINI.md': `Be brief.\n${block}`,
      '.mcp.json': servers,
      '.cursor/mcp.json': servers,
    });
    folder.edit('.agents/skills/a/SKILL.md', 'Use for', 'Good for').remove('.agents/skills/a/old.md');
    folder.write({ '.agents/skills/a/new.sh': { text: 'echo\n', mode: 0o755 }, 'AGENTS.md': 'Be kind.\n' });
    const tree = folder.edit('.mcp.json', 'old-docs', 'new-docs').synced().tree();
    assert.equal(tree['.claude/skills/a/SKILL.md'], tree['.agents/skills/a/SKILL.md']);
    assert.deepEqual(
      [tree['.claude/skills/a/new.sh'], tree['.claude/skills/a/old.md']],
      [tree['.agents/skills/a/new.sh'], undefined],
    );
    assert.equal(folder.read('GEMINI.md'), `Be kind.\n${block}`);
    assert.equal(folder.json('.cursor/mcp.json').mcpServers.docs.command, 'new-docs');
    folder.edit('.cursor/mcp.json', 'new-docs', 'best-docs').expect(0, 'adopt');
    assert.equal(folder.json('.mcp.json').mcpServers.docs.command, 'best-docs');
  });

  it('come from merging copies that have drifted', () => {
    const folder = managed({
      [RULE]: 'One.\nTwo.\n',
      [MIRROR]: withHeader('alwaysApply: true', 'One.\nThree.'),
    });
    assert.match(folder.expect(0, 'diff rules/style'), /Three/);
    folder.expect(0, 'merge rules/style');
    assert.equal(folder.read(MIRROR), withHeader('alwaysApply: true', folder.read(RULE).trim()));
    assert.match(folder.read(RULE), /Two[^]*Three/);
    assert.deepEqual(itemOf(folder, 'rules/style').paths, [RULE, MIRROR]);
  });
});

describe('items in place among the other commands', () => {
  it('follow a profile, and come back with it', () => {
    const folder = managed(MIXED);
    const before = outside(folder);
    folder.edit('.ruledeck/config.yaml', /^inPlace:/m, 'profiles:\n  lean:\n    disable: [skills]\ninPlace:');
    folder.expect(0, 'profile use lean');
    assert.deepEqual(folder.outputsWith('SHIP'), []);
    assert.ok(folder.has('.ruledeck/off/.claude/skills/ship/run.sh'));
    folder.expect(0, 'profile use none');
    assert.deepEqual(outside(folder), before);
  });

  it('are not hidden, once back, by the outputs of a central rule', () => {
    const folder = managed({ 'AGENTS.md': 'MAIN\n', '.claude/settings.json': '{}\n' });
    const before = outside(folder.write({ '.ruledeck/rules/x.md': 'CENTRAL\n' }).synced());
    folder.expect(0, 'disable rules/agents');
    assert.deepEqual([gets(folder, 'claude', 'MAIN'), gets(folder, 'claude', 'CENTRAL')], [0, 1]);
    folder.expect(0, 'enable rules/agents');
    assert.deepEqual(outside(folder), before);
    assert.equal(gets(folder, 'claude', 'MAIN'), 1);
  });

  it('are listed and switched off even where no other agent has words for them', () => {
    const token = `ghp_${'a1B2'.repeat(9)}`;
    const folder = managed({
      '.vscode/mcp.json': json({ servers: { db: { command: 'db', env: { KEY: '${input:key}' } } } }),
      '.cursor/hooks.json': json({ version: 1, hooks: { afterFileEdit: [{ command: './format.sh' }] } }),
      '.claude/settings.json': hook({ command: `${token} ping` }),
    });
    const before = outside(folder);
    assert.deepEqual(
      scanOf(folder).items.map(({ id }) => id),
      ['hooks/afterFileEdit', 'hooks/pretooluse', 'mcp/db'],
    );
    assert.doesNotMatch(folder.expect(0, 'status'), /a1b2/i);
    assert.match(folder.expect(0, 'share --all'), /Nothing was shared/);
    folder.expect(0, 'disable hooks/afterFileEdit mcp/db');
    assert.deepEqual([...folder.outputsWith('format.sh'), ...folder.outputsWith('input:key')], []);
    folder.expect(0, 'enable hooks mcp');
    assert.deepEqual(outside(folder), before);
  });

  it('are linted once, and named by context', () => {
    const folder = managed({ 'AGENTS.md': 'See [the guide](docs/gone.md).\n', 'a.js': '1\n' });
    assert.equal(occurrences(folder.run('lint').output, 'docs/gone.md'), 1);
    assert.equal(JSON.parse(folder.run('context codex --json').stdout).entries[0].item, 'rules/agents');
  });

  it('are not linted against their own mirrors, nor where another tool writes them', () => {
    const text = Array.from(
      { length: 12 },
      (_, n) => `- Weigh crate ${n} before bay ${n * 7} closes.\n`,
    ).join('');
    const folder = repository({
      'AGENTS.md': text,
      'CLAUDE.md': text,
      '.cursor/mcp.json': '{}\n',
      '.agents/skills/pdf/SKILL.md': skillFile('pdf', 'See [the guide](gone.md).'),
      'skills-lock.json': json({ skills: { pdf: {} } }),
    });
    assert.match(folder.run('lint').output, /^(?=[^]*near-duplicate)(?=[^]*gone\.md)/);
    folder.expect(0, 'manage');
    assert.match(folder.expect(0, 'lint'), /No problems found/);
  });

  it('let context start in a subfolder, or in a fresh clone', () => {
    const folder = repository({ ...MIXED, '.gitignore': 'CLAUDE.local.md\n', 'CLAUDE.local.md': 'MINE\n' });
    assert.deepEqual(
      [
        gets(folder, 'codex', 'API'),
        gets(folder, 'codex --cwd api', 'API'),
        gets(folder, 'cline --cwd api', 'ROOT'),
      ],
      [0, 1, 0],
    );
    assert.deepEqual([gets(folder, 'claude', 'MINE'), gets(folder, 'claude --clone', 'MINE')], [1, 0]);
    assert.match(folder.expect(2, 'context codex --cwd api/pay.js'), /not a folder/);
  });
});
