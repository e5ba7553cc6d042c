import assert from 'node:assert/strict';
import { stringify } from 'yaml';
import { Folder, skillFile, withHeader } from '../support/folder';

const RULES = {
  'rules/b.md': withHeader('tags: [web]\ndescription: Say "hi"', 'BEE {{ 1 | plus: 1 }} </script> "q"'),
  'rules/a.md': withHeader('priority: low\nglobs: src/**', 'AY'),
  'rules/off.md': withHeader('enabled: false', 'OFF'),
  'rules/other.md': withHeader('targets: [claude]', 'OTHER'),
};
const custom = (mine: object, files = {}, others: string[] = []) =>
  Folder.project(['mine', ...others], { ...RULES, ...files }, stringify({ custom: { mine } }));
const template = (text: string, path = 'OUT.md') => ({ outputs: [{ path, template: text }] });
const JOINED = template('{% for rule in rules %}# {{ rule.name }}\n{{ rule.body }}\n{% endfor %}\n');

describe('custom targets', () => {
  it('make a joined file, a folder and JSON from the selected items, whose text stays text', () => {
    const project = custom({
      outputs: [
        ...JOINED.outputs,
        { each: 'rule', path: '.mine/{{ item.priority }}-{{ item.name }}.txt', template: '{{ item.body }}' },
        {
          path: 'web.json',
          template:
            '{{ rules | where_exp: "r", "r.tags contains \'web\'" | sort: "name" | map: "body" | json }}',
        },
      ],
    }).synced();
    const bee = 'BEE {{ 1 | plus: 1 }} </script> "q"';
    assert.deepEqual(project.outputs(), ['.mine/low-a.txt', '.mine/medium-b.txt', 'OUT.md', 'web.json']);
    assert.deepEqual([project.read('OUT.md'), project.json('web.json')], [`# b\n${bee}\n# a\nAY\n\n`, [bee]]);
    assert.deepEqual(
      project.status().files.find(({ path }) => path === 'OUT.md'),
      { path: 'OUT.md', state: 'synced', targets: ['mine'], items: ['rules/b', 'rules/a'] },
    );
  });

  it('show drift, take an edit back, and leave nothing when they go', () => {
    const project = custom(JOINED).synced();
    assert.equal(project.edit('OUT.md', 'AY', 'AYE').stateOf('rules/a'), 'edited');
    project.expect(0, 'adopt');
    assert.match(project.read('.ruledeck/rules/a.md'), /AYE/);
    assert.match(project.edit('OUT.md', '# a', '# z').expect(1, 'adopt'), /cannot be read back/);
    project.expect(0, 'sync --force');
    assert.deepEqual(project.write({ '.ruledeck/config.yaml': 'targets: []\n' }).synced().outputs(), []);
  });

  it('keep their files while an item or the template is broken', () => {
    const project = custom(JOINED).synced();
    const before = project.read('OUT.md');
    project.edit('.ruledeck/rules/a.md', 'low', 'lowest').expect(1, 'sync');
    project
      .edit('.ruledeck/rules/a.md', 'lowest', 'low')
      .edit('.ruledeck/config.yaml', 'rule.body', 'rule.bdy');
    assert.match(
      project.expect(1, 'sync'),
      /config\.yaml:9: The template failed: undefined variable: rule\.bdy/,
    );
    assert.equal(project.read('OUT.md'), before);
  });

  const refused: [object, RegExp][] = [
    [template('a\n{% include "secret.txt" %}\n'), /:9: .*cannot read files/],
    [template('a\n{% render "secret.txt" %}\n'), /:9: .*cannot read files/],
    [template('{{ rules.constructor.name }}'), /undefined variable/],
    [template('{{ "now" | date: "%s" }}'), /undefined filter: date/],
    [template('{% for i in (1..999999999) %}x{% endfor %}'), /Make it do less/],
    [
      template(
        '{% assign s = "xx" %}{% for i in (1..40) %}{% capture s %}{{ s }}{{ s }}{% endcapture %}{% endfor %}{{ s }}',
      ),
      /Make it do less/,
    ],
    [template('x', '../out.md'), /:6: .*leaves the workspace/],
    [template('x', '{{ ".git" }}/hooks/x'), /enters \.git/],
    [template('x', '.Ruledeck/rules/x.md'), /lies in the source/],
    [template('{ "a": {{ rules[0].description }} }', 'x.json'), /not be valid JSON/],
    [{ outputs: [{ each: 'rule', path: 'same.md', template: 'x' }] }, /would be the same file/],
  ];
  for (const [target, message] of refused) {
    it(`refuse ${JSON.stringify(target).slice(12, 90)}`, () => {
      const project = custom(target, { 'secret.txt': 'SECRET' });
      assert.match(project.expect(1, 'sync'), message);
      assert.deepEqual(project.outputs(), ['secret.txt']);
    });
  }

  it('can be a built-in agent with other paths', () => {
    const files = {
      'skills/s/SKILL.md': skillFile('s'),
      'mcp.yaml': 'servers: { a: { command: x, targets: [mine] } }',
      'commands/c.md': 'C',
    };
    const project = custom({ like: 'cursor', paths: { '.cursor': '.fork' } }, files).synced();
    assert.deepEqual(project.outputs(), [
      '.fork/commands/c.md',
      '.fork/mcp.json',
      '.fork/rules/a.mdc',
      '.fork/rules/b.mdc',
      '.fork/skills/s/SKILL.md',
    ]);
    project
      .edit('.fork/rules/a.mdc', 'src/**', 'lib/**')
      .edit('.fork/mcp.json', '"x"', '"y"')
      .expect(0, 'adopt');
    assert.match(
      project.read('.ruledeck/rules/a.md') + project.read('.ruledeck/mcp.yaml'),
      /lib\/\*\*[^]*command: "?y/,
    );
    assert.deepEqual(
      project
        .write({ '.ruledeck/config.yaml': 'targets: []\n' })
        .remove('.ruledeck/mcp.yaml')
        .synced()
        .outputs(),
      [],
    );
  });

  it('share a joined file with people', () => {
    const project = custom(
      { like: 'agents-md', paths: { 'AGENTS.md': 'docs/BOT.md' } },
      { 'docs/BOT.md': 'Mine\n' },
    ).synced();
    assert.match(project.read('docs/BOT.md'), /^Mine\n[^]*BEE/);
    project.expect(0, 'clean');
    assert.equal(project.read('docs/BOT.md'), 'Mine\n');
  });

  it('a mistake in the config names its line', () => {
    assert.match(
      custom({ like: 'cursor', paths: { '.curser/rules': 'x' } }).expect(2, 'sync'),
      /config\.yaml:7: .*Did you mean "\.cursor\/rules"/,
    );
    assert.match(
      custom({ like: 'cursor', paths: { '.cursor': '/etc' } }).expect(2, 'sync'),
      /leaves the workspace/,
    );
  });
});
