import assert from 'node:assert/strict';
import { parse } from 'yaml';
import { TARGETS, TARGET_IDS } from '../../src/targets/registry';
import { Folder } from '../support/folder';
import { imported } from '../support/importing';

const lists = (keys: object) => ({ 'permissions.yaml': JSON.stringify(keys) });
const warnings = (project: Folder) =>
  project
    .problems()
    .filter(({ severity }) => severity === 'warning')
    .map(({ message }) => message)
    .join('\n');

describe('permissions', () => {
  it('an allow is never widened: not to a prefix, not past a lost exception, not out of the sandbox', () => {
    const project = Folder.project(
      ['cursor', 'gemini', 'codex'],
      lists({ allow: ['Bash(git *)', 'Bash(ls *)', 'Bash(npm test)'], ask: ['Bash(git push *)'] }),
    ).synced();
    assert.deepEqual(project.json('.cursor/cli.json').permissions, { allow: ['Shell(ls)'], deny: [] });
    assert.deepEqual(project.outputsWith('npm'), []);
    assert.equal(
      project.read('.codex/rules/ruledeck.rules'),
      'prefix_rule(pattern = ["git", "push"], decision = "prompt")\n',
    );
  });

  it('every agent either holds a deny or is named in a warning', () => {
    const project = Folder.project(TARGET_IDS, lists({ deny: ['Bash(rm *)'] })).synced();
    const holders = project.status().files.flatMap(({ targets }) => targets);
    for (const id of ['claude', 'codex', 'cursor', 'opencode', 'qwen', 'windsurf']) {
      assert.ok(holders.includes(id), id);
    }
    assert.match(warnings(project), /GitHub Copilot.* Gemini CLI.* cannot deny Bash\(rm \*\)/);
    assert.match(warnings(project), /Cline, Continue, .* cannot take permissions/);
    // A warning names only so many agents, so the others are asked a few at a time.
    const others = TARGETS.filter(({ id }) => !holders.includes(id) && id !== 'agents-md');
    while (others.length > 0) {
      const some = others.splice(0, 10);
      const said = warnings(
        Folder.project(
          some.map(({ id }) => id),
          lists({ deny: ['Bash(rm *)'] }),
        ),
      );
      for (const { name } of some) assert.ok(said.includes(name), name);
    }
    assert.deepEqual(
      ['sandbox', 'approval', 'defaultMode', 'trust'].flatMap((word) => project.outputsWith(word)),
      [],
    );
  });

  it('where the last match wins, our denies come last and our allows first, also when added later', () => {
    const project = Folder.project(['opencode'], {
      ...lists({ deny: ['Bash(git push *)'] }),
      'opencode.json': '{ "permission": { "bash": { "*": "allow", "git gc": "deny" } } }',
    }).synced();
    project
      .write({
        '.ruledeck/permissions.yaml': JSON.stringify({
          allow: ['Bash(git *)'],
          ask: ['Bash(git rm *)'],
          deny: ['Bash(git push *)'],
        }),
      })
      .synced();
    assert.deepEqual(Object.keys(project.json('opencode.json').permission.bash), [
      'git *',
      'git rm *',
      '*',
      'git gc',
      'git push *',
    ]);
  });

  it("someone's own deny outlives ours", () => {
    const own = '{ "permissions": { "deny": ["Read(.env)"] } }';
    const project = Folder.project(['claude'], {
      ...lists({ deny: ['Read(.env)', 'Write(dist/**)'] }),
      '.claude/settings.json': own,
    }).synced();
    assert.deepEqual(project.json('.claude/settings.json').permissions.deny.sort(), [
      'Edit(dist/**)',
      'Read(.env)',
    ]);
    project.expect(0, 'disable permissions');
    assert.equal(project.read('.claude/settings.json'), own);
  });

  it('a mistyped list is an error, and the last denies stay', () => {
    const project = Folder.project(['claude'], {
      'permissions.yaml': 'allow: [Read]\ndeny: [Bash]\n',
    }).synced();
    assert.match(
      project.edit('.ruledeck/permissions.yaml', 'deny', 'denny').expect(1, 'sync'),
      /permissions\.yaml:2: .*Did you mean "deny"/,
    );
    assert.deepEqual(project.json('.claude/settings.json').permissions.deny, ['Bash']);
  });

  it('rulesync#2797: a second import adds to the first, and shows where they disagree', () => {
    const project = Folder.with({
      '.claude/settings.json':
        '{ "permissions": { "allow": ["Bash(git:*)"], "deny": ["Read(.env)"], "defaultMode": "plan" } }',
      '.cursor/cli.json': '{ "permissions": { "allow": [], "deny": ["Shell(git)", "Shell(rm)"] } }',
    });
    project.expect(0, 'import --from claude');
    assert.match(
      project.expect(0, 'import --from cursor'),
      /deny to Bash\(git \*\), and another file says allow/,
    );
    assert.deepEqual(parse(project.read('.ruledeck/permissions.yaml')), {
      allow: ['Bash(git:*)'],
      deny: ['Read(.env)', 'Bash(git *)', 'Bash(rm *)'],
    });
    assert.equal(project.synced().json('.claude/settings.json').permissions.defaultMode, 'plan');
  });

  it('import leaves rules whose meaning hangs on their order', () => {
    const bash = { '*': 'deny', 'git *': 'allow' };
    const project = imported({
      'opencode.json': JSON.stringify({
        permission: { bash, edit: 'ask' },
        mcp: { a: { type: 'local', command: ['x'] } },
      }),
    });
    assert.deepEqual(project.json('opencode.json').permission, { bash, edit: 'ask' });
  });

  it("an ask goes below people's own allow, and a deny that their key overrides is reported", () => {
    const files = {
      ...lists({ ask: ['Bash(git push *)'], deny: ['Edit'] }),
      'opencode.json': '{ "permission": { "edit": {}, "*": "allow", "bash": { "*": "allow" } } }',
    };
    const project = Folder.project(['opencode'], files).synced();
    assert.deepEqual(Object.keys(project.json('opencode.json').permission.bash), ['*', 'git push *']);
    assert.match(warnings(project), /^"\*" comes after "permission\.edit\.\*"[^\n]*$/);
  });

  it('a revoked allow goes, also after the lock was lost', () => {
    const project = Folder.project(['claude'], lists({ allow: ['Bash(ls *)'] }))
      .synced()
      .remove('.ruledeck/lock')
      .synced();
    project.expect(0, 'disable permissions');
    assert.deepEqual(project.outputsWith('Bash'), []);
  });

  it('a mistyped tool is an error', () => {
    assert.match(
      Folder.project(['claude'], lists({ deny: ['bash(rm *)'] })).expect(1, 'sync'),
      /Did you mean "Bash"/,
    );
  });

  it('a changed effect is adopted', () => {
    const project = Folder.project(['opencode'], { 'permissions.yaml': 'ask: ["Bash(rm:*)"]\n' }).synced();
    project.edit('opencode.json', '"ask"', '"deny"').expect(0, 'adopt');
    assert.deepEqual(parse(project.read('.ruledeck/permissions.yaml')), { ask: [], deny: ['Bash(rm *)'] });
  });
});

describe('the ignore list', () => {
  it('goes into a block of each ignore file, or becomes denies, and warns of the rest', () => {
    const project = Folder.project(['claude', 'cursor', 'codex'], {
      ignore: '# keys\n*.pem\n/build/\n!ok.pem\n',
      '.cursorignore': 'mine\r\n',
    });
    const before = project.tree();
    assert.match(
      project.synced().read('.cursorignore'),
      /^mine\r\n\r\n# ruledeck:begin.*\r\n# keys\r\n\*\.pem\r\n/,
    );
    assert.deepEqual(project.json('.claude/settings.json').permissions.deny, [
      'Read(**/*.pem)',
      'Read(/build/**)',
    ]);
    assert.match(
      warnings(project),
      /Claude Code cannot make an exception for !ok\.pem[^]*Codex cannot take an ignore list/,
    );
    project.expect(0, 'disable ignore');
    assert.deepEqual([project.outputs(), project.read('.cursorignore')], [['.cursorignore'], 'mine\r\n']);
    project.expect(0, 'enable ignore');
    project.expect(0, 'clean');
    assert.deepEqual(project.tree(), before);
  });

  it("one agent's exception uncovers nothing for the others", () => {
    const project = imported({ '.cursorignore': 'prod.env\n', '.geminiignore': '*.env\n!prod.env\n' });
    assert.equal(project.read('.ruledeck/ignore'), 'prod.env\n*.env\n# !prod.env\n');
  });

  it('is imported from all files, and takes edits back', () => {
    const project = imported({
      '.cursorignore': '# secret\n.env\ndist/\n',
      '.geminiignore': '.env\n*.log\n',
      '.gemini/settings.json': '{}',
    });
    assert.equal(project.read('.ruledeck/ignore'), '# secret\n.env\ndist/\n*.log\n');
    project.edit('.geminiignore', 'dist/', 'out/').expect(0, 'adopt');
    assert.deepEqual(project.outputsWith('out/'), ['.cursorignore', '.geminiignore']);
  });
});

describe('native settings', () => {
  const files = {
    'settings.yaml':
      'settings:\n  claude:\n    env: { A: "1" }\n  codex:\n    model: gpt-5\n  aider:\n    auto-commits: false\n',
  };

  it('are merged in key by key, in JSON, TOML and YAML', () => {
    const project = Folder.project(['claude', 'codex', 'aider'], {
      ...files,
      'rules/a.md': 'A',
      '.claude/settings.json': '{ "env": { "MINE": "x" } }',
      '.codex/config.toml': '[tui]\nx = 1\n',
    });
    const before = project.tree();
    assert.deepEqual(project.synced().json('.claude/settings.json'), { env: { A: '1', MINE: 'x' } });
    assert.match(project.read('.codex/config.toml'), /^model = "gpt-5"\n+\[tui\]/);
    assert.deepEqual(parse(project.read('.aider.conf.yml')), {
      'auto-commits': false,
      read: ['.aider/ruledeck.md'],
    });
    project.edit('.codex/config.toml', 'gpt-5', 'o3').expect(0, 'adopt');
    project.edit('.ruledeck/settings.yaml', 'o3', 'gpt-5').synced().expect(0, 'clean');
    assert.deepEqual(project.tree(), before);
  });

  it('may not set what another item sets', () => {
    const project = Folder.project(['claude'], {
      ...lists({ deny: ['Bash'] }),
      'settings.yaml': 'settings:\n  claude: { permissions: { deny: [] } }\n',
    });
    assert.match(
      project.expect(1, 'sync'),
      /settings\.yaml:2: "permissions\.deny" .* is also set by permissions/,
    );
    assert.deepEqual(project.json('.claude/settings.json').permissions.deny, ['Bash']);
  });
});
