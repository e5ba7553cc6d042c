import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { parse } from 'yaml';
import { ALL_TARGETS, Folder } from '../support/folder';
import { imported } from '../support/importing';
import { itWith } from '../support/platform';

const HOOKS = {
  'hooks.yaml':
    'hooks:\n  guard:\n    event: PreToolUse\n    matcher: Bash\n    command: ./guard.sh\n    timeout: 5\n',
};
const group = (command: string, matcher?: string, more = {}) => ({
  ...(matcher && { matcher }),
  hooks: [{ type: 'command', command, ...more }],
});
const settings = (...groups: object[]) => ({
  '.claude/settings.json': JSON.stringify({ hooks: { PreToolUse: groups } }, null, 2),
});
const source = (project: Folder) => parse(project.read('.ruledeck/hooks.yaml')).hooks;

describe('hooks', () => {
  it("get each agent's event, tool and unit of time", () => {
    const project = Folder.project(
      ['codex', 'cursor', 'copilot', 'gemini', 'qwen', 'opencode'],
      HOOKS,
    ).synced();
    assert.deepEqual(project.json('.gemini/settings.json').hooks, {
      BeforeTool: [group('./guard.sh', 'run_shell_command', { timeout: 5000 })],
    });
    assert.deepEqual(project.json('.qwen/settings.json').hooks, {
      PreToolUse: [group('./guard.sh', 'run_shell_command', { timeout: 5 })],
    });
    assert.deepEqual(project.json('.codex/hooks.json').hooks, {
      PreToolUse: [group('./guard.sh', 'Bash', { timeout: 5 })],
    });
    assert.deepEqual(project.json('.cursor/hooks.json'), {
      version: 1,
      hooks: { preToolUse: [{ command: './guard.sh', timeout: 5, matcher: 'Shell' }] },
    });
    assert.deepEqual(project.json('.github/hooks/ruledeck.json').hooks.PreToolUse, [
      { type: 'command', command: './guard.sh', timeoutSec: 5, matcher: 'Bash' },
    ]);
    assert.match(project.expect(0, 'status'), /OpenCode cannot take hooks/);
  });

  it("are written once for the agents that read Claude's settings", () => {
    const project = Folder.project(['claude', 'cursor', 'copilot'], HOOKS).synced();
    assert.deepEqual(
      project.status().files.map(({ path, targets }) => [path, targets]),
      [['.claude/settings.json', ['claude', 'cursor', 'copilot']]],
    );
    project.edit('.ruledeck/config.yaml', 'claude, ', '').synced();
    assert.deepEqual(project.outputs(), ['.cursor/hooks.json', '.github/hooks/ruledeck.json']);
  });

  it('are left out where the event or the matcher has no counterpart', () => {
    const project = Folder.project(['gemini'], {
      'hooks.yaml':
        'hooks:\n  a: { event: subagent-stop, command: x }\n  b: { event: before-tool, matcher: "Note.*", command: x }\n  c: { event: OnSave, command: x }\n',
    });
    const said = project.expect(1, 'sync');
    for (const text of [
      /:2: Gemini CLI cannot run a hook on SubagentStop/,
      /:3: Gemini CLI cannot match "Note\.\*"/,
      /:4: "OnSave" is not an event/,
    ]) {
      assert.match(said, text);
    }
    assert.deepEqual(project.outputs(), []);
  });

  itWith(
    'a POSIX shell',
    'a script for Cline runs each command as it was written, for its tools only',
    () => {
      const command = `printf '%s\\n' "it's $((1 + 1))" >> log; exit 2`;
      const project = Folder.project(['cline'], {
        'hooks.yaml': `hooks:\n  a: { event: PreToolUse, matcher: Bash, command: ${JSON.stringify(command)} }\n  b: { event: PreToolUse, command: echo b >> log }\n`,
      }).synced();
      const fire = (toolName: string) =>
        spawnSync(project.path('.clinerules/hooks/PreToolUse'), {
          cwd: project.root,
          input: JSON.stringify({ preToolUse: { toolName } }),
          encoding: 'utf8',
        }).stdout;
      assert.deepEqual(
        [fire('read_files'), fire('run_commands'), project.read('log')],
        ['{}\n', '{"cancel":true}\n', "b\nit's 2\n"],
      );
    },
  );

  it("an edited hook is not added again, and people's own are never taken for ours", () => {
    const project = Folder.project(['claude'], {
      ...HOOKS,
      ...settings(group('./guard2.sh', 'Bash')),
    }).synced();
    const commands = () =>
      project
        .json('.claude/settings.json')
        .hooks.PreToolUse.map(({ hooks }) => hooks[0].command)
        .sort();
    project.write(settings(group('./guard2.sh', 'Bash'))).synced();
    assert.deepEqual(commands(), ['./guard.sh', './guard2.sh']);
    project.edit('.claude/settings.json', './guard.sh', 'other --thing').expect(1, 'sync');
    assert.deepEqual(
      [project.stateOf('hooks/guard'), commands()],
      ['edited', ['./guard2.sh', 'other --thing']],
    );
    project.expect(0, 'adopt');
    assert.equal(source(project).guard.command, 'other --thing');
    project.expect(0, 'disable hooks/guard');
    assert.deepEqual(commands(), ['./guard2.sh']);
  });

  it("an edit in another agent's words comes back in ours", () => {
    const project = Folder.project(['gemini'], HOOKS).synced();
    project
      .edit('.gemini/settings.json', '5000', '9000')
      .edit('.gemini/settings.json', 'run_shell_command', 'read_file')
      .expect(0, 'adopt');
    assert.deepEqual(source(project).guard, {
      event: 'PreToolUse',
      matcher: 'Read',
      command: './guard.sh',
      timeout: 9,
    });
  });

  it('import makes one hook of copies, and leaves what is no command', () => {
    const asking = { hooks: [{ type: 'prompt', prompt: 'Is this safe?' }] };
    const project = imported({
      ...settings(
        {
          matcher: 'Bash',
          hooks: [
            { type: 'command', command: './a.sh' },
            { type: 'command', command: './b.sh', async: true },
          ],
        },
        asking,
      ),
      '.cursor/hooks.json': JSON.stringify({
        version: 1,
        hooks: { preToolUse: [{ command: './a.sh', matcher: 'Shell' }], afterFileEdit: [{ command: 'fmt' }] },
      }),
    });
    assert.deepEqual(source(project), {
      a: { event: 'PreToolUse', matcher: 'Bash', command: './a.sh' },
      b: { event: 'PreToolUse', matcher: 'Bash', command: './b.sh', claude: { async: true } },
    });
    assert.deepEqual(
      new Set(project.json('.claude/settings.json').hooks.PreToolUse),
      new Set([group('./a.sh', 'Bash'), group('./b.sh', 'Bash', { async: true }), asking]),
    );
    assert.deepEqual(project.json('.cursor/hooks.json').hooks, {
      preToolUse: [],
      afterFileEdit: [{ command: 'fmt' }],
    });
  });

  it('import keeps hooks apart that differ in their condition, and leaves one with a secret', () => {
    const token = `ghp_${'a1B2'.repeat(9)}`;
    const files = {
      ...settings(
        group('./g.sh', 'Bash', { if: 'Bash(rm *)' }),
        group('./g.sh', 'Bash', { if: 'Bash(git *)' }),
        group(`notify ${token}`),
      ),
      'GEMINI.md': 'G\n',
    };
    assert.doesNotMatch(Folder.with(files).expect(0, 'import'), /a1b2/i);
    const project = imported(files);
    assert.deepEqual(
      [project.json('.claude/settings.json').hooks.PreToolUse.length, project.outputsWith('g.sh')],
      [3, ['.claude/settings.json']],
    );
  });

  it('a matcher with a group is never cut into names', () => {
    const project = Folder.project(['gemini'], {
      'hooks.yaml': 'hooks:\n  a: { event: PreToolUse, matcher: "mcp__.*__(write|delete).*", command: x }\n',
    }).synced();
    assert.deepEqual([project.outputs(), project.problems().length], [[], 1]);
  });

  it('an unrelated hook in place of ours is no edit', () => {
    const project = Folder.project(['claude'], HOOKS)
      .synced()
      .write(settings(group('my-own-audit --all', 'WebFetch')))
      .synced();
    assert.equal(project.json('.claude/settings.json').hooks.PreToolUse.length, 2);
  });

  it('says when a hook runs twice, or although it is off', () => {
    const own = {
      '.cursor/hooks.json': JSON.stringify({
        version: 1,
        hooks: { preToolUse: [{ command: './guard.sh' }] },
      }),
    };
    const project = Folder.project(['claude', 'cursor'], { ...HOOKS, ...own }).synced();
    assert.match(project.problems('twice')[0].message, /Cursor runs hooks\/guard twice/);
    assert.match(
      project.remove('.ruledeck/lock').expect(0, 'disable hooks/guard'),
      /hooks\/guard is off, but this file still has it/,
    );
  });

  it("a script's text is not taken for YAML", () => {
    const project = Folder.project(['claude'], {
      'hooks.yaml':
        'hooks:\n  a:\n    event: Stop\n    timeout: 1.50\n    command: |\n      data: {"a": ${B}}\n',
    }).synced();
    assert.equal(project.json('.claude/settings.json').hooks.Stop[0].hooks[0].command, 'data: {"a": ${B}}');
  });

  it('clean takes away all that hooks needed', () => {
    const project = Folder.project(ALL_TARGETS.slice(1), HOOKS);
    const before = project.tree();
    project.synced().expect(0, 'clean');
    assert.deepEqual(project.tree(), before);
  });
});
