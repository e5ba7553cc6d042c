import assert from 'node:assert/strict';
import { parse } from 'yaml';
import { ALL_TARGETS, Folder, occurrences, skillFile, withHeader } from '../support/folder';
import { shownMode } from '../support/platform';

const headerOf = (text: string) => parse(text.split(/^---$/m)[1]);

const ONE_OF_EACH = {
  'rules/always.md': 'ALWAYS\n',
  'rules/web/scoped.md': withHeader('globs: src/**/*.ts', 'SCOPED'),
  'skills/deploy/SKILL.md': skillFile('deploy'),
};

describe('placement', () => {
  const ALONE = {
    claude: ['.claude/CLAUDE.md', '.claude/rules/web/scoped.md', '.claude/skills/deploy/SKILL.md'],
    codex: ['.agents/skills/deploy/SKILL.md', 'AGENTS.md'],
    cursor: ['.agents/skills/deploy/SKILL.md', '.cursor/rules/web/scoped.mdc', 'AGENTS.md'],
    copilot: [
      '.agents/skills/deploy/SKILL.md',
      '.github/instructions/web/scoped.instructions.md',
      'AGENTS.md',
    ],
    gemini: ['.agents/skills/deploy/SKILL.md', 'GEMINI.md'],
    cline: ['.agents/skills/deploy/SKILL.md', 'AGENTS.md'],
    windsurf: ['.agents/skills/deploy/SKILL.md', '.windsurf/rules/web--scoped.md', 'AGENTS.md'],
    opencode: ['.agents/skills/deploy/SKILL.md', 'AGENTS.md'],
    qwen: ['.agents/skills/deploy/SKILL.md', '.qwen/rules/web/scoped.md', 'AGENTS.md'],
    continue: ['.continue/skills/deploy/SKILL.md', 'AGENTS.md'],
    'agents-md': ['.agents/skills/deploy/SKILL.md', 'AGENTS.md'],
  };
  for (const target of ALL_TARGETS) {
    it(`${target} alone gets its own files and no warning`, () => {
      const project = Folder.project([target], ONE_OF_EACH).synced();
      assert.deepEqual(project.outputs(), ALONE[target]);
      assert.deepEqual(project.problems(), []);
    });
  }

  it('shares files between all agents', () => {
    const project = Folder.project(ALL_TARGETS, ONE_OF_EACH).synced();
    assert.deepEqual(project.outputsWith('ALWAYS'), ['.claude/CLAUDE.md', 'AGENTS.md']);
    assert.deepEqual(project.outputsWith('SCOPED'), [
      '.claude/rules/web/scoped.md',
      '.cursor/rules/web/scoped.mdc',
      '.qwen/rules/web/scoped.md',
      '.windsurf/rules/web--scoped.md',
    ]);
    assert.match(
      project.read('AGENTS.md'),
      /Before changing files that match `src\/\*\*\/\*\.ts`, read `\.ruledeck\/rules\/web\/scoped\.md`/,
    );
    assert.deepEqual(JSON.parse(project.read('.gemini/settings.json')), {
      context: { fileName: ['AGENTS.md', 'GEMINI.md'] },
    });
  });

  it('gives the same bytes in any order of targets', () => {
    const [forward, backward] = [ALL_TARGETS, ALL_TARGETS.toReversed()].map((targets) =>
      Folder.project(targets, ONE_OF_EACH).synced().remove('.ruledeck/config.yaml').tree(),
    );
    assert.deepEqual(forward, backward);
  });

  it('orders a joined file by priority, then by id', () => {
    const project = Folder.project(['codex'], {
      'rules/a.md': withHeader('priority: low', 'FOURTH'),
      'rules/b.md': 'SECOND',
      'rules/c.md': 'THIRD',
      'rules/z.md': withHeader('priority: critical', 'FIRST'),
    }).synced();
    assert.match(project.read('AGENTS.md'), /FIRST.*SECOND.*THIRD.*FOURTH/s);
    project.edit('.ruledeck/rules/a.md', 'low', 'high');
    assert.equal(project.stateOf('AGENTS.md'), 'stale');
    assert.match(project.synced().read('AGENTS.md'), /FIRST.*FOURTH.*SECOND/s);
  });

  describe('a rule for one agent', () => {
    const OWN_FILE = {
      claude: '.claude/CLAUDE.md',
      cursor: '.cursor/rules/a/one.mdc',
      copilot: '.github/copilot-instructions.md',
      gemini: '.gemini/ruledeck.md',
      cline: '.clinerules/a--one.md',
      windsurf: '.windsurf/rules/a--one.md',
      opencode: '.opencode/ruledeck.md',
      qwen: 'QWEN.md',
      continue: '.continue/rules/a/one.md',
    };
    for (const [target, file] of Object.entries(OWN_FILE)) {
      it(`goes to ${target} through ${file}`, () => {
        const project = Folder.project(ALL_TARGETS, {
          'rules/a/one.md': withHeader(`targets: [${target}]`, 'ONE'),
        }).synced();
        assert.deepEqual(project.outputsWith('ONE'), [file]);
        assert.deepEqual(project.problems(), []);
      });
    }

    it('is reported as a leak where the agent has no file of its own', () => {
      const project = Folder.project(['codex', 'cursor', 'claude'], {
        'rules/one.md': withHeader('targets: [codex]', 'ONE'),
      });
      assert.match(
        project.expect(0, 'sync'),
        /warning: .*rules\/one is for codex, but also reaches Cursor through AGENTS.md/,
      );
      assert.deepEqual(project.outputsWith('ONE'), ['AGENTS.md']);
    });

    it('goes nowhere when that agent is off', () => {
      assert.deepEqual(
        Folder.project(['codex'], { 'rules/one.md': withHeader('targets: [claude]', 'ONE') })
          .synced()
          .outputs(),
        [],
      );
    });
  });

  it('spells all four activations for Cursor and Windsurf', () => {
    const project = Folder.project(['cursor', 'windsurf', 'codex'], {
      'rules/a.md': withHeader('targets: [cursor, windsurf]', 'A'),
      'rules/g.md': withHeader('description: Scoped\nglobs: [a/**, b/**]', 'G'),
      'rules/u.md': withHeader('description: When unsure\nactivation: auto', 'U'),
      'rules/m.md': withHeader('description: A label\nactivation: manual', 'M'),
    }).synced();
    assert.deepEqual(
      ['a', 'g', 'u', 'm'].map((name) => project.read(`.cursor/rules/${name}.mdc`)),
      [
        '---\ndescription:\nglobs:\nalwaysApply: true\n---\n\nA\n',
        '---\ndescription: Scoped\nglobs: a/**,b/**\nalwaysApply: false\n---\n\nG\n',
        '---\ndescription: When unsure\nglobs:\nalwaysApply: false\n---\n\nU\n',
        '---\ndescription:\nglobs:\nalwaysApply: false\n---\n\nM\n',
      ],
    );
    assert.deepEqual(
      ['a', 'g', 'u', 'm'].map((name) => headerOf(project.read(`.windsurf/rules/${name}.md`))),
      [
        { trigger: 'always_on' },
        { trigger: 'glob', description: 'Scoped', globs: 'a/**,b/**' },
        { trigger: 'model_decision', description: 'When unsure' },
        { trigger: 'manual', description: 'A label' },
      ],
    );
    assert.match(
      project.read('AGENTS.md'),
      /Only when the user asks for the rule `m`.*\n.*When the task fits "When unsure"/,
    );
  });

  it('puts the text in place of the index line with "fallback: inline", and then nowhere else for those readers', () => {
    const scoped = (more = '') => ({ 'rules/s.md': withHeader(`globs: src/**${more}`, 'SCOPED') });
    for (const project of [
      Folder.project(['codex', 'cursor', 'claude'], scoped(), 'fallback: inline\n'),
      Folder.project(['codex', 'cursor', 'claude'], scoped('\nfallback: inline')),
    ]) {
      assert.deepEqual(project.synced().outputsWith('SCOPED'), ['.claude/rules/s.md', 'AGENTS.md']);
      assert.match(project.read('AGENTS.md'), /match `src\/\*\*`, follow this:\n\nSCOPED/);
    }
  });

  it('makes globs relative to "dir", and escapes the name of the folder', () => {
    const project = Folder.project(['claude'], {
      'rules/s.md': withHeader('dir: ./app/[id]/\nglobs: ["src/*.ts", "*.css", "!old/**"]', 'S'),
    }).synced();
    assert.deepEqual(headerOf(project.read('.claude/rules/s.md')).paths, [
      'app/\\[id\\]/src/*.ts',
      'app/\\[id\\]/**/*.css',
      '!app/\\[id\\]/old/**',
    ]);
  });

  it("passes an agent's keys to that agent alone, and says when its file has no place for them", () => {
    const keys = 'cursor:\n  weight: 3\ncopilot:\n  excludeAgent: code-review';
    const project = Folder.project(['cursor', 'copilot', 'qwen'], {
      'rules/s.md': withHeader(`globs: a/**\n${keys}`, 'S'),
    }).synced();
    assert.deepEqual(project.outputsWith('weight: 3'), ['.cursor/rules/s.mdc']);
    assert.deepEqual(project.outputsWith('excludeAgent: "code-review"'), [
      '.github/instructions/s.instructions.md',
    ]);

    project.write({ '.ruledeck/rules/s.md': withHeader(keys, 'S') }).synced();
    assert.deepEqual(project.outputs(), [
      '.cursor/rules/s.mdc',
      '.github/instructions/s.instructions.md',
      'QWEN.md',
    ]);
    project.edit('.ruledeck/config.yaml', 'qwen', 'codex');
    assert.match(
      project.expect(0, 'sync'),
      /Cursor gets this through AGENTS.md, which has no place for its keys \(weight\)/,
    );
  });

  it("adds Copilot's own files for github.com on request, and says what then loads twice", () => {
    const project = Folder.project(['codex', 'copilot'], ONE_OF_EACH, 'copilot:\n  github: true\n').synced();
    assert.deepEqual(project.outputsWith('ALWAYS'), ['.github/copilot-instructions.md', 'AGENTS.md']);
    assert.match(
      project.problems('twice')[0].message,
      /GitHub Copilot gets this twice, from .*copilot-instructions.md/,
    );
    assert.deepEqual(project.edit('.ruledeck/config.yaml', 'codex, ', '').problems(), []);
  });

  it('keeps imports pointing at the same file, and leaves other uses of @ alone', () => {
    const body =
      'Read @docs/a.md and @./b.md. Use @types/node@20.11, ask @sam, not `@docs/c.md`.\n\n```\n@docs/d.md\n```';
    const project = Folder.project(['claude', 'codex'], { 'rules/a.md': body }).synced();
    assert.ok(project.read('AGENTS.md').includes(body));
    assert.ok(
      project
        .read('.claude/CLAUDE.md')
        .includes(body.replace('@docs/a.md', '@../docs/a.md').replace('@./b', '@../b')),
    );
  });

  it('warns when one of our files makes an agent stop reading a hand-written one', () => {
    const hidden = (targets: string[], files) =>
      Folder.project(targets, { 'rules/a.md': 'A', ...files })
        .problems('hidden')
        .map(({ file }) => file);
    assert.deepEqual(hidden(['claude'], { 'AGENTS.md': 'Mine' }), ['AGENTS.md']);
    assert.deepEqual(hidden(['opencode'], { 'CLAUDE.md': 'Mine' }), ['CLAUDE.md']);
    assert.deepEqual(hidden(['codex'], { 'AGENTS.override.md': 'Mine' }), ['AGENTS.override.md']);
    assert.deepEqual(hidden(['claude', 'opencode'], { 'AGENTS.md': 'Mine', 'CLAUDE.md': 'Mine' }), []);
  });

  it('treats a skills folder that links to another as that other', () => {
    const project = Folder.project(['claude', 'codex'], {
      ...ONE_OF_EACH,
      '.claude/skills': { link: '../.agents/skills' },
    }).synced();
    assert.deepEqual(project.outputsWith('Do the steps'), ['.agents/skills/deploy/SKILL.md']);
    assert.equal(occurrences(project.read('.claude/skills/deploy/SKILL.md'), 'Do the steps'), 1);
    project.expect(0, 'check');
  });

  it('refuses two items that would share a file, and syncs the rest', () => {
    const scoped = withHeader('globs: a/**', 'TEXT');
    const project = Folder.project(['windsurf'], {
      'rules/a/b.md': scoped,
      'rules/a--b.md': scoped,
      'rules/c.md': 'C',
    });
    assert.match(project.expect(1, 'sync'), /rules\/a\/b.md:1: .* would be the same file/);
    assert.deepEqual(project.outputs(), ['.windsurf/rules/a--b.md', 'AGENTS.md']);
  });
});

describe('skills', () => {
  it('pass unknown keys through, and keep ours back', () => {
    const more =
      'License: MIT\ntags: [x]\nenabled: true\nargument-hint: [env] [region]\nmetadata:\n  version: 1.10\nclaude:\n  model: opus';
    const project = Folder.project(['claude', 'codex'], {
      'skills/s/skill.md': skillFile('s', 'BODY', more),
    }).synced();
    const shared = {
      name: 's',
      description: 'Use for s',
      license: 'MIT',
      'argument-hint': '[env] [region]',
      metadata: { version: '1.10' },
    };
    assert.deepEqual(headerOf(project.read('.agents/skills/s/SKILL.md')), shared);
    assert.deepEqual(headerOf(project.read('.claude/skills/s/SKILL.md')), { ...shared, model: 'opus' });
  });

  for (const spelling of ['activation: manual', 'disable-model-invocation: true']) {
    it(`with "${spelling}" are manual-only in each agent's spelling`, () => {
      const project = Folder.project(['claude', 'codex', 'windsurf', 'gemini'], {
        'skills/s/SKILL.md': skillFile('s', 'BODY', spelling),
        'skills/s/agents/openai.yaml': '# mine\ninterface:\n  display_name: S\n',
      }).synced();
      assert.equal(headerOf(project.read('.claude/skills/s/SKILL.md'))['disable-model-invocation'], true);
      assert.deepEqual(headerOf(project.read('.agents/skills/s/SKILL.md')).triggers, ['user']);
      assert.equal(
        project.read('.agents/skills/s/agents/openai.yaml'),
        '# mine\ninterface:\n  display_name: S\npolicy:\n  allow_implicit_invocation: false\n',
      );
      assert.match(
        project.problems('not-expressible')[0].message,
        /^Gemini CLI cannot keep a skill manual-only/,
      );
    });
  }

  it('follow a change of mode or of line ends in a side file', () => {
    const project = Folder.project(['claude'], {
      'skills/s/SKILL.md': skillFile('s'),
      'skills/s/run.sh': 'echo\r\n',
    }).synced();
    project.write({ '.ruledeck/skills/s/run.sh': 'echo\n' }).synced();
    assert.equal(project.read('.claude/skills/s/run.sh'), 'echo\n');
    project.write({ '.ruledeck/skills/s/run.sh': { text: 'echo\n', mode: 0o750 } }).synced();
    assert.equal(project.tree()['.claude/skills/s/run.sh'], `${shownMode(0o750)} echo\n`);
  });

  it('follow a side file that becomes a folder, and back, in one sync', () => {
    const project = Folder.project(['claude'], {
      'skills/s/SKILL.md': skillFile('s'),
      'skills/s/docs': 'FILE',
    }).synced();
    const before = project.tree('.claude');
    project.remove('.ruledeck/skills/s/docs').write({ '.ruledeck/skills/s/docs/a.md': 'NESTED' }).synced();
    assert.equal(project.read('.claude/skills/s/docs/a.md'), 'NESTED');
    project.expect(0, 'undo');
    assert.deepEqual(project.tree('.claude'), before);
    project.synced().remove('.ruledeck/skills/s/docs').write({ '.ruledeck/skills/s/docs': 'FILE' }).synced();
    assert.deepEqual(project.tree('.claude'), before);
  });
});

describe('size limits', () => {
  const kib = (size: number) => `${'x'.repeat(1024 * size)}\n`;
  const warned = (project: Folder) => project.problems('over-limit').map(({ file }) => file);

  it("count hand-written text towards Codex's limit, and honour a raised one", () => {
    const project = Folder.project(['codex'], { 'AGENTS.md': kib(20), 'rules/a.md': kib(13) });
    assert.match(project.expect(0, 'sync'), /AGENTS.md:1: This file comes to 33.2 KiB. Codex reads 32 KiB/);
    assert.deepEqual(warned(project.write({ '.codex/config.toml': 'project_doc_max_bytes = 65_536\n' })), []);
  });

  it('apply only to the agent that has them', () => {
    assert.deepEqual(warned(Folder.project(['cursor'], { 'rules/a.md': kib(40) })), []);
  });

  it('count characters, not bytes, for Windsurf', () => {
    const files = (length: number) => ({ 'rules/a.md': withHeader('globs: a/**', 'é'.repeat(length)) });
    assert.deepEqual(warned(Folder.project(['windsurf'], files(11_000))), []);
    assert.deepEqual(warned(Folder.project(['windsurf'], files(12_001))), ['.windsurf/rules/a.md']);
  });
});
