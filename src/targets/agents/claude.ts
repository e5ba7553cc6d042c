import { HOOK_EVENTS } from '../../model/entries';
import { MIB } from '../../model/limits';
import {
  NO_MODEL_INVOCATION,
  commands,
  denials,
  hooks,
  joined,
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
import type { ArgumentStyle } from '../dialects/arguments';
import { sameNames } from '../dialects/hooks';
import { DOLLAR } from '../dialects/mcp';
import { pathsDialect } from '../dialects/paths';
import { listsUnder, permissionLists } from '../dialects/permissions';
import { CLAUDE_TOOL_LIST } from '../dialects/prompts';
import type { Target } from '../types';
import { AGENTS_MD } from './agents-md';

// We write Claude Code's text into .claude/, because Cursor and Copilot read a root CLAUDE.md on top of AGENTS.md.
export const CLAUDE_MD = joined('.claude/CLAUDE.md');
export const ROOT_CLAUDE_MD = theirs('CLAUDE.md');
export const CLAUDE_RULES = rules('.claude/rules', pathsDialect);
export const CLAUDE_SKILLS = skills('.claude');

const FROM_ZERO: ArgumentStyle = {
  write: (body) => ({
    text: body.replace(/(?<!\\)\$(\d)([\d.,]?\d|)(?![a-z_])/gi, (found, digit: string, more: string) =>
      digit === '0' || more ? `\\${found}` : `$${Number(digit) - 1}`,
    ),
    gaps: [],
  }),
  read: (text) =>
    text.replace(
      /\\(\$0|\$\d[.,]?\d)|(?<!\\)\$(?:(\d)(?![.,]?\d|\w)|ARGUMENTS\[(\d)\])/g,
      (_found, literal: string | undefined, short: string | undefined, long: string) =>
        literal ?? `$${Number(short ?? long) + 1}`,
    ),
};

const CLAUDE_MODELS = /^(inherit|sonnet|opus|haiku|fable|opusplan|(\w+\.)*claude-[\w.:@-]+)(\[\w+\])?$/;

export const CLAUDE_COMMANDS = commands('.claude/commands', {
  arguments: FROM_ZERO,
  models: CLAUDE_MODELS,
  tolerates: 'all',
});

export const CLAUDE_SUBAGENTS = subagents('.claude/agents', {
  tools: CLAUDE_TOOL_LIST,
  models: CLAUDE_MODELS,
  tolerates: 'all',
});

const claudePermissions = permissionLists({
  keys: listsUnder('permissions'),
  spell: ({ written }) => [written],
  read: (entry) => entry,
});

const CLAUDE_SETTINGS = '.claude/settings.json';
export const SHARED_MCP = mcp('.mcp.json', { ...DOLLAR, needsPlainNames: true, hasDefaults: true });
export const CLAUDE_HOOKS = hooks(CLAUDE_SETTINGS, { events: sameNames(...HOOK_EVENTS), knowsRoot: true });

const CLAUDE_STORES = own(
  SHARED_MCP,
  CLAUDE_HOOKS,
  permissions(CLAUDE_SETTINGS, claudePermissions),
  denials(CLAUDE_SETTINGS, { ...claudePermissions, negatesNames: true }),
  settings(CLAUDE_SETTINGS),
);

export const CLAUDE: Target = {
  id: 'claude',
  name: 'Claude Code',
  evidence: 'seen',
  aliases: ['claudecode', 'claudecodelegacy'],
  detectPaths: ['CLAUDE.md', '.claude', '.mcp.json'],
  reads: [
    { channel: CLAUDE_MD, imports: true },
    { channel: CLAUDE_RULES, imports: true },
    { channel: ROOT_CLAUDE_MD, nested: 'on-demand', imports: true },
    { channel: CLAUDE_SKILLS },
    { channel: CLAUDE_COMMANDS },
    { channel: CLAUDE_SUBAGENTS },
  ],
  stores: CLAUDE_STORES,
  fallbacks: [{ path: AGENTS_MD.path, unless: [CLAUDE_MD.path, ROOT_CLAUDE_MD.path] }],
  personalFiles: ['CLAUDE.local.md'],
  loadOrder: [ROOT_CLAUDE_MD.path, CLAUDE_MD.path],
  importsOnce: true,
  stripsComments: 'all',
  mergesLinks: true,
  importsStayInside: true,
  isWidespread: true,
  sameSkill: 'once',
  manualSkill: NO_MODEL_INVOCATION,
  scopedSkills: true,
  limits: [CLAUDE_MD, CLAUDE_RULES].map((channel) => ({
    channel,
    max: 4 * MIB,
    of: 'bytes',
    effect: 'skips the file',
  })),
  user: {
    detectPaths: ['.claude'],
    movedBy: ['CLAUDE_CONFIG_DIR', '.claude'],
    reads: [
      { channel: CLAUDE_MD, imports: true },
      { channel: CLAUDE_RULES, imports: true },
      CLAUDE_SKILLS,
      CLAUDE_COMMANDS,
      CLAUDE_SUBAGENTS,
    ],
    // Claude Code keeps user-level MCP servers in a file that also holds logins, which we never open.
    stores: same('.claude/settings.json'),
  },
};
