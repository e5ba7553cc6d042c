import assert from 'node:assert/strict';
import { parse } from 'yaml';
import { TARGET_IDS } from '../../src/targets/registry';
import { Folder, skillFile, withHeader } from '../support/folder';
import { headerIn, imported } from '../support/importing';

const SOURCE = {
  'rules/a.md': 'ALWAYS\n',
  'rules/g.md': withHeader('globs: src/**', 'SCOPED'),
  'skills/s/SKILL.md': skillFile('s', 'STEPS'),
};

describe('agents with ways of their own', () => {
  it('with every target on, no agent gets a rule twice, and clean leaves nothing', () => {
    const project = Folder.project(TARGET_IDS, SOURCE);
    const before = project.tree();
    assert.deepEqual(project.synced().outputsWith('ALWAYS'), [
      ...[
        '.aider/ruledeck.md',
        '.amazonq/rules/a.md',
        '.claude/CLAUDE.md',
        '.junie/AGENTS.md',
        '.rules',
        '.trae/rules/a.md',
        'AGENTS.md',
      ],
    ]);
    const aboutRules = project.problems().filter(({ file }) => file.includes('/rules/'));
    assert.deepEqual(
      aboutRules.map(({ message }) => message),
      ["Crush reads another agent's rule folder whole, so there this rule is always on."],
    );
    assert.match(project.expect(0, 'import'), /nothing new/);
    project.expect(0, 'clean');
    assert.deepEqual(project.tree(), before);
  });

  it("a first-match reader is kept from another agent's file, and we say what its own file hides", () => {
    const project = Folder.project(['zed', 'junie', 'copilot', 'codex'], {
      'rules/a.md': withHeader('targets: [copilot, codex]', 'THEIRS'),
    }).synced();
    assert.deepEqual(
      [project.outputs(), project.outputsWith('THEIRS'), project.problems()],
      [['.junie/AGENTS.md', '.rules', 'AGENTS.md'], ['AGENTS.md'], []],
    );
    const hiding = Folder.project(['zed'], { ...SOURCE, '.cursorrules': 'Mine', 'CLAUDE.md': 'Never read' });
    assert.deepEqual(
      hiding.problems('hidden').map(({ file }) => file),
      ['.cursorrules'],
    );
  });

  const aiderConfigs = [
    '',
    'model: x',
    '# mine\r\nmodel: x # why\r\n',
    'read: CONVENTIONS.md # ours\nmodel: x\n',
    'read: [ a.md, "b.md" ]\n',
    'read: []\n',
    'read:\n  # first\n  - a.md # why\nmodel: x\n',
    'read:\n- a.md',
    '{model: x}\n',
    '  model: x\n',
    'model: x\n...\n',
  ];
  for (const text of aiderConfigs) {
    it(`Aider's config survives sync and clean: ${JSON.stringify(text)}`, () => {
      const project = Folder.project(['aider'], { 'rules/a.md': 'A', '.aider.conf.yml': text }).synced();
      const before = parse(text) ?? {};
      assert.deepEqual(parse(project.read('.aider.conf.yml')), {
        ...before,
        read: ['.aider/ruledeck.md', before.read ?? []].flat(),
      });
      project.expect(0, 'check');
      project.expect(0, 'clean');
      assert.equal(project.read('.aider.conf.yml'), text);
    });
  }

  it('the rule files of Kiro, Augment, Antigravity, Junie and Roo import with their meaning', () => {
    const project = imported({
      '.kiro/steering/k.md': withHeader('inclusion: fileMatch\nfileMatchPattern: ["a/**", "b/**"]', 'KIRO'),
      '.augment/rules/u.md': withHeader('type: agent_requested\ndescription: When', 'AUGMENT'),
      '.agent/rules/v.md': withHeader('trigger: manual', 'ANTIGRAVITY'),
      '.junie/guidelines.md': 'JUNIE\n',
      '.roo/rules/r.md': 'ROO\n',
    });
    assert.deepEqual(parse(project.read('.ruledeck/config.yaml')).targets, [
      'roo',
      'kiro',
      'junie',
      'augment',
      'antigravity',
    ]);
    assert.deepEqual(
      ['k', 'u', 'v'].map((name) => headerIn(project, `rules/${name}.md`)),
      [{ globs: ['a/**', 'b/**'] }, { description: 'When', activation: 'auto' }, { activation: 'manual' }],
    );
    assert.match(
      project.read('.kiro/steering/u.md'),
      /^---\ninclusion: auto\ndescription: "When"\nname: "u"\n---/,
    );
    assert.deepEqual(project.outputsWith('ROO'), ['.junie/AGENTS.md', 'AGENTS.md']);
  });
});
