import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { parse } from 'jsonc-parser';
import { CLI } from '../../scripts/tools/project';
import { ALL_TARGETS, Folder, TEST_ENV, skillFile, withHeader } from '../support/folder';
import { shownMode } from '../support/platform';

const SOURCE = {
  'rules/always.md': 'ALWAYS é\n',
  'rules/scoped.md': withHeader('globs: src/**', 'SCOPED'),
  'rules/own.md': withHeader('targets: [opencode, gemini]', 'OWN'),
  'skills/deploy/SKILL.md': skillFile('deploy'),
  'skills/deploy/notes.txt': 'NOTES',
};

function survivesSyncAndClean(files, whileSynced: (project: Folder) => void = () => undefined) {
  const project = Folder.project(ALL_TARGETS, { ...SOURCE, ...files });
  const before = project.tree();
  project.synced().expect(0, 'check');
  assert.match(project.expect(0, 'sync'), /Everything is in sync/);
  whileSynced(project);
  project.expect(0, 'clean');
  assert.deepEqual(project.tree(), before);
}

describe("people's files survive sync and clean", () => {
  const handWritten = {
    'an ordinary one': '# Mine\n\nText.\n',
    'no line end at the end': '# Mine',
    'blank lines at the end': '# Mine\n\n\n',
    empty: '',
    'a code fence left open': '# Mine\n```sh\nnpm test\n',
    'our markers as an example': '```\n<!-- ruledeck:begin v1 -->\nEXAMPLE\n<!-- ruledeck:end -->\n```\n',
    'mixed line ends': 'a\r\nb\nc\r\n',
    'a BOM': '\uFEFF# Mine\n',
  };
  for (const [title, text] of Object.entries(handWritten)) {
    it(`AGENTS.md: ${title}`, () =>
      survivesSyncAndClean({ 'AGENTS.md': text, 'rules/fenced.md': '```\ncode\n```\n' }, (project) => {
        assert.ok(project.read('AGENTS.md').startsWith(text));
        assert.match(project.read('AGENTS.md'), /ALWAYS/);
      }));
  }

  it('AGENTS.md keeps its encoding, line ends and mode', () => {
    survivesSyncAndClean({ 'AGENTS.md': Buffer.from('\uFEFFMine\r\n', 'utf16le') }, (project) => {
      assert.match(project.bytes('AGENTS.md').toString('utf16le'), /^\uFEFFMine\r\n.*ALWAYS é\r\n/s);
    });
    survivesSyncAndClean({ 'AGENTS.md': Buffer.from('Caf\xE9 \x80\n', 'latin1') }, (project) => {
      assert.match(project.bytes('AGENTS.md').toString('latin1'), /^Café \x80\n.*ALWAYS é\n/s);
    });
    survivesSyncAndClean({ 'AGENTS.md': { text: 'Mine\n', mode: 0o600 } }, (project) =>
      assert.equal(project.tree()['AGENTS.md'].slice(0, 3), shownMode(0o600)),
    );
  });

  it('a code page that cannot hold a rule is a conflict, not a question mark', () => {
    const project = Folder.project(['codex'], {
      'AGENTS.md': Buffer.from('Caf\xE9\n', 'latin1'),
      'rules/a.md': '日本語',
    });
    assert.match(project.expect(1, 'sync --force'), /Windows-1252, which cannot hold "日". Save it as UTF-8/);
    assert.equal(project.bytes('AGENTS.md').toString('latin1'), 'Café\n');
  });

  it('own rules and skills beside ours', () =>
    survivesSyncAndClean(
      {
        'CLAUDE.md': 'Mine\n',
        '.claude/rules/mine.md': 'Mine\n',
        '.claude/settings.json': '{}',
        '.claude/skills/mine/SKILL.md': skillFile('mine'),
        '.claude/skills/deploy/extra.txt': 'Mine',
        '.cursor/rules/mine.mdc': 'Mine\n',
      },
      (project) =>
        assert.deepEqual(
          project
            .status()
            .files.filter(({ state }) => state === 'unmanaged')
            .map(({ path }) => path),
          [
            '.claude/rules/mine.md',
            '.claude/skills/deploy/extra.txt',
            '.claude/skills/mine/SKILL.md',
            '.cursor/rules/mine.mdc',
            'CLAUDE.md',
          ],
        ),
    ));

  it('a CLAUDE.md that is a link', () => {
    survivesSyncAndClean({ 'AGENTS.md': 'Mine\n', 'CLAUDE.md': { link: 'AGENTS.md' } });
    survivesSyncAndClean({ 'docs/notes.md': 'Mine\n', 'CLAUDE.md': { link: 'docs/notes.md' } }, (project) => {
      assert.equal(project.read('docs/notes.md'), 'Mine\n');
    });
  });

  const settings = {
    'comments and tabs': '// top\n{ // after the brace\n\t/* why */\n\t"theme":   "dark" // last\n}\n',
    'one line': '{"theme":"dark"}',
    'an empty object': '{}\n',
    'nothing at all': '',
    'CRLF and a BOM': '\uFEFF{\r\n  "theme": "dark"\r\n}\r\n',
    'CR alone': '{\r  "theme": "dark"\r}\r',
    'an empty parent': '{\n  "context": {}\n}\n',
    'a name of their own': '{ "context": { "fileName": "CONTEXT.md" } }',
    'a list of their own':
      '{\n  "context": {\n    "fileName": [\n      "GEMINI.md" // usual\n    ]\n  }\n}\n',
    'an empty list': '{ "context": { "fileName": [] } }',
    'the very entries that we would write':
      '{\n  "context": {\n    "fileName": ["AGENTS.md", "GEMINI.md"]\n  }\n}\n',
  };
  for (const [title, text] of Object.entries(settings)) {
    it(`settings: ${title}`, () =>
      survivesSyncAndClean({ '.gemini/settings.json': text }, (project) => {
        const errors = [];
        const { fileName } = parse(
          project.read('.gemini/settings.json').replace('\uFEFF', ''),
          errors,
        ).context;
        assert.deepEqual(errors, []);
        assert.ok(fileName.includes('.gemini/ruledeck.md'));
        for (const theirs of text.match(/\/\/.*|\/\*.*\*\/|"[A-Z]+\.md"/g) ?? []) {
          assert.ok(project.read('.gemini/settings.json').includes(theirs));
        }
      }));
  }

  it('settings: the file that OpenCode already has', () =>
    survivesSyncAndClean(
      { 'opencode.jsonc': '{\n  // mine\n  "instructions": ["docs/a.md",],\n}\n' },
      (project) => {
        assert.deepEqual(parse(project.read('opencode.jsonc')).instructions, [
          '.opencode/ruledeck.md',
          'docs/a.md',
        ]);
        assert.ok(!project.has('opencode.json'));
      },
    ));

  it('settings: what a person adds to our file and our list later', () => {
    const project = Folder.project(['gemini', 'copilot'], { 'rules/a.md': 'A' }).synced();
    project
      .edit('.gemini/settings.json', '"]', '", "MINE.md"]')
      .edit('.gemini/settings.json', '{', '{ "theme": "dark",')
      .expect(0, 'check');
    project.expect(0, 'clean');
    assert.deepEqual(JSON.parse(project.read('.gemini/settings.json')), {
      theme: 'dark',
      context: { fileName: ['GEMINI.md', 'MINE.md'] },
    });
  });

  it('settings that are not JSON are reported with their line', () => {
    const project = Folder.project(['gemini', 'copilot'], {
      'rules/a.md': 'A',
      '.gemini/settings.json': '{\n "a": 1\n "b": 2\n}',
    });
    assert.match(
      project.expect(1, 'sync --force'),
      /conflict +.gemini\/settings.json +Line 3: Not valid JSON/,
    );
    assert.deepEqual(project.outputsWith('\nA\n'), ['AGENTS.md']);
  });

  for (const text of ['read: a,b.md\n', 'read: >\n  a.md\n']) {
    it(`settings: ${JSON.stringify(text)} cannot take an entry, and stays as it is`, () => {
      const project = Folder.project(['aider'], { 'rules/a.md': 'A', '.aider.conf.yml': text });
      assert.match(
        project.expect(1, 'sync --force'),
        /conflict +\.aider\.conf\.yml .*Make it a list with \.aider\/ruledeck\.md/,
      );
      assert.equal(project.read('.aider.conf.yml'), text);
    });
  }

  it('edited outputs', () => {
    const project = Folder.project(ALL_TARGETS, SOURCE).synced();
    project
      .edit('AGENTS.md', 'ALWAYS', 'MINE')
      .edit('.claude/skills/deploy/notes.txt', 'NOTES', 'MINE')
      .expect(1, 'clean');
    assert.deepEqual(project.outputs(), ['.claude/skills/deploy/notes.txt', 'AGENTS.md']);
    assert.deepEqual(project.outputsWith('MINE'), project.outputs());
    project.expect(0, 'clean --force');
    assert.deepEqual(project.outputs(), []);
  });
});

describe('links and other obstacles', () => {
  it('a link in the way is a conflict, and --force replaces the link, not what it points to', () => {
    const outside = Folder.with({ 'notes.md': 'OUTSIDE', 'skill/SKILL.md': 'OUTSIDE' });
    const project = Folder.project(['codex'], {
      ...SOURCE,
      'AGENTS.md': { link: outside.path('notes.md') },
      '.agents/skills/deploy': { link: outside.path('skill') },
    });
    const before = project.tree();
    const outsideBefore = outside.tree();
    assert.match(project.expect(1, 'sync'), /AGENTS.md is a link to/);
    assert.deepEqual(project.tree(), before);
    project.expect(0, 'sync --force');
    project.expect(0, 'check');
    assert.deepEqual(outside.tree(), outsideBefore);
    project.expect(0, 'undo');
    assert.deepEqual(project.tree(), before);
  });

  it('nothing is written or deleted behind a linked folder', () => {
    const project = Folder.project(['cursor'], { 'rules/a.md': withHeader('globs: a/**', 'A') }).synced();
    const outside = Folder.with({ 'rules/a.mdc': project.read('.cursor/rules/a.mdc') });
    const before = outside.tree();
    project.write({ '.cursor': { link: outside.root } }).edit('.ruledeck/rules/a.md', /A$/m, 'B');
    assert.match(project.expect(1, 'sync --force'), /.cursor is a link/);
    project.expect(0, 'undo');
    project.expect(0, 'clean --force');
    assert.deepEqual(outside.tree(), before);
  });

  it('a folder where a file belongs, and a file where a folder belongs, stay', () => {
    const project = Folder.project(['codex', 'cline', 'claude'], {
      'AGENTS.md/mine.txt': 'MINE',
      '.clinerules': 'MINE',
      'rules/a.md': 'A',
      'rules/b.md': withHeader('targets: [cline]', 'B'),
    });
    assert.match(
      project.expect(1, 'sync --force'),
      /.clinerules is a file, where a folder is needed.*It is a folder/s,
    );
    assert.deepEqual(project.outputs(), ['.claude/CLAUDE.md', '.clinerules', 'AGENTS.md/mine.txt']);
  });

  it('a lock cannot make us delete what we would never write', () => {
    const outside = Folder.with({ 'AGENTS.md': 'SAME' });
    const project = Folder.project(['claude'], {
      'skills/s/SKILL.md': skillFile('s'),
      'skills/s/a': 'SAME',
      'src/a.ts': 'SAME',
      '.git/x': 'SAME',
    }).synced();
    const hash = /s\/a\t.*\t(\w+)/.exec(project.read('.ruledeck/lock'))![1];
    const paths = [
      'src/a.ts',
      '.git/x',
      '.claude/skills/../../src/a.ts',
      '.ruledeck/skills/s/a',
      outside.path('AGENTS.md'),
    ];
    project.edit('.ruledeck/lock', /$/, paths.map((path) => `${path}\tskills/gone\t${hash}\n`).join(''));
    assert.equal(project.problems('bad-lock').length, paths.length);
    project.expect(0, 'clean --force');
    assert.deepEqual(
      [
        project.read('src/a.ts'),
        project.read('.git/x'),
        project.read('.ruledeck/skills/s/a'),
        outside.read('AGENTS.md'),
      ],
      Array(4).fill('SAME'),
    );
  });

  it('links in the source are followed inside the workspace, and nowhere else', () => {
    const outside = Folder.with({ 'secret.md': 'SECRET' });
    const project = Folder.project(['claude'], {
      'docs/style.md': 'INSIDE',
      '.git/config': 'SECRET',
      'rules/in.md': { link: '../../docs/style.md' },
      'rules/out.md': { link: outside.path('secret.md') },
      'rules/git.md': { link: '../../.git/config' },
      'rules/loop': { link: '.' },
      'rules/dangling.md': { link: 'nowhere' },
      'skills/s/SKILL.md': skillFile('s'),
      'skills/s/key': { link: outside.path('secret.md') },
    });
    project.expect(1, 'sync');
    assert.deepEqual(project.outputsWith('SECRET'), []);
    assert.deepEqual(project.outputsWith('INSIDE'), ['.claude/CLAUDE.md', 'docs/style.md']);
    assert.equal(project.problems('bad-link').length, 5);
    assert.match(project.expect(1, 'disable rules/in'), /never writes through a link/);
    assert.equal(project.read('docs/style.md'), 'INSIDE');
  });

  it('several writers at once take turns', async () => {
    const names = ['a', 'b', 'c', 'd', 'e', 'f'];
    const project = Folder.project(
      ALL_TARGETS,
      Object.fromEntries([...names, 'stays'].map((name) => [`rules/${name}.md`, `TEXT_${name}`])),
    ).synced();
    await Promise.all(
      names.map((name) =>
        promisify(execFile)(process.execPath, [CLI, '-C', project.root, 'disable', name], { env: TEST_ENV }),
      ),
    );
    assert.deepEqual(project.read('AGENTS.md').match(/TEXT_\w+/g), ['TEXT_stays']);
    project.expect(0, 'check');
  });
});

describe('undo', () => {
  it('goes back through every operation to the start', () => {
    const project = Folder.project(ALL_TARGETS, SOURCE);
    const trees = [];
    for (const command of [
      'sync',
      'disable rules/always',
      'disable --local skills/deploy',
      'add rule new/one',
      'sync',
      'clean',
    ]) {
      trees.push(project.tree());
      project.expect(0, command);
    }
    for (const tree of trees.reverse()) {
      project.expect(0, 'undo');
      assert.deepEqual(project.tree(), tree);
    }
    assert.match(project.expect(0, 'undo'), /nothing to undo/);
  });

  it('refuses to replace a newer edit, and when forced keeps a copy of it', () => {
    const project = Folder.project(['codex', 'claude'], SOURCE).synced().edit('AGENTS.md', /^/, 'NEWER\n');
    const before = project.tree();
    assert.match(project.expect(1, 'undo'), /AGENTS.md changed since/);
    assert.deepEqual(project.tree(), before);
    const kept = /are in (\S+)\.$/m.exec(project.expect(0, 'undo --force'))![1];
    assert.deepEqual(project.outputs(), []);
    assert.match(project.read(`${kept}AGENTS.md`), /^NEWER/);
  });

  it('leaves a source edit of the user alone, and the outputs merely stale', () => {
    const project = Folder.project(['codex'], SOURCE)
      .synced()
      .edit('.ruledeck/rules/always.md', 'ALWAYS', 'LATER')
      .synced();
    project.expect(0, 'undo');
    assert.match(project.read('.ruledeck/rules/always.md'), /LATER/);
    assert.equal(project.stateOf('AGENTS.md'), 'stale');
  });

  it('is all that deleting .local/ loses', () => {
    const project = Folder.project(ALL_TARGETS, SOURCE).synced().remove('.ruledeck/.local');
    project.expect(0, 'check');
    assert.match(project.expect(0, 'undo'), /nothing to undo/);
    project.expect(0, 'clean');
    assert.deepEqual(project.outputs(), []);
  });
});
