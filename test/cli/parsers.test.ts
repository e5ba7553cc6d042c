import assert from 'node:assert/strict';
import { Folder, withHeader } from '../support/folder';

describe('front matter', () => {
  for (const line of ['---- team only ----', '--- more', '---x: 1']) {
    it(`does not end at the line "${line}"`, () => {
      const project = Folder.project(['claude', 'cursor'], {
        'rules/a.md': withHeader(`description: x\n${line}\nenabled: false`, 'SWITCHED_OFF'),
      });
      const { output } = project.run('sync');
      assert.deepEqual(project.outputsWith('SWITCHED_OFF'), []);
      assert.match(output, /\.ruledeck\/rules\/a\.md:3: /);
    });
  }
});

describe('code and links in Markdown', () => {
  const projectWith = (body: string) =>
    Folder.project(['claude'], { 'docs/a.md': 'A\n', 'rules/a.md': `${body}\n` }).synced();
  const findings = (project: Folder) =>
    JSON.parse(project.run('lint --json').stdout).problems.map(({ code, line }) => `${code} ${line}`);

  const CODE = {
    'a fence that opens a list item': '- ```sh\n  cat @docs/a.md [a](gone.md)\n  ```',
    'a fence in a quotation': '> ```\n> cat @docs/a.md [a](gone.md)\n> ```',
    'a fence that its list item closes': '- ```\n  cat @docs/a.md [a](gone.md)',
    'a fence in a tag': '<example>\n```\ncat @docs/a.md [a](gone.md)\n```\n</example>',
    'indented code': 'Run:\n\n    cat @docs/a.md [a](gone.md)',
    'a code span over two lines': 'Run `cat\n@docs/a.md [a](gone.md)` now.',
  };
  for (const [title, code] of Object.entries(CODE)) {
    it(`${title} stays as it is, and the text after it is prose`, () => {
      const project = projectWith(`${code}\n\nSee @docs/a.md and [gone](docs/gone.md).`);
      assert.ok(project.read('.claude/CLAUDE.md').includes(`${code}\n\nSee @../docs/a.md and`));
      assert.deepEqual(findings(project), [`broken-link ${code.split('\n').length + 2}`]);
    });
  }

  it('the indented text of a list item is prose', () => {
    assert.match(
      projectWith('- One\n\n    See @docs/a.md').read('.claude/CLAUDE.md'),
      /See @\.\.\/docs\/a\.md/,
    );
  });

  it('every form of link follows a rule into a nested file, and what only looks like one does not', () => {
    const forms = (up: string) =>
      [
        `[a](${up}docs/a.md#top "title") ![b](<${up}docs/my b.png>) [app/[id]/page.tsx](${up}app/[id]/page.tsx)`,
        `[![c](${up}c.png)](${up}docs/(c).md) \\[d](d.md) list[0](e.md, 1) [f](https://example.com/f.md)`,
        `<note>[g](${up}g.md)</note>`,
        '',
        `[h]: ${up}docs/h.md`,
        '',
        '[^1]: footnote.md',
      ].join('\n');
    const project = Folder.project(['codex'], {
      'api/x.ts': '',
      'rules/a.md': withHeader('dir: api', forms('')),
    });
    assert.ok(project.synced().read('api/AGENTS.md').includes(forms('../')), project.read('api/AGENTS.md'));
  });
});

describe('fences around our markers', () => {
  const markers = (indent: string) => `${indent}<!-- ruledeck:begin v1 -->\n${indent}<!-- ruledeck:end -->\n`;
  const EXAMPLES = {
    'in a list item': `- So:\n  ~~~\n${markers('  ')}  ~~~\n`,
    'in a list item, with the markers at the margin': `- So:\n  ~~~\n${markers('')}  ~~~\n`,
    'indented by four spaces': `So:\n\n    ~~~\n${markers('    ')}    ~~~\n`,
  };
  for (const [title, text] of Object.entries(EXAMPLES)) {
    it(`a fence ${title} holds someone's example`, () => {
      const project = Folder.project(['codex'], { 'AGENTS.md': text, 'rules/a.md': 'RULE\n' }).synced();
      assert.ok(project.read('AGENTS.md').startsWith(`${text}\n<!-- ruledeck:begin`));
      project.expect(0, 'clean');
      assert.equal(project.read('AGENTS.md'), text);
    });
  }

  it('our block between two fences is found without the lock, however the first is indented', () => {
    const project = Folder.project(['codex'], {
      'AGENTS.md': '1. Run:\n   ```\nmake\n   ```\n',
      'rules/a.md': 'RULE\n',
    }).synced();
    const text = `${project.read('AGENTS.md')}\n~~~\ny\n~~~\n`.replaceAll('~', '`');
    project.write({ 'AGENTS.md': text }).remove('.ruledeck/lock').synced();
    assert.equal(project.read('AGENTS.md'), text);
  });
});

describe('links in the source', () => {
  for (const target of ['nope/../docs/a.md', 'docs/a.md/', 'docs/a.md/.', 'docs/a.md/../a.md']) {
    it(`${target} leads nowhere, as for the system`, function () {
      // Windows shortens such a path before it looks at the disk.
      if (process.platform === 'win32') this.skip();
      const project = Folder.project(['codex'], {
        'docs/a.md': 'LINKED\n',
        'rules/l.md': { link: `../../${target}` },
      });
      assert.doesNotMatch(project.run('sync').output, /leaves the workspace/);
      assert.equal(project.problems('bad-link').length, 1);
      assert.deepEqual(project.outputsWith('LINKED'), ['docs/a.md']);
    });
  }

  it('a slash or .. after a folder is followed', () => {
    const project = Folder.project(['codex'], {
      'docs/a.md': 'LINKED\n',
      'rules/l': { link: '../../docs/../docs/' },
    });
    assert.match(project.synced().read('AGENTS.md'), /LINKED/);
  });
});

describe("the config's scope", () => {
  const syncBelow = (config: string) => {
    const home = Folder.with({
      '.ruledeck/config.yaml': config,
      '.ruledeck/rules/a.md': 'A\n',
      'shop/a.js': '1\n',
    });
    const { output } = home.run('sync', { cwd: 'shop', env: { HOME: home.root, USERPROFILE: home.root } });
    return { output, written: home.outputs().filter((name) => name !== 'shop/a.js') };
  };

  for (const config of [
    'targets: [codex]\n"scope": user\n',
    'targets: [codex]\nScope:\n  USER\n',
    '{ targets: [codex], scope: user }\n',
    'targets: [codex\nscope: user\n',
  ]) {
    it(`keeps the home folder from being a project, as ${JSON.stringify(config)}`, () => {
      const { output, written } = syncBelow(config);
      assert.match(output, /There is no \.ruledeck\/ in .*shop/);
      assert.deepEqual(written, []);
    });
  }

  it('is not taken from the text of another key', () => {
    assert.deepEqual(
      syncBelow('targets: [codex]\nprofiles: { a: { description: "x\n scope: user" } }\n').written,
      ['AGENTS.md'],
    );
  });
});

describe("Codex's limit", () => {
  const warningsWith = (toml: string) =>
    Folder.project(['codex'], { '.codex/config.toml': toml, 'rules/a.md': 'Be brief.\n'.repeat(4000) })
      .synced()
      .problems('over-limit').length;

  for (const toml of [
    'project_doc_max_bytes = 0x10000\n',
    '"project_doc_max_bytes" = +65_536\n',
    'notify = [\n  ["a"],\n]\nproject_doc_max_bytes = 65536\n',
  ]) {
    it(`is raised by ${JSON.stringify(toml)}`, () => assert.equal(warningsWith(toml), 0));
  }

  for (const toml of [
    'notes = """\nproject_doc_max_bytes = 65536\n"""\n',
    '[other]\nproject_doc_max_bytes = 65536\n',
  ]) {
    it(`is not raised by ${JSON.stringify(toml)}`, () => assert.equal(warningsWith(toml), 1));
  }
});
