import assert from 'node:assert/strict';
import { parse } from 'yaml';
import { Folder, occurrences, skillFile, withHeader } from '../support/folder';
import { headerIn, imported, sourceWith } from '../support/importing';

const MAIN = '# Project\n\nRun the whole test suite before you push.';
const STYLE = '# Style\n\nPrefer small pure functions to classes.';

/** Every file of the peer's source must still be there. */
function fromPeer(source, generated = {}) {
  const project = imported({ ...source, ...generated });
  const before = Folder.with(source).tree();
  const after = project.tree();
  for (const name of Object.keys(before)) assert.equal(after[name], before[name], name);
  return project;
}
const ids = (project: Folder) => project.status().items.map(({ id }) => id);
const targets = (project: Folder) => parse(project.read('.ruledeck/config.yaml')).targets;

describe("import of other tools' sources", () => {
  const rulesync = {
    'rulesync.jsonc': '{ // ours\n "targets": { "claudecode": {}, "cursor": {}, "takt": {} }, }',
    '.rulesync/rules/overview.md': withHeader('root: true\ntargets: ["*"]\nglobs: ["**/*"]', MAIN),
    '.rulesync/rules/style.md': withHeader(
      'targets: [cursor]\ndescription: When writing code\ncursor:\n  alwaysApply: false\n  weight: 2',
      STYLE,
    ),
    '.rulesync/rules/api.md': withHeader('agentsmd:\n  subprojectPath: api', 'API'),
    '.rulesync/rules/me.md': withHeader('localRoot: true', 'PERSONAL'),
    '.rulesync/rules/.curated/api.md': withHeader('description: x', 'DOWNLOADED'),
    '.rulesync/skills/s/SKILL.md': skillFile('s', 'STEPS', 'targets: ["*"]\nclaudecode:\n  model: opus'),
  };
  const preamble =
    'Please also reference the following rules as needed.\n\nrules[1]:\n  - path: @.claude/memories/style.md\n    description: When writing code\n\n';

  it('rulesync, in preference to what it generated', () => {
    const project = fromPeer(rulesync, {
      'CLAUDE.md': `${preamble}${MAIN}\n`,
      '.claude/skills/s/SKILL.md': skillFile('s', 'STEPS', 'model: opus'),
    });
    assert.deepEqual(
      [ids(project), targets(project)],
      [
        ['rules/api', 'rules/overview', 'rules/style', 'skills/s'],
        ['claude', 'cursor'],
      ],
    );
    assert.deepEqual(headerIn(project, 'rules/style.md'), {
      description: 'When writing code',
      activation: 'auto',
      targets: ['cursor'],
      cursor: { weight: 2 },
    });
    assert.deepEqual(
      [headerIn(project, 'rules/api.md'), headerIn(project, 'rules/overview.md')],
      [{ dir: 'api' }, { priority: 'high' }],
    );
    assert.deepEqual(headerIn(project, 'skills/s/SKILL.md'), {
      name: 's',
      description: 'Use for s',
      claude: { model: 'opus' },
    });
    assert.deepEqual(
      [sourceWith(project, 'PERSONAL'), sourceWith(project, 'DOWNLOADED'), project.has('CLAUDE.md')],
      [[], [], false],
    );
  });

  it('what someone added to a generated file is kept, once', () => {
    const project = fromPeer(rulesync, { 'CLAUDE.md': `${preamble}${MAIN}\n\n## Deploys\n\nBY_HAND\n` });
    assert.match(project.read('.ruledeck/rules/claude-additions.md'), /---\n\n## Deploys\n\nBY_HAND\n$/);
    assert.equal(occurrences(project.read('.claude/CLAUDE.md'), 'whole test suite'), 1);
  });

  it('hand-written files lose nothing to a source that shares some of their words', () => {
    const shared = 'Always use pnpm for installs.';
    const own = [
      '# Rules',
      '## NEVER PUSH TO MAIN',
      '## Other',
      '<!-- do not edit billing -->',
      'description: keep it short',
      '@docs/style.md',
    ];
    const project = fromPeer(
      {
        '.rulesync/rules/a.md': withHeader('root: true', shared),
        '.rulesync/rules/py.md': withHeader('targets: [cursor]\nglobs: ["*.py"]', 'Never commit secrets.'),
      },
      {
        'CLAUDE.md': [shared, ...own, 'Never commit secrets.'].join('\n\n'),
        'api/CLAUDE.md': `## Not here\n\n${shared}\n`,
        '.cursor/rules/gen.mdc': withHeader('globs: gen/**', '# DO NOT EDIT generated files'),
      },
    );
    assert.deepEqual(
      [shared, ...own.slice(0, -1), 'docs/style.md', 'secrets'].map((line) =>
        occurrences(project.read('.claude/CLAUDE.md'), line),
      ),
      Array(8).fill(1),
    );
    assert.deepEqual(
      [sourceWith(project, `Not here\n\n${shared}`), sourceWith(project, 'DO NOT EDIT')],
      [[], ['rules/gen.md']],
    );
    assert.equal(project.read('api/CLAUDE.md'), `## Not here\n\n${shared}\n`);
  });

  it('an item that was edited or deleted since is not imported again', () => {
    const project = fromPeer(rulesync)
      .edit('.ruledeck/rules/overview.md', 'push', 'merge')
      .remove('.ruledeck/rules/api.md')
      .synced();
    assert.match(project.expect(0, 'import'), /nothing new/);
  });

  it('Ruler, with a hand-written AGENTS.md and a nested folder', () => {
    const project = fromPeer(
      {
        '.ruler/ruler.toml':
          'default_agents = ["claude", "codex", "cursor"]\n[agents.cursor]\nenabled = false\n',
        '.ruler/AGENTS.md': MAIN,
        '.ruler/style.md': `---\nglobs: is text here\n---\n${STYLE}`,
        '.ruler/agents/reviewer.md': 'SUBAGENT',
        '.ruler/skills/s/SKILL.md': skillFile('s'),
        'web/.ruler/react.md': 'REACT',
      },
      {
        'AGENTS.md': 'Written by a person.\n',
        'CLAUDE.md': `<!-- Source: AGENTS.md -->\n\nWritten by a person.\n\n<!-- Source: .ruler/AGENTS.md -->\n\n${MAIN}\n\n<!-- Source: .ruler/style.md -->\n\n---\nglobs: is text here\n---\n${STYLE}\n`,
      },
    );
    assert.deepEqual(
      [ids(project), targets(project)],
      [
        [
          'rules/agents',
          'rules/agents-codex',
          'rules/style',
          'rules/web/react',
          'skills/s',
          'subagents/reviewer',
        ],
        ['claude', 'codex'],
      ],
    );
    assert.deepEqual(
      ['Written by', 'whole test', 'is text here', 'Source:'].map((text) =>
        occurrences(project.read('.claude/CLAUDE.md'), text),
      ),
      [1, 1, 1, 0],
    );
  });

  it('ai-rulez, with domains and its own keys', () => {
    const project = fromPeer(
      {
        '.ai-rulez/config.toml':
          'presets = ["claude", "windsurf"]\ndefault = "main"\n[profiles]\nmain = ["web"]\n',
        '.ai-rulez/rules/style.md': withHeader(
          'priority: critical\ndescription: Only a label\ntargets: [CLAUDE.md]',
          STYLE,
        ),
        '.ai-rulez/context/overview.md': MAIN,
        '.ai-rulez/domains/web/rules/a.md': withHeader('paths: a/*.{b,c},d/**', 'ON'),
        '.ai-rulez/domains/ops/rules/a.md': 'OFF',
        '.ai-rulez/local/rules/me.md': 'PERSONAL',
      },
      {
        'CLAUDE.md': `<!--\nGENERATED FILE - DO NOT EDIT\n-->\n\n# Rules\n\n### style\n\n**Priority:** critical\n\n${STYLE}\n\n---\n\n${MAIN}\n`,
      },
    );
    assert.deepEqual(ids(project), ['rules/ops/a', 'rules/overview', 'rules/style', 'rules/web/a']);
    assert.deepEqual(
      ['style', 'web/a', 'ops/a'].map((name) => headerIn(project, `rules/${name}.md`)),
      [
        { description: 'Only a label', priority: 'critical', targets: ['claude'] },
        { globs: ['a/*.{b,c}', 'd/**'] },
        { enabled: false },
      ],
    );
  });

  it('ai-rulez, from its one flat file', () => {
    const project = fromPeer({
      'ai-rulez.yaml':
        'rules:\n  - name: Small steps\n    content: |\n      ONE\n  - name: Other\n    priority: low\n    content: TWO\n',
    });
    assert.deepEqual(
      [sourceWith(project, '## Small steps\n\nONE'), headerIn(project, 'rules/other.md')],
      [['rules/small-steps.md'], { priority: 'low' }],
    );
  });

  const linking = {
    '.agents/agentsync.toml': [
      '[agents.claude.targets]',
      'main = { source = "AGENTS.md", destination = "CLAUDE.md", type = "symlink" }',
      'skills = { source = "skills", destination = ".claude/skills", type = "symlink-contents" }',
      'modules = { type = "module-map", mappings = [{ source = "api.md", destination = "src/api" }] }',
      '[agents.codex]',
      '[agents.cursor]',
      'enabled = false',
    ].join('\n'),
    '.agents/AGENTS.md': MAIN,
    '.agents/api.md': 'API',
    '.agents/skills/s/SKILL.md': skillFile('s'),
  };
  for (const [title, links] of Object.entries({
    with: {
      'CLAUDE.md': { link: '.agents/AGENTS.md' },
      '.claude/skills/s': { link: '../../.agents/skills/s' },
    },
    without: {},
  })) {
    it(`the AgentSync that links, ${title} its links`, () => {
      const project = fromPeer(linking, links);
      assert.deepEqual(
        [ids(project), headerIn(project, 'rules/api.md')],
        [['rules/agents', 'rules/api', 'skills/s'], { dir: 'src/api' }],
      );
      assert.deepEqual([project.outputsWith('-> '), targets(project).includes('cursor')], [[], false]);
    });
  }

  it('the AgentSync that copies, with its choice of rules for each tool', () => {
    const project = fromPeer({
      '.ai/agent_sync.yaml': 'tools:\n  enabled: [claude, cursor]\n',
      '.ai/src/AGENTS.md': MAIN,
      '.ai/src/rules/style.md': withHeader('paths: ["src/**"]', STYLE),
      '.ai/src/tools/cursor.yaml': 'targets:\n  rules:\n    exclude: style*\n',
      '.ai/src/skills/s/SKILL.md': skillFile('s'),
      '.ai/backups/CLAUDE.md': 'OLD',
    });
    assert.deepEqual(
      [ids(project), headerIn(project, 'rules/style.md')],
      [['rules/agents', 'rules/style', 'skills/s'], { globs: ['src/**'], targets: ['claude'] }],
    );
  });

  it('a config that cannot be read costs only its settings', () => {
    const project = Folder.with({ '.ruler/ruler.toml': 'not = [toml', '.ruler/a.md': 'TEXT' });
    assert.match(project.expect(0, 'import --from ruler'), /ruler.toml:1: Its settings are not used/);
    assert.deepEqual(ids(project), ['rules/a']);
  });
});
