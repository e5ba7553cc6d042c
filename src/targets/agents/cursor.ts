import {
  NO_MODEL_INVOCATION,
  commands,
  hooks,
  ignore,
  mcp,
  own,
  permissions,
  rules,
  same,
  settings,
  skills,
  subagents,
  theirs,
} from '../builders';
import { EDITOR, UNTYPED } from '../dialects/mcp';
import { mdcDialect } from '../dialects/mdc';
import {
  call,
  domainOf,
  globOf,
  isFileTool,
  listsUnder,
  permissionLists,
  prefixOf,
} from '../dialects/permissions';
import { readOnlySwitch } from '../dialects/prompts';
import { MCP_TOOL, type ToolNames } from '../tool-names';
import type { EventNames, StoreRead, Target } from '../types';
import { AGENTS_MD, AGENTS_SKILLS } from './agents-md';
import { CLAUDE_HOOKS, CLAUDE_SKILLS, CLAUDE_SUBAGENTS, ROOT_CLAUDE_MD } from './claude';
import { CODEX_SKILLS, CODEX_SUBAGENTS } from './codex';

export const CURSOR_LEGACY = theirs('.cursorrules');
export const CURSOR_RULES = rules('.cursor/rules', mdcDialect, '.mdc');
export const CURSOR_SKILLS = skills('.cursor');
const CURSOR_COMMANDS = commands('.cursor/commands', { isBare: true });

const CURSOR_SUBAGENTS = subagents('.cursor/agents', {
  tools: readOnlySwitch('readonly', true),
  models: /^inherit$/,
  tolerates: ['is_background'],
});

const CURSOR_TOOLS: ToolNames = {
  builtIn: {
    Read: ['Read'],
    Write: ['Write'],
    Edit: ['Write'],
    Bash: ['Shell'],
    Grep: ['Grep'],
    Task: ['Task'],
  },
};

const CURSOR_EVENTS: EventNames = {
  SessionStart: 'sessionStart',
  SessionEnd: 'sessionEnd',
  UserPromptSubmit: 'beforeSubmitPrompt',
  PreToolUse: 'preToolUse',
  PostToolUse: 'postToolUse',
  PostToolUseFailure: 'postToolUseFailure',
  SubagentStart: 'subagentStart',
  SubagentStop: 'subagentStop',
  PreCompact: 'preCompact',
  Stop: 'stop',
};

const cursorPermissions = permissionLists({
  keys: listsUnder('permissions', ['allow', 'deny']),
  needsAllLists: true,
  spell(grant) {
    const [, server, tool = '*'] = MCP_TOOL.exec(grant.tool) ?? [];
    if (server) return call('Mcp', `${server}:${tool}`);
    if (isFileTool(grant)) return call(grant.tool === 'Read' ? 'Read' : 'Write', globOf(grant));
    if (grant.tool !== 'Bash') {
      return call('WebFetch', grant.tool === 'WebFetch' && !grant.pattern ? '*' : domainOf(grant));
    }
    if (!grant.pattern) return call('Shell', '*');
    const [program, ...rest] = prefixOf(grant)?.split(' ') ?? [];
    if (!program || rest.length === 0) return call('Shell', program);
    return [`Shell(${program}:${rest.join(' ')})`, `Shell(${program}:${rest.join(' ')} *)`];
  },
  read(entry) {
    const [, tool, given = ''] = /^(\w+)\((.+)\)$/.exec(entry) ?? [];
    const ours: Record<string, string> = {
      Shell: given === '*' ? 'Bash' : `Bash(${given.includes(':') ? given.replace(':', ' ') : `${given} *`})`,
      Read: `Read(${given})`,
      Write: `Edit(${given})`,
      WebFetch: given === '*' ? 'WebFetch' : `WebFetch(domain:${given})`,
      Mcp: `mcp__${given.replace(':', '__')}`,
    };
    return tool && Object.hasOwn(ours, tool) ? ours[tool] : undefined;
  },
});

const CURSOR_STORES: StoreRead[] = [
  ...own(
    mcp('.cursor/mcp.json', { ...EDITOR, types: UNTYPED }),
    hooks('.cursor/hooks.json', {
      events: CURSOR_EVENTS,
      isFlat: true,
      isUntyped: true,
      tools: CURSOR_TOOLS,
      knowsRoot: true,
      scaffold: { version: 1 },
    }),
    {
      ...permissions('.cursor/cli.json', cursorPermissions),
      caveat: { severity: 'warning', text: 'cannot enforce permissions in its editor, only in its CLI.' },
    },
    ignore('.cursorignore'),
    settings('.cursor/cli.json'),
  ),
  { store: CLAUDE_HOOKS, borrowed: true },
];

export const CURSOR: Target = {
  id: 'cursor',
  name: 'Cursor',
  evidence: 'docs',
  detectPaths: ['.cursor', '.cursorrules', '.cursorignore'],
  reads: [
    { channel: AGENTS_MD, nested: 'on-demand' },
    { channel: CURSOR_RULES },
    { channel: ROOT_CLAUDE_MD },
    { channel: CURSOR_LEGACY },
    { channel: AGENTS_SKILLS },
    { channel: CURSOR_SKILLS },
    { channel: CLAUDE_SKILLS, borrowed: true },
    { channel: CODEX_SKILLS, borrowed: true },
    { channel: CURSOR_COMMANDS },
    { channel: CURSOR_SUBAGENTS },
    { channel: CLAUDE_SUBAGENTS, borrowed: true },
    { channel: CODEX_SUBAGENTS, borrowed: true },
  ],
  stores: CURSOR_STORES,
  eventAliases: CURSOR_EVENTS,
  prefersOwnSubagent: true,
  sameSkill: 'unknown',
  manualSkill: NO_MODEL_INVOCATION,
  scopedSkills: true,
  user: {
    detectPaths: ['.cursor'],
    reads: [
      AGENTS_SKILLS,
      CURSOR_SKILLS,
      { channel: CLAUDE_SKILLS, borrowed: true },
      CURSOR_COMMANDS,
      CURSOR_SUBAGENTS,
    ],
    stores: same('.cursor/mcp.json', '.cursor/hooks.json', '.claude/settings.json'),
  },
};
