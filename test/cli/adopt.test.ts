import assert from 'node:assert/strict';
import prettier from 'prettier';
import { ALL_TARGETS, Folder, skillFile, withHeader } from '../support/folder';
import { headerIn } from '../support/importing';
import { shownMode } from '../support/platform';

const BODY = '# Title\n\n- one\n- two\n- three';
const HEADER =
  '# why this exists\ntags: [x]\nPaths: src/*.{ts,tsx} # both\ndescription: Old words\npriority: low';
const SCOPED = '.ruledeck/rules/scoped.md';
const ALWAYS = '.ruledeck/rules/always.md';
const CURSOR = '.cursor/rules/scoped.mdc';
const CLAUDE = '.claude/rules/scoped.md';

describe('adopt', () => {
  let project: Folder;
  beforeEach(() => {
    project = Folder.project(ALL_TARGETS, {
      'rules/scoped.md': withHeader(HEADER, BODY),
      'rules/always.md': 'ALWAYS, see @./docs/a.md\n',
      'rules/other.md': 'OTHER\n',
      'skills/s/SKILL.md': skillFile('s', 'STEPS', '# note\ntags: [x]'),
      'skills/s/run.sh': { text: 'first\nsecond\nthird\n', mode: 0o755 },
      'skills/s/a.bin': Buffer.from([0, 1]),
    }).synced();
  });
  const adopts = (args = 'adopt') => {
    const before = project.tree();
    project.expect(0, args);
    project.expect(0, 'check');
    const after = project.tree();
    project.expect(0, 'undo');
    assert.deepEqual(project.tree(), before);
    project.expect(0, args);
    assert.deepEqual(project.tree(), after);
  };
  /** Returns the draft's path. */
  const asksForChoice = () => {
    const before = project.tree();
    const draft = /^ {2}(\.ruledeck\/\.local\/\S+)$/m.exec(project.expect(1, 'adopt'))![1];
    project.expect(1, 'adopt');
    assert.deepEqual(project.tree(), before);
    return draft;
  };

  it('loose text does not take our index heading along while a rule is broken', () => {
    const project = Folder.project(['codex'], { 'rules/a.md': withHeader('globs: "*.ts"', 'A.') }).synced();
    project
      .edit('AGENTS.md', '<!-- ruledeck:end', 'Loose.\n\n$&')
      .edit('.ruledeck/rules/a.md', 'globs', 'priority')
      .run('adopt');
    assert.equal(project.read('.ruledeck/rules/loose.md'), 'Loose.\n');
  });

  it('takes a body to the source and out to the others, and keeps comments and key order', () => {
    project.edit(CURSOR, '- two', '- two, edited');
    adopts();
    assert.equal(project.read(SCOPED), withHeader(HEADER, BODY.replace('two', 'two, edited')));
    assert.equal(project.outputsWith('two, edited').length, 4);
  });

  it('takes globs and a description, under the keys and in the spelling that the source uses', () => {
    project.edit(CURSOR, 'tsx', 'tsx,lib/**').edit(CURSOR, 'Old words', 'New: words');
    adopts();
    const header = HEADER.replace('src/*.{ts,tsx}', '["src/*.{ts,tsx}", lib/**]').replace(
      'Old words',
      '"New: words"',
    );
    assert.equal(project.read(SCOPED), withHeader(header, BODY));
  });

  it('takes an activation, an unknown key and a comment', () => {
    project.edit(CURSOR, 'alwaysApply: false', 'alwaysApply: true\nweight: 2\n# ask Sam');
    adopts();
    assert.match(
      project.read(SCOPED),
      /priority: low\ncursor:\n {2}weight: 2\n# ask Sam\nactivation: always\n---/,
    );
    assert.match(project.read('AGENTS.md'), /- three/);
  });

  it("takes globs back into the rule's folder", () => {
    project
      .write({ [SCOPED]: withHeader('dir: web\nglobs: "*.ts"', BODY) })
      .synced()
      .edit(CURSOR, '*.ts', '*.ts,web/lib/*.js');
    adopts();
    assert.deepEqual(headerIn(project, 'rules/scoped.md'), { dir: 'web', globs: ['*.ts', 'lib/*.js'] });
  });

  it('takes one section of a joined file, with its paths from the root again', () => {
    project
      .edit('.claude/CLAUDE.md', 'a.md\n', 'a.md\nAlso @../docs/b.md\n')
      .edit('AGENTS.md', 'OTHER', 'LEFT');
    project.expect(1, 'adopt .claude/CLAUDE.md');
    assert.equal(project.read(ALWAYS), 'ALWAYS, see @./docs/a.md\nAlso @docs/b.md\n');
    assert.deepEqual([project.stateOf('rules/always'), project.stateOf('rules/other')], ['synced', 'edited']);
  });

  it('takes the globs of an index line, and refuses one in other words', () => {
    project.edit('AGENTS.md', '`, read', '`, `lib/**`, read');
    adopts();
    assert.match(project.read(CURSOR), /lib\/\*\*/);
    const before = project.edit('AGENTS.md', 'Before changing', 'Long before changing').tree();
    assert.match(project.expect(1, 'adopt'), /AGENTS.md:1: Not adopted.*reworded/);
    assert.deepEqual(project.tree(), before);
  });

  it('makes a rule of text between sections, and leaves other edits in the block alone', () => {
    project.edit('AGENTS.md', '<!-- ruledeck:end', '## Deploy notes\n\nLOOSE\n\n$&');
    adopts();
    assert.equal(project.read('.ruledeck/rules/deploy-notes.md'), '## Deploy notes\n\nLOOSE\n');
    assert.deepEqual(project.outputsWith('LOOSE'), ['.claude/CLAUDE.md', 'AGENTS.md']);
  });

  it("takes a skill's text, keys and side files", () => {
    project
      .edit('.claude/skills/s/SKILL.md', 'STEPS', 'MORE STEPS')
      .edit('.claude/skills/s/SKILL.md', 'description: "Use for s"', 'description: Better\nmodel: opus');
    project.write({ '.agents/skills/s/run.sh': 'exact\r\n', '.claude/skills/s/a.bin': Buffer.from([0, 2]) });
    adopts();
    assert.equal(
      project.read('.ruledeck/skills/s/SKILL.md'),
      withHeader('name: s\ndescription: Better\n# note\ntags: [x]\nmodel: opus', 'MORE STEPS'),
    );
    assert.deepEqual(
      [project.tree()['.claude/skills/s/run.sh'], [...project.bytes('.agents/skills/s/a.bin')]],
      [`${shownMode(0o755)} exact\r\n`, [0, 2]],
    );
  });

  for (const args of ['adopt', 'adopt .claude/skills/s', 'adopt .claude/skills/s/docs/new.md']) {
    it(`"${args}" takes a file added to a generated skill`, () => {
      project.write({ '.claude/skills/s/docs/new.md': 'NEW', '.claude/skills/s/node_modules/a.js': 'A' });
      adopts(args);
      assert.deepEqual(
        [project.outputsWith('NEW').length, project.has('.ruledeck/skills/s/node_modules')],
        [2, false],
      );
    });
  }

  it('takes a file added for two agents once, and says which added files it leaves', () => {
    project.write({
      '.agents/skills/s/same.md': 'SAME',
      '.claude/skills/s/same.md': 'SAME',
      '.agents/skills/s/other.md': 'ONE',
      '.claude/skills/s/other.md': 'TWO',
      '.claude/skills/s/.env': 'MINE',
    });
    const said = project.expect(1, 'adopt');
    assert.match(said, /\.claude\/skills\/s\/\.env:1: Not adopted. It looks personal/);
    assert.match(said, /\.claude\/skills\/s\/other\.md:1: Not adopted.*has other content/);
    assert.deepEqual(
      ['same.md', 'other.md'].map((name) => project.read(`.ruledeck/skills/s/${name}`)),
      ['SAME', 'ONE'],
    );
    assert.deepEqual(
      [project.outputsWith('MINE'), project.outputsWith('TWO'), project.has('.ruledeck/skills/s/.env')],
      [['.claude/skills/s/.env'], ['.claude/skills/s/other.md'], false],
    );
  });

  it("takes a file added to a custom target's skill, and refuses one added to a command", () => {
    const project = Folder.project(
      ['codex', 'fork'],
      { 'skills/s/SKILL.md': skillFile('s'), 'commands/c.md': 'C' },
      'custom: { fork: { like: cursor, paths: { .cursor: .fork } } }\n',
    ).synced();
    project.write({ '.fork/skills/s/new.md': 'NEW', '.agents/skills/c/extra.md': 'EXTRA' });
    assert.match(project.expect(1, 'adopt'), /extra\.md:1: Not adopted. It was added to commands\/c/);
    assert.equal(project.read('.ruledeck/skills/s/new.md'), 'NEW');
  });

  it('takes the edit of an item that was switched off or deleted meanwhile', () => {
    project
      .edit(CURSOR, '- two', '- KEPT')
      .edit('AGENTS.md', 'OTHER', 'RESCUED')
      .remove('.ruledeck/rules/other.md')
      .expect(1, 'disable scoped');
    adopts();
    assert.deepEqual(
      [
        project.read(SCOPED).includes('KEPT'),
        project.outputsWith('KEPT'),
        project.read('.ruledeck/rules/other.md'),
      ],
      [true, [], 'RESCUED\n'],
    );
  });

  it('keeps comments beside values and in lists', () => {
    const header = (globs: string, description: string) =>
      `globs: #scope\n${globs}\ndescription: ${description} # Ana's words`;
    project
      .write({ [SCOPED]: withHeader(header('  - a/** # front\n  - b/** # legacy', "It's good"), BODY) })
      .synced();
    project.edit(CURSOR, 'b/**', 'c/**').edit(CURSOR, 'good', 'better');
    adopts();
    assert.equal(
      project.read(SCOPED),
      withHeader(header('  - a/** # front\n  # legacy\n  - "c/**"', "It's better"), BODY),
    );
  });

  it('takes a change of nesting for an edit, not for formatting', () => {
    project.edit(CLAUDE, '- two', '  - two').edit(CURSOR, 'three', 'three\n- four');
    adopts();
    assert.match(project.read(SCOPED), /- one\n {2}- two\n- three\n- four/);
  });

  it('follows an item that was renamed meanwhile', () => {
    project
      .edit(CURSOR, 'two', 'KEPT')
      .write({ '.ruledeck/rules/new.md': project.read(SCOPED) })
      .remove(SCOPED)
      .expect(1, 'sync');
    adopts();
    assert.deepEqual(
      [project.read('.ruledeck/rules/new.md').includes('KEPT'), project.has(SCOPED)],
      [true, false],
    );
  });

  it('refuses an output that has lost its header or its text', () => {
    const before = project.edit(CURSOR, /^/, 'Above\n').edit('AGENTS.md', 'OTHER', '').tree();
    assert.match(project.expect(1, 'adopt'), /no longer at the top.*All its text is gone/s);
    assert.deepEqual(project.tree(), before);
  });

  it('refuses what it cannot take, and goes on with the rest', () => {
    project
      .edit(CURSOR, '- two', '- WAITS')
      .edit(SCOPED, 'low', 'lowest')
      .edit('.claude/skills/s/SKILL.md', 'name: "s"', 'name: t')
      .edit('AGENTS.md', 'OTHER', 'TAKEN');
    assert.match(project.expect(1, 'adopt'), /rename the skill instead.*Fix rules\/scoped first/s);
    assert.deepEqual([project.outputsWith('WAITS'), project.outputsWith('TAKEN').length], [[CURSOR], 2]);
  });

  describe('when more than one thing changed', () => {
    it('merges the source and two outputs, also on neighbouring lines', () => {
      project
        .edit(SCOPED, 'one', 'ONE')
        .edit(SCOPED, 'Old words', 'New words')
        .edit(CURSOR, 'two', 'TWO')
        .edit(CLAUDE, 'three', 'THREE\n- FOUR');
      project
        .edit('.ruledeck/skills/s/run.sh', 'first', 'FIRST')
        .edit('.claude/skills/s/run.sh', 'third', 'THIRD')
        .expect(1, 'sync');
      adopts();
      assert.equal(project.outputsWith('- ONE\n- TWO\n- THREE\n- FOUR').length, 4);
      assert.deepEqual(
        [
          project.outputsWith('FIRST\nsecond\nTHIRD').length,
          headerIn(project, 'rules/scoped.md').description,
        ],
        [2, 'New words'],
      );
    });

    it('finds the base in git, as in a fresh clone', () => {
      project
        .commit()
        .remove('.ruledeck/.local')
        .edit(ALWAYS, /^/, 'ABOVE\n')
        .edit('AGENTS.md', 'a.md\n', 'a.md\nBELOW\n');
      adopts();
      assert.equal(project.read(ALWAYS), 'ABOVE\nALWAYS, see @./docs/a.md\nBELOW\n');
    });

    const overlaps = {
      'source and output': () => project.edit(SCOPED, 'two', 'MINE').edit(CURSOR, 'two', 'THEIRS'),
      'two outputs': () => project.edit(CLAUDE, 'two', 'MINE').edit(CURSOR, 'two', 'THEIRS'),
      'two descriptions': () => project.edit(SCOPED, 'Old words', 'MINE').edit(CURSOR, 'Old words', 'THEIRS'),
      'no base to go by': () =>
        project.edit(SCOPED, 'two', 'MINE').edit(CURSOR, 'two', 'THEIRS').remove('.ruledeck/.local'),
    };
    for (const [title, change] of Object.entries(overlaps)) {
      it(`leaves the choice to the user, with both versions safe: ${title}`, () => {
        change();
        const draft = asksForChoice();
        assert.match(
          project.read(draft),
          /<<<<<<< in the source\n.*MINE\n=======\n.*THEIRS\n>>>>>>> edited in .cursor/,
        );
        project.edit(draft, /<<<<<<< .*\n(.*)MINE\n=======\n.*\n>>>>>>> .*/, '$1BOTH').expect(0, 'adopt');
        project.expect(0, 'check');
        assert.match(project.read(SCOPED), /# why this exists.*BOTH/s);
        assert.deepEqual([project.outputsWith('THEIRS'), project.has(draft)], [[], false]);
      });
    }

    it('does not use a draft whose versions have moved on', () => {
      overlaps['source and output']();
      const draft = asksForChoice();
      project.write({ [draft]: 'RESOLVED\n' }).edit(CURSOR, 'three', 'NEWER');
      assert.match(project.read(asksForChoice()), /NEWER/);
    });
  });

  describe('edits that a tool made', () => {
    it("a formatter's are offered as such, and once kept they stay quiet", async () => {
      project
        .write({ [SCOPED]: withHeader('globs: src/**', '* one\n* *two*\n\n|a|b|\n|-|-|\n|1|2|') })
        .synced();
      const format = async () => {
        for (const filepath of project.outputs().filter((name) => name.endsWith('.md'))) {
          project.write({
            [filepath]: await prettier.format(project.read(filepath), { filepath, singleQuote: true }),
          });
        }
      };
      await format();
      const reasons = project
        .status()
        .files.filter(({ state }) => state !== 'synced')
        .map(({ reason }) => reason);
      assert.deepEqual([...new Set(reasons)], ['Only its formatting changed.']);
      adopts();
      await format();
      project.expect(0, 'check');
      assert.match(project.edit(SCOPED, 'one', 'LATER').synced().read(CLAUDE), /LATER/);
    });

    it('quotes around a Cursor glob are no mere formatting', () => {
      project.edit(CURSOR, /globs: (.*)/, 'globs: "$1"');
      assert.match(project.expect(1, 'sync'), /It was edited after/);
    });

    it("Cline's own switch becomes a change of targets", () => {
      project
        .write({ [SCOPED]: withHeader('targets: [cline, claude]', BODY) })
        .synced()
        .edit('.clinerules/scoped.md', /^/, '---\ndisabled: true\n---\n');
      assert.match(project.expect(1, 'sync'), /switched off in the agent itself/);
      adopts();
      assert.deepEqual(
        [headerIn(project, 'rules/scoped.md'), project.outputsWith('- three')],
        [{ targets: ['claude'] }, ['.claude/CLAUDE.md']],
      );
    });
  });

  it('restore brings back an overwritten edit, also after later syncs', () => {
    project.edit(CURSOR, 'two', 'PRECIOUS').expect(0, 'sync --force');
    project.edit(ALWAYS, 'ALWAYS', 'LATER').synced();
    assert.match(project.expect(0, 'restore'), /scoped.mdc {2}\(sync --force\)/);
    project.expect(0, `restore ${CURSOR}`);
    adopts();
    assert.deepEqual([project.outputsWith('PRECIOUS').length, project.outputsWith('LATER').length], [4, 2]);
  });
});
