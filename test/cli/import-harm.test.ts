import assert from 'node:assert/strict';
import { parse } from 'yaml';
import { rootAt } from '../../src/io/root';
import { compareImport, previewImport } from '../../src/operations/import/import';
import { separateBlocks } from '../../src/plan/block/foreign-blocks';
import { Folder, occurrences, skillFile, withHeader, type Content } from '../support/folder';

type Files = Record<string, Content>;

const MAIN = { 'AGENTS.md': 'Write tests first.\n' };
const BOTH = { ...MAIN, 'CLAUDE.md': '@AGENTS.md\n' };
const json = (data: unknown) => `${JSON.stringify(data, null, 2)}\n`;
const hook = (handler: object) => json({ hooks: { Stop: [{ hooks: [{ type: 'command', ...handler }] }] } });
const lines = (word: string) =>
  Array.from({ length: 400 }, (_, at) => `${word} rule number ${at} of the ${word} team.`).join('\n');

const previewOf = (files: Files, choices = {}) => previewImport(rootAt(Folder.with(files).root), choices);
const configOf = (project: Folder) => parse(project.read('.ruledeck/config.yaml'));

function takenOn(files: Files): Folder {
  const project = Folder.with(files);
  project.expect(0, 'import');
  project.synced().expect(0, 'check');
  return project;
}

describe('import does no harm', () => {
  describe('leaves in place', () => {
    const cases: [title: string, files: Files, path: string, reason: RegExp][] = [
      ['a nested file', { ...BOTH, 'api/AGENTS.md': 'API\n' }, 'api/AGENTS.md', /nested instruction file/],
      [
        "Copilot's main file",
        { ...MAIN, '.github/copilot-instructions.md': 'Review.\n' },
        '.github/copilot-instructions.md',
        /github\.com/,
      ],
      [
        'a rule that code review would miss',
        { ...MAIN, '.github/instructions/a.instructions.md': withHeader('applyTo: "**"', 'Review.') },
        '.github/instructions/a.instructions.md',
        /github\.com would lose/,
      ],
      [
        'the text behind a link',
        { 'docs/guide.md': 'Guide.\n', 'CLAUDE.md': { link: 'docs/guide.md' } },
        'docs/guide.md',
        /links stay links/,
      ],
      [
        'a linked skill',
        {
          ...MAIN,
          '.agents/skills/s/SKILL.md': skillFile('s'),
          '.claude/skills/s': { link: '../../.agents/skills/s' },
        },
        '.agents/skills/s/SKILL.md',
        /links stay links/,
      ],
      [
        'rules in a linked folder',
        {
          '.cursor/rules/a.mdc': withHeader('globs: a/**', 'A'),
          '.claude/rules': { link: '../.cursor/rules' },
        },
        '.cursor/rules/a.mdc',
        /links stay links/,
      ],
      [
        'a skill that names its own path',
        {
          ...MAIN,
          '.codex/skills/s/SKILL.md': skillFile('s', 'Run `.codex/skills/s/go.sh`.'),
          '.codex/skills/s/go.sh': 'true\n',
        },
        '.codex/skills/s/SKILL.md',
        /its own path/,
      ],
      [
        'a skill with a link out of it',
        {
          ...MAIN,
          '.claude/notes.md': 'N\n',
          '.claude/skills/s/SKILL.md': skillFile('s', '[Notes](../../notes.md)'),
        },
        '.claude/skills/s/SKILL.md',
        /\.claude\/notes\.md/,
      ],
      [
        'a skill that a program names',
        { ...MAIN, '.codex/skills/s/SKILL.md': skillFile('s'), 'ci.yml': 'run: lint ./.codex/skills/s\n' },
        '.codex/skills/s/SKILL.md',
        /ci\.yml/,
      ],
      [
        'a skill of an installer',
        {
          ...MAIN,
          '.agents/skills/s/SKILL.md': skillFile('s'),
          'skills-lock.json': json({ skills: { s: {} } }),
        },
        '.agents/skills/s/SKILL.md',
        /npx skills/,
      ],
      [
        "what the repository's script copies",
        { 'CLAUDE.md': 'C\n', Makefile: 'all:\n\tcp rules.txt CLAUDE.md\n' },
        'CLAUDE.md',
        /Makefile/,
      ],
      [
        'a rule that a shim leads to',
        {
          '.claude/rules/a.md': 'A\n',
          '.cursor/rules/a.mdc': withHeader('alwaysApply: true', '@.claude/rules/a.md'),
        },
        '.claude/rules/a.md',
        /sends its agent/,
      ],
      [
        'a rule that would load later',
        { '.claude/rules/a.md': withHeader('globs: a/**', 'A') },
        '.claude/rules/a.md',
        /Claude Code would lose/,
      ],
      [
        'rules that Codex would cut off',
        {
          ...MAIN,
          '.clinerules/a.md': lines('amber'),
          '.clinerules/b.md': lines('birch'),
          '.clinerules/c.md': lines('cedar'),
        },
        '.clinerules/a.md',
        /size limit/,
      ],
      [
        'a file whose block Claude would miss',
        { 'AGENTS.md': 'A\n\n<!-- X-START -->Docs.<!-- X-END -->\n', '.claude/settings.json': '{}' },
        'AGENTS.md',
        /Claude Code would lose/,
      ],
      [
        'a primary agent',
        { ...BOTH, '.opencode/agents/a.md': withHeader('description: A\nmode: primary', 'A') },
        '.opencode/agents/a.md',
        /primary/,
      ],
      [
        'an agent with a dot in its name',
        { '.github/agents/a.b.agent.md': withHeader('description: A', 'A') },
        '.github/agents/a.b.agent.md',
        /"a\.b"/,
      ],
      [
        "a prompt with the editor's variables",
        { '.github/prompts/a.prompt.md': 'Explain ${selection}.\n' },
        '.github/prompts/a.prompt.md',
        /\$\{selection\}/,
      ],
      [
        'a hook that needs its root',
        { ...MAIN, '.claude/settings.json': hook({ command: '$CLAUDE_PROJECT_DIR/a.sh' }) },
        '.claude/settings.json',
        /Codex cannot fill in/,
      ],
      [
        'a hook with arguments',
        { ...MAIN, '.claude/settings.json': hook({ command: 'sh', args: ['a.sh'] }) },
        '.claude/settings.json',
        /"args"/,
      ],
      [
        'a server with a tool limit',
        { ...BOTH, '.codex/config.toml': '[mcp_servers.a]\ncommand = "a"\nenabled_tools = ["b"]\n' },
        '.codex/config.toml',
        /enabled_tools/,
      ],
      [
        'what one agent is allowed',
        { '.cursorrules': 'A\n', '.claude/settings.json': json({ permissions: { allow: ['Bash(rm:*)'] } }) },
        '.claude/settings.json',
        /widen/,
      ],
      [
        'rules in a folder that no agent here loads',
        { ...MAIN, '.agents/rules/a.md': 'A\n' },
        '.agents/rules/a.md',
        /No agent/,
      ],
      [
        'a server that needs its folder',
        { ...BOTH, '.codex/config.toml': '[mcp_servers.a]\ncommand = "a"\ncwd = "tools"\n' },
        '.codex/config.toml',
        /"cwd"/,
      ],
      [
        'a manual rule whose name is taken',
        {
          '.cursor/rules/a.mdc': withHeader('alwaysApply: true', 'A'),
          '.windsurf/rules/a.md': withHeader('trigger: manual', 'B'),
        },
        '.windsurf/rules/a.md',
        /called by the name/,
      ],
    ];
    for (const [title, files, path, reason] of cases) {
      it(title, () => {
        const { staying, written } = previewOf(files);
        assert.match(staying.find(({ paths }) => paths.includes(path))?.reason ?? '', reason);
        assert.deepEqual(
          written.filter((each) => each.path === path),
          [],
        );
      });
    }

    it('a tracked file whose output git would ignore', () => {
      const project = Folder.with({ '.gitignore': '.claude\n', 'CLAUDE.md': 'C\n' }).commit();
      assert.match(previewImport(rootAt(project.root)).staying[0].reason, /fresh clone/);
    });

    it('the files of an agent that is not ticked', () => {
      const { targets, staying } = previewOf(
        { ...MAIN, '.clinerules/a.md': withHeader('targets: x', 'A'), 'GEMINI.md': 'G\n' },
        { targets: ['codex'] },
      );
      assert.deepEqual([targets, staying.map(({ id }) => id)], [['codex'], ['rules/gemini']]);
    });
  });

  it('records what stays, and is at version 1 where nothing does', () => {
    const { version, inPlace } = configOf(takenOn({ ...BOTH, 'api/CLAUDE.md': 'API\n' }));
    assert.deepEqual([version, inPlace, configOf(takenOn(BOTH)).version], [2, { 'api/CLAUDE.md': [] }, 1]);
  });

  it('moves a main file and keeps the link to it', () => {
    const project = takenOn({ ...MAIN, 'CLAUDE.md': { link: 'AGENTS.md' } });
    assert.deepEqual(
      [
        project.outputsWith('-> '),
        project.outputsWith('tests first'),
        project.has('.ruledeck/rules/agents.md'),
      ],
      [['CLAUDE.md'], ['AGENTS.md'], true],
    );
  });

  it('gives Copilot nothing twice beside its own main file, also for github.com', () => {
    const project = takenOn({ ...MAIN, '.github/copilot-instructions.md': 'Review.\n' });
    project.edit('.ruledeck/config.yaml', /$/, 'copilot: { github: true }\n').synced();
    assert.deepEqual(project.outputsWith('tests first'), ['AGENTS.md']);
  });

  it('keeps the bytes of what is in its place already, until the source changes', () => {
    const files = {
      '.claude/skills/s/SKILL.md': '---\nname: s\ndescription: >\n  Two\n  lines.\n---\nSTEPS',
      '.claude/commands/c.md':
        '---\nname: "Do: it"\ntags: [a]\n---\nUse $ARGUMENTS[0] as in [the guide](../../guide.md).\n',
      'guide.md': 'Guide\n',
      '.mcp.json': '{ "mcpServers": { "a": { "type": "stdio", "command": "a", "env": {} } } }',
    };
    const project = takenOn(files);
    assert.deepEqual(
      Object.keys(files).map((path) => project.read(path)),
      Object.values(files),
    );
    project
      .edit('.ruledeck/skills/s/SKILL.md', 'STEPS', 'NEW')
      .edit('.ruledeck/mcp.yaml', 'command: a', 'command: NEW');
    assert.deepEqual(project.synced().outputsWith('NEW'), ['.claude/skills/s/SKILL.md', '.mcp.json']);
  });

  it('removes an original only once its replacement is written', () => {
    const project = Folder.with({ '.codex/skills/s/SKILL.md': skillFile('s', 'MINE') });
    project.expect(0, 'import');
    project.write({ '.agents/skills/s/SKILL.md': skillFile('s', 'OTHER') }).expect(1, 'sync');
    assert.ok(project.has('.codex/skills/s/SKILL.md'));
    assert.deepEqual(project.remove('.agents/skills/s').synced().outputsWith('MINE'), [
      '.agents/skills/s/SKILL.md',
    ]);
  });

  it('takes items that are managed in place, and leaves those that are off', () => {
    const project = Folder.with(
      Object.fromEntries(['a', 'b', 'c'].map((name) => [`.claude/skills/${name}/SKILL.md`, skillFile(name)])),
    );
    project.write({ 'CLAUDE.md': 'MAIN\n' });
    for (const command of ['manage', 'disable skills/c', 'import CLAUDE.md']) project.expect(0, command);
    assert.deepEqual(Object.keys(configOf(project).inPlace).includes('CLAUDE.md'), false);
    for (const command of ['import', 'sync', 'enable skills/c', 'check']) project.expect(0, command);
    assert.deepEqual(
      ['a', 'b', 'c'].map((name) => [
        project.has(`.ruledeck/skills/${name}`),
        project.has(`.claude/skills/${name}`),
      ]),
      [
        [true, true],
        [true, true],
        [false, true],
      ],
    );
    assert.equal(occurrences(project.read('.claude/CLAUDE.md'), 'MAIN'), 1);
  });

  it('takes a managed item together with its mirror', () => {
    const project = Folder.with({
      ...BOTH,
      '.agents/skills/s/SKILL.md': skillFile('s'),
      '.claude/skills/s/SKILL.md': skillFile('s'),
    });
    for (const command of ['manage', 'import', 'sync', 'check']) project.expect(0, command);
    assert.deepEqual([configOf(project).version, configOf(project).inPlace], [1, undefined]);
    assert.doesNotMatch(project.read('.ruledeck/lock'), /file of/);
  });

  it("gives Claude an ignore list's exceptions", () => {
    const project = takenOn({ 'CLAUDE.md': 'C\n', '.cursorignore': '*.key\n!public.key\n' });
    assert.deepEqual(project.json('.claude/settings.json').permissions.deny, [
      'Read(**/*.key)',
      'Read(!public.key)',
    ]);
  });

  it('switches an agent on only for files that are plainly its own', () => {
    const targetsFor = (rule: string) => previewOf({ ...MAIN, '.agents/rules/a.md': rule }).targets;
    assert.deepEqual(
      [targetsFor('A\n'), targetsFor(withHeader('trigger: always_on', 'A'))],
      [['codex'], ['codex', 'antigravity']],
    );
  });

  it('previews the files, the sizes, who names a path, and who newly gets a rule', () => {
    const root = rootAt(
      Folder.with({
        ...MAIN,
        '.cursorrules': 'Use tabs.\n',
        'docs/a.md': '[Rules](../.cursorrules), not web/.cursorrules\n',
      }).root,
    );
    const { written, sizes, namedIn, problems } = previewImport(root);
    assert.deepEqual(namedIn, [{ path: 'docs/a.md', names: ['.cursorrules'] }]);
    assert.deepEqual(
      compareImport(root)
        .map(({ path }) => path)
        .sort(),
      written.map(({ path }) => path).sort(),
    );
    assert.ok(sizes[0].after > sizes[0].before);
    assert.match(problems.find(({ code }) => code === 'widened')?.message ?? '', /now reaches Codex/);
  });

  it('says so when a command may count its arguments from 1', () => {
    const codes = (text: string) =>
      previewOf({ '.claude/commands/a.md': text }).problems.map(({ code }) => code);
    assert.deepEqual([codes('Fix $1.\n'), codes('Fix $0 and $1.\n')], [['shifted-arguments'], []]);
  });

  it("knows another tool's block in each of its forms", () => {
    const blocks = [
      '<!-- NEXT-AGENTS-MD-START -->[Index]|root: ./docs<!-- NEXT-AGENTS-MD-END -->\n',
      '<!-- KIT-START -->\n[Index]|root: ./docs<!-- KIT-END -->\n',
      '<!-- kit-rules v2 -->\nText\n<!-- /kit-rules -->\n',
      '<!-- BEGIN KIT v:1 -->\nText\n<!-- END KIT -->\n',
    ];
    for (const block of blocks) {
      assert.deepEqual(separateBlocks(`A\n${block}B\n`), { blocks: [block], rest: 'A\nB\n' });
    }
    assert.deepEqual(separateBlocks('<!-- a note -->\nText\n<!-- end of note -->\n').blocks, []);
  });
});
