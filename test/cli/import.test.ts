import assert from 'node:assert/strict';
import { parse } from 'yaml';
import { Folder, occurrences, skillFile, withHeader } from '../support/folder';
import { headerIn, imported, sourceWith } from '../support/importing';
import { shownMode } from '../support/platform';

const mdc = (header: string, body: string) => `---\n${header}\n---\n${body}\n`;
const GUIDE =
  '# Guide\n\n- Run the tests before every commit.\n- Keep functions short and named for what they do.\n- Never log personal data.\n';

describe('import', () => {
  it('needs no init, enables the agents that it finds, and says what the next sync will do', () => {
    const files = {
      'CLAUDE.md': 'ONE\n',
      '.cursor/rules/a.mdc': mdc('globs: *.ts', 'TWO'),
      '.gemini/skills/s/skill.md': skillFile('s'),
    };
    const project = Folder.with(files);
    const before = project.tree();
    const preview = project.expect(0, 'import --dry-run');
    assert.match(preview, /Would import 2 rules and 1 skill from 3 agents/);
    assert.match(preview, /would remove .gemini\/skills\/s\/skill.md\n.*would remove CLAUDE.md/);
    assert.deepEqual(project.tree(), before);

    const done = imported(files);
    assert.deepEqual(parse(done.read('.ruledeck/config.yaml')).targets, ['claude', 'cursor', 'gemini']);
    assert.deepEqual(done.outputsWith('ONE'), ['.claude/CLAUDE.md', 'AGENTS.md', 'GEMINI.md']);
  });

  it('writes nothing where there is nothing', () => {
    const project = Folder.with({ 'README.md': 'Hello' });
    assert.match(project.expect(0, 'import'), /nothing new/);
    assert.ok(!project.has('.ruledeck'));
  });

  describe('keeps the meaning of', () => {
    const cases = [
      [
        '.cursor/rules/a.mdc',
        'description: \nglobs: *.tsx,*.ts\nalwaysApply: false',
        { globs: ['*.tsx', '*.ts'] },
      ],
      [
        '.cursor/rules/a.mdc',
        'description: Use this: strict #1\nglobs:\nalwaysApply: false',
        { description: 'Use this: strict #1', activation: 'auto' },
      ],
      [
        '.cursor/rules/a.mdc',
        'description: "unclosed\nglobs: [a/**, b/**\nweight: 3',
        { description: '"unclosed', globs: ['a/**', 'b/**'], cursor: { weight: 3 } },
      ],
      ['.cursor/rules/a.mdc', 'description:\nglobs:\nalwaysApply: false', { activation: 'manual' }],
      ['.cursor/rules/a.mdc', 'description: D\nalwaysApply: true', { description: 'D' }],
      [
        '.windsurf/rules/a.md',
        'trigger: model_decision\ndescription:',
        { description: 'TEXT', activation: 'auto' },
      ],
      ['.devin/rules/a.md', 'trigger: glob\nglobs: a/**, b/*.{c,d}', { globs: ['a/**', 'b/*.{c,d}'] }],
      [
        '.github/instructions/a.instructions.md',
        'applyTo: "**"\nexcludeAgent: code-review',
        { copilot: { excludeAgent: 'code-review' } },
      ],
      ['.claude/rules/a.md', 'paths:\n  - "src/**"', { globs: ['src/**'] }],
      ['.qwen/rules/a.md', 'paths: ["src/**"]', { globs: ['src/**'] }],
      ['.cline/rules/a.md', 'paths: ["src/**"]\ndisabled: true', { globs: ['src/**'], enabled: false }],
      [
        '.continue/rules/a.md',
        'globs: "*.py"\nregex: import',
        { globs: ['*.py'], continue: { regex: 'import' } },
      ],
      ['web/.cursor/rules/a.mdc', 'globs: src/*.ts', { dir: 'web', globs: ['src/*.ts'] }],
    ] as const;
    for (const [file, header, expected] of cases) {
      it(`${file} with ${JSON.stringify(header)}`, () =>
        assert.deepEqual(headerIn(imported({ [file]: mdc(header, 'TEXT') }), 'rules/a.md'), expected));
    }

    it('a second header, a comment in the header, and a subfolder', () => {
      const project = imported({
        '.cursor/rules/web/a.mdc': mdc('# why\nglobs: a/**', '---\ndescription: SECOND\n---\nTEXT'),
      });
      assert.match(
        project.read('.ruledeck/rules/web/a.md'),
        /^---\n# why\n.*---\n\n---\ndescription: SECOND\n---\nTEXT\n$/s,
      );
    });

    it('one text that two agents load at different times', () => {
      const project = imported({
        '.cursor/rules/a.mdc': mdc('globs: a/**', 'TEXT'),
        '.windsurf/rules/a.md': mdc('trigger: manual', 'TEXT'),
      });
      assert.equal(project.status().items.length, 1);
      assert.match(project.read('.cursor/rules/a.mdc'), /^globs: a\/\*\*$/m);
      assert.match(project.read('.windsurf/rules/a.md'), /^trigger: manual$/m);
    });

    it("a skill's unknown keys, manual start, assets and modes", () => {
      const project = imported({
        '.codex/skills/s/SKILL.md': withHeader(
          'name: s\ndescription: Use when: needed\npriority: 5\nmodel: big',
          'STEPS',
        ),
        '.codex/skills/s/agents/openai.yaml': 'policy:\n  allow_implicit_invocation: false\n',
        '.codex/skills/s/run.sh': { text: 'echo\n', mode: 0o755 },
        '.codex/skills/s/a.bin': Buffer.from([0, 255, 13, 10]),
        '.claude/settings.json': '{}',
      });
      assert.match(
        project.read('.claude/skills/s/SKILL.md'),
        /"Use when: needed"\ndisable-model-invocation: true\nmodel: "big"\n---/,
      );
      assert.match(project.read('.agents/skills/s/SKILL.md'), /^priority: 5$/m);
      assert.deepEqual(
        [project.tree()['.claude/skills/s/run.sh'], [...project.bytes('.claude/skills/s/a.bin')]],
        [`${shownMode(0o755)} echo\n`, [0, 255, 13, 10]],
      );
    });
  });

  describe('makes one item of', () => {
    const layouts = {
      'equal files': {
        'CLAUDE.md': GUIDE.replaceAll('\n', ' \r\n'),
        '.cursorrules': `\uFEFF${GUIDE}`,
        '.clinerules': Buffer.from(`\uFEFF${GUIDE}`, 'utf16le'),
      },
      'pointer files': { 'CLAUDE.md': '@AGENTS.md\n', 'GEMINI.md': '@./AGENTS.md' },
      'links that git checked out as text': {
        'CLAUDE.md': 'AGENTS.md',
        '.claude/rules/guide.md': '../../AGENTS.md',
      },
      'a dangling link': { 'GEMINI.md': { link: 'gone.md' } },
    };
    for (const [title, files] of Object.entries(layouts)) {
      it(title, () => {
        const project = imported({ 'AGENTS.md': GUIDE, ...files });
        assert.deepEqual(
          project.status().items.map(({ id }) => id),
          ['rules/agents'],
        );
        assert.deepEqual(
          [project.outputsWith('-> '), project.problems(), project.has('CLAUDE.md')],
          [[], [], false],
        );
        assert.equal(occurrences(project.read('AGENTS.md'), 'Never log'), 1);
      });
    }

    for (const [title, files] of Object.entries({
      'a skill link as text': { '.claude/skills/s': '../../.agents/skills/s' },
      'a skill with fewer side files': { '.claude/skills/s/skill.md': skillFile('s') },
    })) {
      it(title, () => {
        const project = imported({
          '.agents/skills/s/SKILL.md': skillFile('s'),
          '.agents/skills/s/notes.md': 'NOTES',
          ...files,
        });
        assert.deepEqual(project.outputsWith('NOTES'), [
          '.agents/skills/s/notes.md',
          '.claude/skills/s/notes.md',
        ]);
        assert.equal(project.status().items.length, 1);
      });
    }
  });

  it('gives text beside a pointer, and unrelated files, to every agent', () => {
    const project = imported({
      'AGENTS.md': GUIDE,
      'CLAUDE.md': '@AGENTS.md\n\nEXTRA advice\n',
      '.cursorrules': 'Something else entirely.\n',
    });
    for (const text of ['Never log', 'EXTRA', 'Something else']) {
      assert.deepEqual(project.outputsWith(text), ['.claude/CLAUDE.md', 'AGENTS.md']);
    }
    assert.deepEqual(project.outputsWith('@'), []);
  });

  describe('drifted copies', () => {
    const files = {
      'AGENTS.md': `${GUIDE}- ONLY_CODEX\n`,
      'CLAUDE.md': GUIDE.replace('# Guide\n', '# Guide\n\nONLY_CLAUDE\n'),
    };

    it('are all kept, each for the agents that had it, and flagged', () => {
      const project = imported(files);
      assert.deepEqual(
        [project.outputsWith('ONLY_CODEX'), project.outputsWith('ONLY_CLAUDE')],
        [['AGENTS.md'], ['.claude/CLAUDE.md']],
      );
      assert.equal(project.problems('drifted-copy').length, 2);
    });

    it('merge into one for all agents, with the lines of both or of one', () => {
      const project = imported(files);
      project.expect(0, 'merge rules/agents');
      assert.equal(
        project.read('.ruledeck/rules/agents.md'),
        `---\npriority: high\n---\n\n${files['CLAUDE.md']}- ONLY_CODEX\n`,
      );
      assert.deepEqual([project.outputsWith('ONLY_CLAUDE').length, project.problems()], [2, []]);
      project.expect(0, 'undo');
      project.expect(0, 'merge rules/claude --keep');
      assert.deepEqual(
        [project.outputsWith('ONLY_CLAUDE').length, project.outputsWith('ONLY_CODEX')],
        [2, []],
      );
    });

    it('of a skill stay in place, under their one name', () => {
      const project = imported({
        '.claude/skills/s/SKILL.md': skillFile('s', 'ONE'),
        '.gemini/skills/s/SKILL.md': skillFile('s', 'TWO'),
        '.gemini/skills/s/a.txt': 'A',
      });
      assert.deepEqual(
        [project.outputsWith('ONE'), project.outputsWith('TWO')],
        [['.claude/skills/s/SKILL.md'], ['.gemini/skills/s/SKILL.md']],
      );
      project.expect(0, 'merge skills/s');
      assert.match(project.read('.claude/skills/s/SKILL.md'), /ONE\nTWO/);
    });

    it('are not seen in similar rules of one folder', () => {
      const project = imported({
        '.cursor/rules/a.mdc': mdc('globs: a', `${GUIDE}A`),
        '.cursor/rules/b.mdc': mdc('globs: b', `${GUIDE}B`),
      });
      assert.deepEqual(project.problems(), []);
    });
  });

  it('keeps links and imports leading to the same text', () => {
    const project = imported({
      'api/.cursor/rules/api.mdc': mdc(
        'globs: *.ts',
        'Read [notes](./my%20notes.md#top), ![map](../map.png), @Makefile, [style](../.clinerules/style.md), [web](https://a.b/c.md) and [gone](gone.md).\nThen\nstart.',
      ),
      'api/my notes.md': 'N',
      'api/Makefile': 'M',
      'map.png': 'P',
      '.claude/CLAUDE.md': 'See @../docs/a.md and @../.clinerules/style.md but not @types/node.\n',
      'docs/a.md': 'A',
      '.clinerules/style.md': 'STYLE\n',
    });
    assert.match(
      project.read('.ruledeck/rules/api.md'),
      /\(api\/my%20notes.md#top\), !\[map\]\(map.png\), @.\/api\/Makefile, \[style\]\(.ruledeck\/rules\/style.md\), \[web\]\(https:\/\/a.b\/c.md\) and \[gone\]\(gone.md\)/,
    );
    assert.match(
      project.read('.claude/CLAUDE.md'),
      /See @..\/docs\/a.md and `.ruledeck\/rules\/style.md` but not @types\/node/,
    );
  });

  it("leaves another tool's block where it is, free to change", () => {
    const block = '<!-- BEGIN:tool v2 -->\nTHEIRS\n<!-- END:tool -->\n';
    const project = Folder.with({
      'AGENTS.md': `ABOVE\n\n${block}\nBELOW\n`,
      'GEMINI.md': '<!-- gen start-->\nTHEIRS\n<!-- gen end-->\n',
    });
    project.expect(0, 'import');
    project.edit('AGENTS.md', 'THEIRS', 'THEIRS, updated').synced();
    assert.deepEqual(
      [sourceWith(project, 'THEIRS'), sourceWith(project, 'BELOW')],
      [[], ['rules/agents.md']],
    );
    project.expect(0, 'clean');
    assert.equal(project.read('AGENTS.md'), block.replace('THEIRS', 'THEIRS, updated'));
  });

  it('leaves personal files, data, and files that it cannot read, and names each', () => {
    const outside = Folder.with({ 'a.md': 'STAYS' });
    const staying = {
      'CLAUDE.local.md': 'STAYS',
      'AGENTS.override.md': 'STAYS',
      '.claude/rules/mine.local.md': 'STAYS',
      '.claude/skills/s/keys.local.json': 'STAYS',
      '.claude/rules/binary.md': Buffer.from('\0\0STAYS'),
      '.claude/rules/outside.md': { link: outside.path('a.md') },
      '.claude/rules/conflict.md': '<<<<<<< a\nSTAYS\n=======\n>>>>>>> b\n',
      '.cursor/rules/README.md': 'STAYS',
      'test/fixtures/AGENTS.md': 'STAYS',
    };
    const silent = {
      'node_modules/x/AGENTS.md': 'STAYS',
      'out/AGENTS.md': 'STAYS',
      'sub/.git': '',
      'sub/AGENTS.md': 'STAYS',
      '.clinerules/hooks/a.md': 'STAYS',
    };
    const files = {
      ...staying,
      ...silent,
      '.gitignore': 'out/\n',
      '.claude/skills/s/SKILL.md': skillFile('s'),
      '.claude/rules/good.md': 'GOOD',
    };
    const said = Folder.with(files).expect(0, 'import');
    for (const name of Object.keys(staying)) assert.ok(said.includes(`${name}:1:`), name);
    const project = imported(files);
    assert.deepEqual([sourceWith(project, 'STAYS'), sourceWith(project, 'GOOD')], [[], ['rules/good.md']]);
    for (const name of [...Object.keys(staying), ...Object.keys(silent)]) assert.ok(project.has(name), name);
  });

  it('splits a large file at its headings, at once or later, and keeps its order', () => {
    const text = `# Title\n\n## Zebra care\n\n${'Z '.repeat(2500)}\n\n\`\`\`\n## not a heading\n\`\`\`\n\n## Apples\n\n### Red\n\nAPPLES\n`;
    const atOnce = imported({ 'AGENTS.md': text }, '--split');
    const later = imported({ 'AGENTS.md': text });
    later.expect(0, 'split agents');
    assert.deepEqual(later.tree(), atOnce.tree());
    assert.deepEqual(
      later.status().items.map(({ id }) => id),
      ['rules/agents/01-zebra-care', 'rules/agents/02-apples'],
    );
    assert.match(later.read('AGENTS.md'), /# Title.*not a heading.*APPLES/s);
    later.expect(0, 'disable rules/agents/02-apples');
    assert.deepEqual([later.outputsWith('APPLES'), later.outputsWith('Zebra')], [[], ['AGENTS.md']]);
  });

  it('undoes a sync that only claimed a skill, and takes a main file in any letter case', () => {
    assert.ok(imported({ '.claude/skills/s/SKILL.md': skillFile('s') }).has('.ruledeck/skills/s/SKILL.md'));
    assert.deepEqual(imported({ 'claude.md': 'LOWER\n' }).outputs(), ['.claude/CLAUDE.md']);
  });

  it("keeps the ways to another tool's block", () => {
    const block = '<!-- BEGIN:tool -->\nTHEIRS\n<!-- END:tool -->\n';
    const pointer = '@AGENTS.md\n\nMINE\n\n```\n@AGENTS.md\n```\n';
    const pointing = imported({ 'web/AGENTS.md': block, 'web/CLAUDE.md': pointer });
    assert.deepEqual([pointing.read('web/CLAUDE.md'), sourceWith(pointing, 'MINE')], [pointer, []]);
    const linked = imported({ 'CLAUDE.md': `MINE\n\n${block}`, 'AGENTS.md': { link: 'CLAUDE.md' } });
    assert.deepEqual(
      [linked.read('AGENTS.md'), linked.outputsWith('MINE')],
      [`MINE\n\n${block}`, ['CLAUDE.md']],
    );
  });

  it('leaves what the project ships, another repository, and a skill that no disk could hold', () => {
    const staying = [
      'skills/react/AGENTS.md',
      'skills/react/SKILL.md',
      'template-vue/CLAUDE.md',
      '.claude/skills/pack/.git',
      '.claude/skills/pack/t/SKILL.md',
      '.codex/skills/u/SKILL.md',
      '.codex/skills/u/a.md',
      '.codex/skills/u/A.md',
    ];
    const project = imported({
      'CLAUDE.md': 'MINE\n',
      ...Object.fromEntries(staying.map((name) => [name, 'STAYS here'])),
    });
    assert.deepEqual([project.outputsWith('STAYS'), sourceWith(project, 'STAYS')], [staying.toSorted(), []]);
  });

  it('clears links and empty files that hold nothing, but only those in the way', () => {
    const project = imported({
      'AGENTS.md': { link: 'gone.md' },
      '.cursor/rules': '',
      '.claude/rules/a.md': withHeader('paths: [a/**]', 'SCOPED'),
      '.codex/skills/s/SKILL.md': skillFile('s'),
      '.agents/skills': { link: '/nowhere/skills' },
      '.claude/skills/later': { link: '../../submodule/later' },
    });
    assert.deepEqual(
      [project.outputsWith('-> '), project.outputsWith('SCOPED').length],
      [['.claude/skills/later'], 2],
    );
  });

  it('keeps two triggers that one agent has for one text', () => {
    const project = imported({
      '.cursor/rules/a.mdc': mdc('globs: *.ts', 'TEXT'),
      '.cursor/rules/b.mdc': mdc('description: When', 'TEXT'),
    });
    assert.deepEqual(
      [headerIn(project, 'rules/a.md'), headerIn(project, 'rules/b.md').activation],
      [{ globs: ['*.ts'] }, 'auto'],
    );
  });

  it('merges to the widest scope, with whole code blocks, and links follow', () => {
    const project = imported({
      '.claude/rules/style.md': 'Run:\n```\nnpm test\n```\n',
      '.claude/rules/other.md': 'See [style](style.md).\n',
      '.cursor/rules/style.mdc': mdc('globs: *.ts', 'Run:\n```sh\nnpm test\n```'),
    });
    project.expect(0, 'merge rules/style-cursor');
    assert.equal(project.read('.ruledeck/rules/style-cursor.md').trim(), 'Run:\n```sh\nnpm test\n```');
    assert.equal(project.read('.ruledeck/rules/other.md'), 'See [style](.ruledeck/rules/style-cursor.md).\n');
  });

  describe('until the next sync', () => {
    let project: Folder;
    beforeEach(() =>
      (project = Folder.with({ 'CLAUDE.md': GUIDE, '.claude/rules/a.md': 'A\n' })).expect(0, 'import'),
    );

    it('clean and a second import leave the originals alone', () => {
      const before = project.tree();
      for (const command of ['clean', 'import']) project.expect(0, command);
      assert.deepEqual(project.tree(), before);
    });
    it('an original that changes is a conflict, and can be imported again', () => {
      project.edit('CLAUDE.md', /$/, '- LATER\n');
      assert.match(project.expect(1, 'sync'), /conflict +CLAUDE.md +It changed after it was imported/);
      project.expect(0, 'import');
      assert.deepEqual(project.synced().outputsWith('LATER'), ['.claude/CLAUDE.md']);
      assert.equal(occurrences(project.read('.claude/CLAUDE.md'), 'Never log'), 1);
    });
    it('an original stays while its item is broken', () => {
      project.edit('.ruledeck/rules/claude.md', 'high', 'highest').expect(1, 'sync');
      assert.equal(project.read('CLAUDE.md'), GUIDE);
    });
  });

  it('takes one file when asked, and nothing else', () => {
    const project = Folder.project(['cursor'], {
      '.cursor/rules/a.mdc': mdc('globs: a', 'A'),
      '.cursor/rules/b.mdc': mdc('globs: b', 'B'),
    });
    project.expect(0, 'import .cursor/rules/a.mdc');
    assert.deepEqual(
      [project.synced().stateOf('rules/a'), project.stateOf('.cursor/rules/b.mdc')],
      ['synced', 'unmanaged'],
    );
    assert.match(project.expect(2, 'import nowhere.md'), /There is no nowhere.md/);
    assert.match(project.expect(2, 'import --from cursr'), /not a known tool/);
  });

  describe('faults of similar tools', () => {
    it('rulesync#2797: a second tool adds to what the first brought, and shows where they differ', () => {
      const project = Folder.with({
        '.claude/rules/same.md': 'SAME\n',
        '.claude/rules/style.md': 'TABS\n',
        '.cursor/rules/same.mdc': mdc('alwaysApply: true', 'SAME'),
        '.cursor/rules/style.mdc': mdc('alwaysApply: true', 'SPACES'),
      });
      project.expect(0, 'import --from claude');
      assert.deepEqual(project.synced().outputsWith('SPACES'), ['.cursor/rules/style.mdc']);
      project.expect(0, 'import --from cursor');
      project.synced();
      assert.deepEqual(
        ['SAME', 'TABS', 'SPACES'].map((text) => project.outputsWith(text)),
        [['.claude/CLAUDE.md', 'AGENTS.md'], ['.claude/CLAUDE.md'], ['AGENTS.md']],
      );
      assert.equal(project.problems('drifted-copy').length, 2);
    });

    it('rulesync#2428: a nested AGENTS.md comes in with its scope', () => {
      const project = imported({ 'AGENTS.md': 'ROOT\n', 'packages/api/AGENTS.md': 'NESTED\n' });
      assert.deepEqual(
        [headerIn(project, 'rules/packages-api.md'), project.outputsWith('NESTED')],
        [{ dir: 'packages/api' }, ['packages/api/AGENTS.md']],
      );
    });

    it('rulesync#2743, ruler#177, rulesync#1919: our own output is never new, with a lock or without', () => {
      const project = Folder.project(['claude', 'codex', 'cursor', 'cline'], {
        'rules/a.md': 'ROOT',
        'rules/b.md': withHeader('description: Use this: strict\nglobs: b/**', 'OTHER'),
        'rules/c.md': withHeader('targets: [cline]\nglobs: c/**', 'INDEXED'),
        'skills/s/SKILL.md': skillFile('s', 'S', 'activation: manual'),
      }).synced();
      const before = project.tree();
      assert.match(project.expect(0, 'import'), /nothing new/);
      assert.match(project.remove('.ruledeck/lock').expect(0, 'import'), /nothing new/);
      assert.deepEqual(project.synced().tree(), before);
    });

    it('rulesync#1431: text and files added beside ours come in once', () => {
      const project = Folder.project(['cursor'], { 'rules/a.md': 'OURS' })
        .synced()
        .edit('AGENTS.md', /^/, 'ABOVE\n\n')
        .write({ '.cursor/rules/b.mdc': mdc('globs: b', 'BESIDE') });
      project.expect(0, 'import');
      assert.deepEqual(
        project
          .synced()
          .read('AGENTS.md')
          .match(/OURS|ABOVE|ruledeck:begin/g),
        ['ruledeck:begin', 'ABOVE', 'OURS'],
      );
      assert.equal(project.stateOf('rules/b'), 'synced');
    });
  });
});
