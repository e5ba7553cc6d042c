import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import Ajv from 'ajv';
import { parse } from 'yaml';
import { CLI, PROJECT } from '../../scripts/tools/project';
import { Folder, withHeader } from '../support/folder';
import { itWith } from '../support/platform';

const readJson = (file: string) => JSON.parse(fs.readFileSync(file, 'utf8'));

function faultsAgainst(schema: object, data: unknown) {
  const ajv = new Ajv({ strict: false, validateFormats: false, validateSchema: false, unicodeRegExp: false });
  return ajv.validate(schema, data) ? [] : ajv.errors!.map(({ instancePath }) => instancePath);
}

describe('check and lint as a gate', () => {
  const NAME = '.ruledeck/rules/a, b%.md';
  const failing = () =>
    Folder.project(['codex'], {
      [NAME]: 'Be \u200Bkind.\n',
      'rules/b.md': withHeader('globs: gone/**', 'Text.'),
    });
  const json = (folder: Folder, args: string) => JSON.parse(folder.run(args).stdout);

  it('only the blocking level fails', () => {
    const project = failing();
    for (const command of ['check', 'lint']) {
      const results = ['advisory', 'warning', 'blocking'].map((level) => {
        const { code, stdout } = project.run(`${command} --format json --level ${level}`);
        return [code, JSON.parse(stdout).problems[0].severity];
      });
      assert.deepEqual(results, [
        [0, 'info'],
        [0, 'warning'],
        [1, 'error'],
      ]);
    }
    assert.match(project.expect(2, 'lint --format xml'), /text, json, github, gitlab, sarif/);
  });

  it('advises neither adopt nor --force where they cannot help', () => {
    const [{ message }] = json(
      Folder.project(['codex'], { 'rules/a.md': 'A', 'AGENTS.md/x': '' }),
      'check --json',
    ).problems;
    assert.equal(message, 'It is a folder, where a plain file is needed. Move it away.');
  });

  it('SARIF is valid against its schema', () => {
    const schema = readJson(require.resolve('@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json'));
    delete schema.id;
    for (const command of ['check', 'lint']) {
      const log = json(failing(), `${command} --format sarif`);
      assert.notEqual(log.runs[0].results.length, 0);
      assert.deepEqual(faultsAgainst(schema, log), []);
      log.runs[0].results[0].level = 'fatal';
      assert.notDeepEqual(faultsAgainst(schema, log), []);
    }
  });

  it("GitLab's report has the fields that its docs require, and fingerprints that survive a moved line", () => {
    const project = failing();
    const [first, second] = json(project, 'lint --format gitlab');
    assert.deepEqual(
      [first.check_name, first.severity, first.location.path, first.location.lines.begin],
      ['invisible-unicode', 'major', NAME, 1],
    );
    assert.match(first.description, /U\+200B/);
    assert.notEqual(first.fingerprint, second.fingerprint);
    project.edit(NAME, 'Be', 'Hello.\n\nBe');
    assert.equal(json(project, 'lint --format gitlab')[0].fingerprint, first.fingerprint);
  });

  it("GitHub's annotations escape names, and start at the root of the repository", () => {
    const repository = Folder.with().write({ 'README.md': '' }).commit();
    fs.cpSync(failing().root, repository.path('app'), { recursive: true });
    const { stdout } = repository.run('-C app lint --format github');
    assert.match(
      stdout,
      /^::error file=app\/\.ruledeck\/rules\/a%2C b%25\.md,line=1,col=4,endColumn=4,title=ruledeck invisible-unicode::An/,
    );
  });
});

describe('ci', () => {
  const project = (files = {}) => Folder.project(['codex'], { 'rules/a.md': 'Text.\n', ...files });

  it('writes a GitHub workflow once', () => {
    const folder = project();
    assert.match(folder.expect(0, 'ci github'), /installs "ruledeck@.*--package/);
    const steps = parse(folder.read('.github/workflows/ruledeck.yml')).jobs.ruledeck.steps;
    assert.deepEqual(
      steps.flatMap(({ run }) => /ruledeck (\w+) --format github/.exec(run)?.[1] ?? []),
      ['check', 'lint'],
    );
    assert.match(folder.expect(0, 'ci github'), /left as it is/);
  });

  it("adds to people's GitLab file and pre-commit config", () => {
    const theirs = {
      '.gitlab-ci.yml': '# ours\nstages: [build]\nbuild:\n  script: make\n',
      '.pre-commit-config.yaml': '# ours\nrepos:\n  - repo: local\n    hooks: []\n',
    };
    const folder = project(theirs);
    folder.expect(0, 'ci gitlab');
    folder.expect(0, 'ci pre-commit');
    for (const [name, text] of Object.entries(theirs)) assert.ok(folder.read(name).startsWith(text));
    assert.equal(parse(folder.read('.gitlab-ci.yml')).ruledeck.stage, 'build');
    assert.equal(parse(folder.read('.pre-commit-config.yaml')).repos[1].hooks[0].id, 'ruledeck-check');
  });

  it('takes no comment, and no other command that names the source folder, for its own job', () => {
    const folder = project({
      '.gitlab-ci.yml': '# later: ruledeck check\ndocs:\n  script: prettier .ruledeck && npm run lint\n',
    });
    folder.expect(0, 'ci gitlab');
    assert.deepEqual(Object.keys(parse(folder.read('.gitlab-ci.yml'))), ['docs', 'ruledeck']);
    assert.match(folder.expect(0, 'ci gitlab'), /left as it is/);
  });

  it('puts no shell line into a hook in another language', () => {
    const hook = '#!/usr/bin/env python3\nprint(1)\n';
    const folder = project({ 'hooks/pre-commit': hook }).commit();
    folder.git('config', 'core.hooksPath', 'hooks');
    assert.match(folder.expect(1, 'ci pre-commit'), /no shell script.*ruledeck check/);
    assert.equal(folder.read('hooks/pre-commit'), hook);
    folder.remove('hooks').expect(0, 'ci pre-commit');
    assert.match(folder.read('hooks/pre-commit'), /^#!\/bin\/sh\nnpx .* \|\| exit 1\n$/);
  });

  itWith(
    'a POSIX shell',
    'the hook stops a commit on drift, and otherwise runs the hook that was there',
    () => {
      const folder = project({ '.husky/pre-commit': '#!/bin/sh\ntouch theirs-ran\nexit 0\n' });
      folder.expect(0, ['ci', 'pre-commit', '--package', "it's; touch boom"]);
      const bin = Folder.with({
        npx: { text: `#!/bin/sh\nshift 4\nexec "${process.execPath}" "${CLI}" "$@"\n`, mode: 0o755 },
      });
      const hook = () =>
        spawnSync('sh', ['.husky/pre-commit'], {
          cwd: folder.root,
          env: { PATH: `${bin.root}:/usr/bin:/bin` },
        }).status;
      assert.deepEqual([hook(), folder.has('theirs-ran')], [1, false]);
      folder.synced();
      assert.deepEqual([hook(), folder.has('theirs-ran'), folder.has('boom')], [0, true, false]);
    },
  );
});

describe('doctor', () => {
  const codes = (folder: Folder, env = {}) =>
    JSON.parse(folder.run('doctor --json', { env }).stdout).problems.map(({ code }) => code);
  const sound = (files = {}) =>
    Folder.project(['claude'], {
      'rules/a.md': 'Text.\n',
      'mcp.yaml': 'servers:\n  a: { command: git }\n',
      ...files,
    })
      .synced()
      .commit();

  it('finds nothing in a sound set-up', () => assert.deepEqual(codes(sound()), []));

  it('asks git about every output, also past a linked source and in a folder of the repository', () => {
    const repository = Folder.with({
      'app/.ruledeck/config.yaml': 'targets: [codex]\n',
      'app/docs/a.md': 'Text.\n',
      'app/.ruledeck/rules/linked': { link: '../../docs' },
      'app/.gitignore': '# ours\nAGENTS.md\n',
    }).commit();
    repository.expect(0, '-C app enable linked/a --local');
    const { problems } = JSON.parse(repository.run('-C app doctor --json').stdout);
    assert.deepEqual(
      problems.map(({ code, file, line }) => [code, file, line]),
      [['ignored-output', '.gitignore', 2]],
    );
  });

  const FAULTS: Record<string, (folder: Folder) => unknown> = {
    'bad-lock': (folder) => folder.remove('.ruledeck/lock'),
    'bad-link': (folder) => folder.write({ '.claude/rules/old.md': { link: 'gone.md' } }),
    'ignore-block': (folder) => folder.edit('.ruledeck/config.yaml', /$/, 'outputs: ignored\n'),
    'ignored-output': (folder) =>
      folder
        .write({ '.gitignore': '.claude/\n', '.ruledeck/rules/b.md': withHeader('globs: "*.ts"', 'B.') })
        .synced(),
    'command-not-found': (folder) => folder.edit('.ruledeck/mcp.yaml', 'git', 'no-such-program'),
    'unset-variable': (folder) => folder.edit('.ruledeck/mcp.yaml', 'git', 'git, args: ["${NEEDED}"]'),
    leftover: (folder) => folder.write({ '.ruler/AGENTS.md': 'Old.\n' }),
  };
  for (const [code, spoil] of Object.entries(FAULTS)) {
    it(`finds ${code}`, () => {
      const folder = sound();
      spoil(folder);
      assert.deepEqual(codes(folder), [code]);
      if (code === 'unset-variable') assert.deepEqual(codes(folder, { NEEDED: '1' }), []);
    });
  }
});

describe('the JSON Schemas', () => {
  const CASES: Record<string, [good: string, bad: string, at: string]> = {
    config: [
      'version: 1\ntargets: [claude]\nlint: { severity: { secret: info } }',
      'targets: []\nmode: hardlink',
      '/mode',
    ],
    rule: ['globs: [a]\nactivation: glob\ncursor: { a: 1 }', 'priority: urgent', '/priority'],
    skill: ['name: a\nlicense: MIT', 'enabled: 3', '/enabled'],
    command: ['model: opus', 'enabled: []', '/enabled'],
    subagent: ['tools: [Read]', 'enabled: {}', '/enabled'],
    mcp: [
      'servers: { a: { command: x, env: { A: 1 } } }',
      'servers: { a: { transport: ftp } }',
      '/servers/a/transport',
    ],
    hooks: ['hooks: { a: { event: Stop, command: x } }', 'hooks: { a: { event: Stop } }', '/hooks/a'],
    permissions: ['deny: [Bash]', 'enabled: 3', '/enabled'],
  };
  for (const [name, [good, bad, at]] of Object.entries(CASES)) {
    it(`${name} takes a good file and points at a bad value`, () => {
      const schema = readJson(path.join(PROJECT, `media/schemas/${name}.json`));
      assert.equal(new Ajv().validateSchema(schema), true);
      assert.deepEqual([faultsAgainst(schema, parse(good)), faultsAgainst(schema, parse(bad))], [[], [at]]);
    });
  }
});
