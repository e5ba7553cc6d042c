// Faults that users of similar tools reported, each reduced to its smallest input.
import assert from 'node:assert/strict';
import { parse } from 'yaml';
import { parseMarkdown } from '../../src/formats/front-matter';
import { ALL_TARGETS, Folder, occurrences, skillFile, withHeader } from '../support/folder';
import { shownMode } from '../support/platform';

const scoped = (globs: string, more = '') => ({
  'rules/a.md': withHeader(`globs: ${globs}${more}`, 'SCOPED'),
});

describe('faults of similar tools', () => {
  it('ai-rulez#129, rulesync#1431: a hand-added rule passes check and outlives sync and clean', () => {
    const project = Folder.project(['cursor'], scoped('a/**'))
      .synced()
      .write({ '.cursor/rules/personal.mdc': 'MINE' });
    assert.equal(project.stateOf('.cursor/rules/personal.mdc'), 'unmanaged');
    for (const command of ['check', 'sync --force', 'clean --force']) project.expect(0, command);
    assert.deepEqual(project.outputs(), ['.cursor/rules/personal.mdc']);
  });

  it("ruler#686: a first sync keeps someone's rule and skill of the same name, and reports them", () => {
    const project = Folder.project(['claude'], {
      ...scoped('a/**'),
      'skills/s/SKILL.md': skillFile('s'),
      'skills/s/ours.txt': 'OURS',
      'skills/s/LICENSE': 'SAME',
      '.claude/rules/a.md': 'MINE',
      '.claude/skills/s/SKILL.md': 'MINE',
      '.claude/skills/s/LICENSE': 'SAME',
    });
    const before = project.tree();
    assert.match(
      project.expect(1, 'sync'),
      /conflict +.claude\/rules\/a.md.*conflict +.claude\/skills\/s\/SKILL.md/s,
    );
    project.expect(0, 'clean --force');
    assert.deepEqual(project.tree(), before);
  });

  it('skills#886: a destination that is also the source is never emptied', () => {
    const files = (folder: string) => ({
      [`${folder}/s/SKILL.md`]: skillFile('s'),
      [`${folder}/s/notes.txt`]: 'NOTES',
    });
    for (const layout of [
      { ...files('.agents/skills'), 'skills/s': { link: '../../.agents/skills/s' } },
      { ...files('skills'), '.agents/skills': { link: '../.ruledeck/skills' } },
    ]) {
      const project = Folder.project(['codex'], layout);
      const before = project.tree();
      for (const command of ['sync', 'sync --force', 'clean --force']) project.run(command);
      assert.deepEqual(project.tree(), before);
    }
  });

  it('rulesync#2796: a comment in patched settings stays', () => {
    const project = Folder.project(['gemini', 'copilot'], {
      'rules/a.md': 'A',
      '.gemini/settings.json': '{\n  // note\n  "a":  1\n}\n',
    }).synced();
    assert.equal(
      project.read('.gemini/settings.json'),
      '{\n  "context": {\n    "fileName": ["AGENTS.md", "GEMINI.md"]\n  },\n  // note\n  "a":  1\n}\n',
    );
  });

  it('rulesync#2568, #2866: assets keep their bytes, and scripts their mode', () => {
    const everyByte = Buffer.from([0xff, 0xd8, 13, 10, ...Array(256).keys()]);
    const script = { text: '#!/bin/sh\r\necho\n', mode: 0o755 };
    const project = Folder.project(ALL_TARGETS, {
      'skills/s/SKILL.md': skillFile('s'),
      'skills/s/a.jpg': everyByte,
      'skills/s/scripts/hello.sh': script,
    }).synced();
    for (const folder of ['.agents', '.claude']) {
      assert.deepEqual(project.bytes(`${folder}/skills/s/a.jpg`), everyByte);
      assert.equal(
        project.tree()[`${folder}/skills/s/scripts/hello.sh`],
        `${shownMode(0o755)} ${script.text}`,
      );
    }
  });

  it('rulesync#2428: a folder that two targets share has one writer, whatever their order', () => {
    const files = { 'skills/s/SKILL.md': skillFile('s', 'S', 'codex:\n  k: 1\ngemini:\n  k: 2') };
    const [first, second] = [
      ['codex', 'gemini'],
      ['gemini', 'codex'],
    ].map((targets) => Folder.project(targets, files).synced().tree('.agents'));
    assert.deepEqual(first, second);
  });

  it('ruler#177: AGENTS.md does not grow', () => {
    const project = Folder.project(['codex'], { 'AGENTS.md': 'Mine\n', 'rules/a.md': 'ONCE' }).synced();
    const before = project.tree();
    assert.deepEqual(project.synced().remove('.ruledeck/lock').synced().tree(), before);
    assert.equal(occurrences(project.read('AGENTS.md'), 'ONCE'), 1);
  });

  it('inkeep/agents#1953: CLAUDE.md linked to AGENTS.md is planned around, or else warned of', () => {
    const project = Folder.project(['claude', 'cursor'], {
      'rules/a.md': 'ONCE',
      'CLAUDE.md': { link: 'AGENTS.md' },
    });
    assert.deepEqual(project.synced().outputsWith('ONCE'), ['.claude/CLAUDE.md', '.cursor/rules/a.mdc']);
    project.edit('.ruledeck/config.yaml', 'cursor', 'cursor, codex');
    assert.match(
      project.expect(0, 'sync'),
      /Cursor gets this twice, from AGENTS.md and CLAUDE.md. Remove the link/,
    );
    assert.deepEqual(project.outputsWith('ONCE'), ['AGENTS.md']);
  });

  it('copilot-cli#1097: one file under three names is written once, and the links stay', () => {
    const links = {
      'CLAUDE.md': { link: 'AGENTS.md' },
      '.github/copilot-instructions.md': { link: '../AGENTS.md' },
    };
    const project = Folder.project(['copilot', 'claude'], { 'rules/a.md': 'ONCE', ...links }).synced();
    assert.deepEqual(project.outputsWith('ONCE'), ['AGENTS.md']);
    assert.deepEqual(project.outputsWith('-> '), Object.keys(links).sort());
  });

  it('project-codeguard#121: Cursor gets bare, comma-joined globs from any spelling', () => {
    for (const globs of [
      '"**/*.c, **/*.h"',
      '**/*.c,**/*.h',
      '\n  - "**/*.c"\n  - **/*.h',
      '[**/*.c, "**/*.h"]',
      '**/*.{c,h}',
    ]) {
      assert.match(
        Folder.project(['cursor'], scoped(globs)).synced().read('.cursor/rules/a.mdc'),
        /^globs: \*\*\/\*\.c,\*\*\/\*\.h$/m,
      );
    }
  });

  it('rulesync#1919: a colon in a description reads back from every file', () => {
    const description = 'description: Use this: strict';
    const project = Folder.project(['cursor', 'copilot', 'windsurf'], {
      ...scoped('a/**', `\n${description}`),
      'skills/s/SKILL.md': withHeader(description, 'S'),
    }).synced();
    assert.equal(project.outputs().length, 4);
    for (const file of project.outputs()) {
      assert.equal(
        parseMarkdown(project.read(file)).fields.find(({ key }) => key === 'description')?.value,
        'Use this: strict',
      );
    }
    assert.equal(
      parse(project.read('.agents/skills/s/SKILL.md').split('---')[1]).description,
      'Use this: strict',
    );
  });

  it('vibetags#696, matlab/rules#5: applyTo is one string, with braces expanded', () => {
    const project = Folder.project(['copilot'], {
      'rules/a.md': withHeader('applyTo:\n  - "**/*.{java,kt}"\n  - "**/*.m"', 'A'),
    }).synced();
    assert.match(
      project.read('.github/instructions/a.instructions.md'),
      /^applyTo: "\*\*\/\*\.java,\*\*\/\*\.kt,\*\*\/\*\.m"$/m,
    );
  });

  it('spectrum-web-components#6603, claude-code#16853: Cursor-style scope becomes a quoted paths list', () => {
    const project = Folder.project(['claude'], {
      ...scoped('*.css,src/**', '\nalwaysApply: false'),
      'rules/b.md': withHeader('description: When styling\nglobs:\nalwaysApply: false', 'DECIDED'),
    }).synced();
    assert.equal(
      project.read('.claude/rules/a.md'),
      '---\npaths:\n  - "*.css"\n  - "src/**"\n---\n\nSCOPED\n',
    );
    assert.deepEqual(project.outputsWith('DECIDED'), []);
  });

  it('codex#13386: the chain of AGENTS.md files is measured for each folder', () => {
    const kib = (size: number) => 'x'.repeat(1024 * size);
    const project = Folder.project(['codex'], {
      'rules/root.md': kib(30),
      'rules/big.md': withHeader('dir: packages/big', kib(4)),
      'rules/small.md': withHeader('dir: packages/small', 'x'),
      'packages/theirs/AGENTS.md': kib(4),
    });
    assert.deepEqual(
      project.problems('over-limit').map(({ file }) => file),
      ['packages/big/AGENTS.md', 'packages/theirs/AGENTS.md'],
    );
  });

  it('ruler#60, rulesync#1239: paths use slashes, and CRLF alone is not drift', () => {
    const files = {
      'rules/deep/a.md': withHeader('dir: pkg\\api', 'A\n\nB'),
      'rules/b.md': 'B\n',
      'skills/s/SKILL.md': skillFile('s'),
      'skills/s/x.txt': 'x\n',
    };
    const project = Folder.project(ALL_TARGETS, files).synced().commit();
    assert.deepEqual(project.outputsWith('\\'), []);
    project.git('config', 'core.autocrlf', 'true');
    for (const name of project.git('ls-files').trim().split('\n')) project.remove(name);
    project.git('checkout', '.');
    assert.match(project.read('AGENTS.md'), /\r\n/);
    const before = project.tree();
    project.expect(0, 'check');
    assert.deepEqual(project.synced().tree(), before);
    assert.doesNotMatch(project.edit('.ruledeck/rules/b.md', 'B', 'C').synced().read('AGENTS.md'), /[^\r]\n/);
  });

  it('cline#3092: outputs are real files, also from a linked source', () => {
    const project = Folder.project(['cline', 'codex'], {
      'notes.md': withHeader('targets: [cline]', 'A'),
      'rules/a.md': { link: '../../notes.md' },
    }).synced();
    assert.match(project.tree()['.clinerules/a.md'], /^\d+ A\n$/);
  });

  it('cline#13695: what is switched off is in no output, not even by name', () => {
    const project = Folder.project(ALL_TARGETS, {
      ...scoped('a/**'),
      'rules/b.md': 'B',
      'skills/s/SKILL.md': skillFile('s'),
    }).synced();
    project.expect(0, 'disable rules/a rules/b skills/s');
    assert.deepEqual(project.outputs(), []);
  });

  it('ruler#5: a scope is native where possible, and an index line elsewhere', () => {
    const project = Folder.project(['claude', 'codex'], scoped('src/**')).synced();
    assert.deepEqual(
      [project.outputsWith('SCOPED'), project.outputsWith('`src/**`, read')],
      [['.claude/rules/a.md'], ['AGENTS.md']],
    );
  });

  it("ruler#142: a package's rule goes into that package", () => {
    const project = Folder.project(['claude', 'codex', 'gemini'], {
      'rules/a.md': withHeader('dir: packages/a', 'PACKAGE'),
    }).synced();
    assert.deepEqual(project.outputsWith('PACKAGE'), [
      '.claude/rules/a.md',
      'packages/a/AGENTS.md',
      'packages/a/GEMINI.md',
    ]);
    assert.match(project.read('.claude/rules/a.md'), /"packages\/a\/\*\*"/);
  });
});
