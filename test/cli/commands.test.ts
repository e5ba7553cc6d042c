import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { CLI } from '../../scripts/tools/project';
import { Folder, TEST_ENV, eventually, skillFile, withHeader } from '../support/folder';
import { itWith } from '../support/platform';

const SOURCE = { 'rules/a.md': 'TEXT_A\n', 'rules/b.md': withHeader('globs: b/**', 'TEXT_B') };

describe('the command line', () => {
  it('takes a new user from nothing to synced files', () => {
    const project = Folder.with({ 'CLAUDE.md': 'Mine', '.cursor/mcp.json': '{}' });
    assert.match(project.expect(0, 'init'), /claude and cursor, found in this project/);
    project.expect(0, 'add rule web/react');
    project.expect(0, 'add skills release-notes');
    assert.deepEqual(project.synced().outputs(), [
      '.claude/CLAUDE.md',
      '.claude/skills/release-notes/SKILL.md',
      '.cursor/mcp.json',
      'AGENTS.md',
      'CLAUDE.md',
    ]);
    assert.deepEqual(project.problems(), []);
  });

  it('init and add never overwrite', () => {
    const project = Folder.project(['codex'], {
      ...SOURCE,
      'skills/s/skill.md': skillFile('s'),
      '.ruledeck/.gitignore': 'mine',
      '.ruledeck/.gitattributes': '',
    });
    const before = project.tree();
    assert.match(project.expect(0, 'init --targets claude'), /already exists/);
    for (const args of ['add rule a', 'add rule A.md', 'add skill s']) {
      assert.match(project.expect(1, args), /already exists/);
    }
    assert.deepEqual(project.tree(), before);
  });

  for (const [args, message] of [
    ['frobnicate', /unknown command/],
    ['sync --frobnicate', /unknown option/],
    ['enable', /missing required argument/],
    ['init --targets cluade', /Did you mean "claude"/],
    ['sync --only cursor', /"cursor" is not one of the targets/],
    ['add widget x', /not a kind/],
    ['add rule ../../out', /will not do/],
    ['add rule nul', /will not do/],
    ['add skill My_Skill', /lower-case/],
    ['diff nowhere.md', /writes no file at nowhere.md/],
    ['-C nowhere status', /not a folder/],
  ] as const) {
    it(`exits 2 on "${args}"`, () => {
      const project = Folder.project(['codex'], SOURCE);
      const before = project.tree();
      assert.match(project.expect(2, args), message);
      assert.deepEqual(project.tree(), before);
    });
  }

  for (const [file, text, message] of [
    ['config.yaml', 'version: 1\ntargets: [claude\n', /config.yaml:2: Not valid YAML/],
    [
      'config.yaml',
      'version: 1\n\ntargets: [codx]\n',
      /config.yaml:3: "codx" is not a known agent. Did you mean "codex"/,
    ],
    ['config.yaml', '', /"targets" is missing/],
    ['config.yaml', 'version: 3\ntargets: [codex]\n', /format version 3.*Update Ruledeck/],
    [
      'config.yaml',
      'targets: [codex]\noutputs: hidden\n',
      /config.yaml:2: "outputs" must be one of committed, ignored/,
    ],
    ['config.yaml', 'targets: [codex]\ncopilot: { gihtub: true }\n', /Did you mean "github"/],
    ['local.yaml', 'enabled:\n  rules/a: maybe\n', /local.yaml:1: "enabled.rules\/a" must be true or false/],
    ['lock', 'version 2\n', /lock:1: This is format version 2/],
  ] as const) {
    it(`exits 2 and changes nothing when ${file} is ${JSON.stringify(text)}`, () => {
      const project = Folder.project(['codex'], SOURCE)
        .synced()
        .write({ [`.ruledeck/${file}`]: text });
      const before = project.tree();
      for (const command of ['sync', 'status', 'check', 'clean', 'disable a']) {
        assert.match(project.expect(2, command), message);
      }
      assert.deepEqual(project.tree(), before);
    });
  }

  it('finds the source upward, or where -C says', () => {
    const project = Folder.project(['codex'], { ...SOURCE, 'deep/er/x': '' });
    assert.equal(project.run('sync', { cwd: 'deep/er' }).code, 0);
    assert.ok(project.has('AGENTS.md'));
    const elsewhere = Folder.with();
    assert.match(elsewhere.expect(2, 'check'), /no .ruledeck\/ in .* Run "ruledeck init"/);
    elsewhere.expect(0, ['-C', project.root, 'check']);
    elsewhere.expect(0, ['check', '-C', project.root]);
  });

  it('--dry-run, status, diff and check write nothing at all', () => {
    const project = Folder.project(['cursor'], SOURCE);
    const before = project.tree();
    assert.match(
      project.expect(0, 'sync --dry-run'),
      /would create .cursor\/rules\/b.mdc\n.*would create AGENTS.md/,
    );
    for (const command of ['status', 'diff', 'check', 'clean --dry-run', 'undo']) project.run(command);
    assert.deepEqual([project.tree(), project.has('.ruledeck/.local')], [before, false]);
  });

  it("--only leaves other agents' files and their records as they are", () => {
    const project = Folder.project(['claude', 'cursor'], SOURCE)
      .synced()
      .edit('.ruledeck/rules/b.md', 'TEXT_B', 'NEW');
    project.expect(0, 'sync --only cursor');
    assert.deepEqual(
      [project.stateOf('.cursor/rules/b.mdc'), project.stateOf('.claude/rules/b.md')],
      ['synced', 'stale'],
    );
  });

  it('--watch follows edits, new folders, replaced files and a repaired config', async () => {
    const project = Folder.project(['codex'], SOURCE);
    const child = spawn(process.execPath, [CLI, '-C', project.root, 'sync', '--watch'], { env: TEST_ENV });
    let errors = '';
    child.stderr.on('data', (chunk) => (errors += chunk));
    const shows = (text: string) => eventually(() => assert.ok(project.read('AGENTS.md').includes(text)));
    try {
      await shows('TEXT_A');
      project.write({ '.ruledeck/rules/new/c.md': 'FIRST' });
      await shows('FIRST');
      for (const text of ['SECOND', 'THIRD']) {
        fs.renameSync(project.write({ draft: text }).path('draft'), project.path('.ruledeck/rules/new/c.md'));
        await shows(text);
      }
      project.edit('.ruledeck/config.yaml', 'codex', 'gemni');
      await eventually(() => assert.match(errors, /not a known agent/));
      project.edit('.ruledeck/config.yaml', 'gemni', 'gemini');
      await eventually(() => assert.deepEqual(project.outputs(), ['GEMINI.md']));
    } finally {
      // Windows cannot remove a folder that is still watched.
      if (child.kill()) await once(child, 'exit');
    }
  });

  it('--watch says so when the system can watch no more', () => {
    const project = Folder.project(['codex'], {
      'full.cjs':
        "require('fs').watch = () => { throw Object.assign(new Error(), { code: 'ENOSPC', syscall: 'watch' }); };",
    });
    const limited = new Folder(project.root, { NODE_OPTIONS: '--require ./full.cjs' });
    assert.match(limited.expect(1, 'sync --watch'), /can watch no more folders/);
  });

  it('a reader that has gone changes neither the work nor the exit code', async () => {
    const project = Folder.project(['codex'], {
      ...SOURCE,
      'rules/c.md': withHeader('targets: [cursor]', 'C'),
    });
    const child = spawn(process.execPath, [CLI, 'sync'], { cwd: project.root, env: TEST_ENV });
    child.stdout.destroy();
    child.stderr.destroy();
    const [code] = await once(child, 'exit');
    assert.deepEqual([code, project.outputs(), project.problems().length], [0, ['AGENTS.md'], 1]);
  });

  it('status --json has the documented shape', () => {
    const project = Folder.project(['cursor'], {
      ...SOURCE,
      'rules/bad.md': withHeader('priority: top', 'X'),
    });
    project.expect(1, 'sync');
    assert.deepEqual(project.status(), {
      items: [
        { id: 'rules/a', kind: 'rule', enabled: true, state: 'synced' },
        { id: 'rules/b', kind: 'rule', enabled: true, state: 'synced' },
        { id: 'rules/bad', kind: 'rule', enabled: true, state: 'broken' },
      ],
      files: [
        { path: '.cursor/rules/b.mdc', state: 'synced', targets: ['cursor'], items: ['rules/b'] },
        { path: 'AGENTS.md', state: 'synced', targets: ['cursor'], items: ['rules/a'] },
      ],
      problems: [
        {
          severity: 'error',
          code: 'bad-value',
          file: '.ruledeck/rules/bad.md',
          line: 2,
          message: '"priority" must be one of critical, high, medium, low, minimal.',
        },
      ],
    });
  });

  it('diff prints a patch that git can apply, for all files or one', () => {
    const project = Folder.project(['cursor'], SOURCE).synced().commit();
    assert.equal(project.expect(0, 'diff'), '');
    project
      .edit('AGENTS.md', 'TEXT_A', 'MINE')
      .remove('.ruledeck/rules/b.md')
      .write({ '.ruledeck/rules/c.md': withHeader('globs: c', 'C') });
    assert.match(project.expect(0, 'diff AGENTS.md'), /^--- a\/AGENTS.md\n[^/]*.*\n-MINE\n\+TEXT_A\n/s);
    assert.doesNotMatch(project.expect(0, 'diff AGENTS.md'), /\.mdc/);
    project.write({ patch: project.run('diff').stdout }).git('apply', 'patch');
    project.expect(0, 'check');
  });

  itWith(
    "util-linux's script",
    "colours a terminal, honours NO_COLOR, and does not pass on a rule's control codes",
    () => {
      const project = Folder.project(['codex'], { 'rules/a.md': '\x1b[2Jcleared' });
      const inTerminal = (env) =>
        spawnSync('script', ['-qec', `"${process.execPath}" "${CLI}" diff`, '/dev/null'], {
          cwd: project.root,
          env: { ...TEST_ENV, ...env },
          encoding: 'utf8',
        }).stdout;
      assert.ok(inTerminal({}).includes('\x1b[32m+\\x1b[2Jcleared'));
      assert.ok(!inTerminal({ NO_COLOR: '1' }).includes('\x1b'));
      assert.ok(!project.run('diff', { env: { CI: 'true' } }).output.includes('\x1b'));
    },
  );

  it('--help describes every command and the exit codes', () => {
    const help = Folder.with().expect(0, '--help');
    for (const command of 'init add sync status diff check enable disable undo clean'.split(' ')) {
      assert.match(help, new RegExp(`^  ${command} `, 'm'));
    }
    assert.match(help, /Exit codes/);
    assert.match(Folder.with().expect(0, 'sync --help'), /--dry-run.*--force.*--only.*--watch/s);
  });
});
