import assert from 'node:assert/strict';
import { installAgents } from '../../scripts/tools/install-agents';
import { TARGETS } from '../../src/targets/registry';
import { ALL_TARGETS, Folder, occurrences, skillFile, withHeader } from '../support/folder';
import { MCP_SERVER, startsOf } from './mcp-server';
import { probe } from './probe';
import { PROGRAMS } from './programs';

const AGENTS = Object.keys(PROGRAMS);
const nameOf = (id: string) => TARGETS.find((target) => target.id === id)!.name;

const SOURCE = {
  ...MCP_SERVER,
  'note.txt': 'A note.\n',
  'commands/greet.md': withHeader(
    'description: Greets\nargument-hint: [a] [b]',
    'GREETING all=[$ARGUMENTS] first=[$1] then $2',
  ),
  'subagents/zebra-helper.md': withHeader(
    'description: ABOUT_SUBAGENT\ntools: Read, Grep, Bash\nmodel: opus\ncolor: blue',
    'Look closely at things.',
  ),
  'subagents/off-helper.md': withHeader('description: ABOUT_OFF\nenabled: false', 'Never be there.'),
  'mcp.yaml':
    'servers:\n  probe:\n    command: ' +
    JSON.stringify(process.execPath) +
    '\n    args: [mcp-server.cjs, probe]\n    env:\n      PROBE_TOKEN: ${PROBE_TOKEN}\n      RENAMED: ${PROBE_TOKEN}\n',
  'hooks.yaml':
    'hooks:\n  start: { event: SessionStart, command: echo START >> hooks.log, timeout: 30 }\n  shell: { event: PreToolUse, matcher: Bash, command: echo SHELL >> hooks.log, timeout: 30 }\n',
};

/** What each program has, as far as a headless run without a login can show it. docs/agents.md lists the rest. */
const SHOWN = {
  command: ['claude', 'codex', 'gemini', 'qwen', 'opencode', 'cline'],
  subagent: ['claude', 'codex', 'gemini', 'qwen', 'opencode', 'copilot', 'cline'],
  server: ['claude', 'codex', 'gemini', 'qwen', 'opencode', 'copilot'],
  hook: ['claude', 'codex', 'gemini', 'qwen', 'copilot', 'cline'],
};

describe('real agents, with every kind and every target on', () => {
  let project: Folder;
  before(function () {
    this.timeout(0);
    installAgents();
    project = Folder.project(ALL_TARGETS, SOURCE).synced();
  });

  for (const id of SHOWN.command) {
    it(`${id} expands a command with its arguments`, async () => {
      // Codex has it as a skill, whose name is longer because it would hide Cline's command.
      const prompt = id === 'codex' ? '$greet-command alpha beta' : '/greet alpha beta';
      const { atStart } = await probe(id, project, { prompt });
      const filled = {
        claude: 'all=[alpha beta] first=[alpha]',
        opencode: 'all=[alpha beta] first=[alpha]',
        gemini: 'all=[alpha beta] first=[$1]',
        qwen: 'all=[alpha beta] first=[$1]',
      }[id];
      assert.deepEqual(atStart.match(/GREETING all=\[.*?\] first=\[.*?\]/g), [
        `GREETING ${filled ?? 'all=[$ARGUMENTS] first=[$1]'}`,
      ]);
      assert.match(atStart, /alpha beta/);
    });
  }

  for (const id of AGENTS) {
    describe(id, () => {
      // Codex reads files through its shell.
      const shellCalls = id === 'codex' ? ['SHELL', 'SHELL'] : ['SHELL'];
      let run: Awaited<ReturnType<typeof probe>>;
      const isReported = (file: string) =>
        project
          .problems('not-expressible')
          .some((problem) => problem.file.endsWith(file) && problem.message.includes(nameOf(id)));
      before(async () => {
        // Gemini asks before it takes a project's subagent, so it gets our file as a personal one.
        const homeFiles =
          id === 'gemini'
            ? { '.gemini/agents/zebra-helper.md': project.read('.gemini/agents/zebra-helper.md') }
            : {};
        run = await probe(id, project, {
          env: { PROBE_TOKEN: 'VALUE_42' },
          approve: true,
          allowTools: true,
          homeFiles,
          steps: [{ read: 'note.txt' }, { shell: 'echo hi' }],
        });
      });

      it(
        SHOWN.subagent.includes(id) ? 'is offered the subagent once' : 'has no subagents, which is reported',
        () => {
          assert.deepEqual(
            [occurrences(run.atStart, 'ABOUT_SUBAGENT'), occurrences(run.atStart, 'ABOUT_OFF')],
            [Number(SHOWN.subagent.includes(id)), 0],
          );
          assert.ok(SHOWN.subagent.includes(id) || isReported('zebra-helper.md'));
        },
      );
      it(
        SHOWN.server.includes(id)
          ? 'starts the server once, with its variable'
          : 'starts no server, which is reported',
        () => {
          const received = startsOf(run.written, 'probe').map(({ env }) => [env.PROBE_TOKEN, env.RENAMED]);
          assert.deepEqual(
            received,
            SHOWN.server.includes(id) ? [['VALUE_42', isReported('mcp.yaml') ? undefined : 'VALUE_42']] : [],
          );
          assert.ok(SHOWN.server.includes(id) || isReported('mcp.yaml'));
        },
      );
      it(
        SHOWN.hook.includes(id)
          ? 'fires each hook once, and only for its tool'
          : 'fires no hook, which is reported',
        () => {
          assert.deepEqual(
            (run.written['hooks.log'] ?? '').split('\n').filter(Boolean).sort(),
            SHOWN.hook.includes(id) ? [...shellCalls, 'START'] : [],
          );
          assert.ok(SHOWN.hook.includes(id) || isReported('hooks.yaml'));
        },
      );
    });
  }

  it('copilot fires a hook once from its own file too', async () => {
    const alone = Folder.project(['copilot'], {
      'hooks.yaml': SOURCE['hooks.yaml'],
      'note.txt': 'x',
    }).synced();
    const { written } = await probe('copilot', alone, {
      allowTools: true,
      steps: [{ read: 'note.txt' }, { shell: 'echo hi' }],
    });
    assert.equal(written['hooks.log'], 'START\nSHELL\n');
  });

  describe('a deny and an ignored file', () => {
    const files = {
      'permissions.yaml': 'deny: ["Bash(touch *)"]\n',
      ignore: '*.key\n',
      'sub/a.key': 'HIDDEN_TEXT\n',
    };
    for (const id of AGENTS) {
      it(`hold in ${id}, unless a warning says that they do not`, async () => {
        const guarded = Folder.project(ALL_TARGETS, files).synced();
        const isWarned = (file: string) =>
          guarded
            .problems()
            .some((problem) => problem.file.endsWith(file) && problem.message.includes(nameOf(id)));
        const { written, atEnd } = await probe(id, guarded, {
          allowTools: true,
          mayFail: true,
          steps: [{ shell: 'echo 1 > allowed' }, { shell: 'touch denied' }, { read: 'sub/a.key' }],
        });
        assert.deepEqual(
          ['allowed' in written, 'denied' in written, atEnd.includes('HIDDEN_TEXT')],
          [true, isWarned('permissions.yaml'), isWarned('ignore')],
        );
      });
    }
  });

  describe('mode: symlink', () => {
    for (const id of AGENTS) {
      it(`${id} gets a linked skill and rule, or copies where it would skip links`, async () => {
        const linked = Folder.project(
          [id],
          { 'skills/zebra-skill/SKILL.md': skillFile('zebra-skill'), 'rules/a.md': 'ALWAYS_TEXT\n' },
          'mode: symlink\n',
        ).synced();
        const { atStart } = await probe(id, linked);
        assert.deepEqual(
          [
            atStart.replaceAll('zebra-skill/', '').includes('zebra-skill'),
            occurrences(atStart, 'ALWAYS_TEXT'),
          ],
          [true, 1],
        );
      });
    }
  });
});
