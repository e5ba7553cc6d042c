import { atAnyDepth } from '../../formats/globs';
import { HOOK_EVENTS } from '../../model/entries';
import {
  NO_MODEL_INVOCATION,
  commands,
  hooks,
  ignore,
  joined,
  mcp,
  own,
  permissions,
  rules,
  same,
  settings,
  skills,
  subagents,
} from '../builders';
import { BRACED } from '../dialects/arguments';
import { sameNames } from '../dialects/hooks';
import { DOLLAR, UNTYPED } from '../dialects/mcp';
import { listingPaths } from '../dialects/paths';
import { call, globOf, isFileTool, listsUnder, permissionLists } from '../dialects/permissions';
import { toolList } from '../dialects/prompts';
import { claudeMcpName, type ToolNames } from '../tool-names';
import type { StoreRead, Target } from '../types';
import { AGENTS_MD, AGENTS_SKILLS } from './agents-md';
import { SHARED_MCP } from './claude';
import { GEMINI_TOOLS } from './gemini';

const QWEN_TOOLS: ToolNames = {
  builtIn: {
    ...GEMINI_TOOLS.builtIn,
    Edit: ['edit'],
    WebSearch: ['web_search'],
    TodoWrite: ['todo_write'],
    Task: ['agent'],
  },
  mcp: claudeMcpName,
};

/** Qwen matches `*.ts` in the root folder only. */
const rootedPathsDialect = listingPaths(atAnyDepth);
const QWEN_MD = joined('QWEN.md');
const QWEN_RULES = rules('.qwen/rules', rootedPathsDialect);
const QWEN_SKILLS = skills('.qwen');
const QWEN_COMMANDS = commands('.qwen/commands', { arguments: BRACED });

const QWEN_SUBAGENTS = subagents('.qwen/agents', {
  tools: toolList(QWEN_TOOLS, { none: ['todo_write'] }),
  shortestBody: 10,
  models: /^qwen/,
});

/** Qwen spells permissions as Claude Code does, but matches a bare file name in the root folder only. */
const qwenPermissions = permissionLists({
  keys: listsUnder('permissions'),
  spell: (grant) =>
    isFileTool(grant) && grant.pattern && globOf(grant)?.startsWith('**/')
      ? call(grant.tool, globOf(grant))
      : [grant.written],
  read: (entry) => entry,
});

const QWEN_SETTINGS = '.qwen/settings.json';

const QWEN_STORES: StoreRead[] = [
  ...own(
    mcp(QWEN_SETTINGS, { ...DOLLAR, types: UNTYPED, names: { http: 'httpUrl', cwd: 'cwd' } }),
    hooks(QWEN_SETTINGS, {
      events: sameNames(...HOOK_EVENTS),
      quirks: { UserPromptSubmit: 'cannot run it only once a prompt: it also runs after each tool call.' },
      tools: QWEN_TOOLS,
      millisecondsFrom: 1000,
      knowsRoot: true,
    }),
    permissions(QWEN_SETTINGS, qwenPermissions),
    ignore('.qwenignore'),
    settings(QWEN_SETTINGS),
  ),
  { store: SHARED_MCP, borrowed: true },
];

export const QWEN: Target = {
  id: 'qwen',
  name: 'Qwen Code',
  evidence: 'seen',
  aliases: ['qwencode'],
  detectPaths: ['QWEN.md', '.qwen'],
  reads: [
    { channel: AGENTS_MD, nested: 'if-started-there', imports: true, listed: true },
    { channel: QWEN_MD, nested: 'if-started-there', imports: true, listed: true },
    { channel: QWEN_RULES, ignoresLinks: true, staysAtRoot: true },
    { channel: AGENTS_SKILLS },
    { channel: QWEN_SKILLS, wins: true },
    { channel: QWEN_COMMANDS },
    { channel: QWEN_SUBAGENTS },
  ],
  stores: QWEN_STORES,
  list: {
    files: ['.qwen/settings.json'],
    key: ['context', 'fileName'],
    defaults: [QWEN_MD.path, AGENTS_MD.path],
  },
  personalFiles: ['.qwen/QWEN.local.md'],
  stripsComments: 'rules',
  mergesLinks: true,
  missesFromSubfolder: 'folders',
  sameSkill: 'once',
  manualSkill: NO_MODEL_INVOCATION,
  user: {
    detectPaths: ['.qwen'],
    reads: [
      { channel: joined('.qwen/QWEN.md'), imports: true },
      { channel: QWEN_RULES, ignoresLinks: true },
      AGENTS_SKILLS,
      QWEN_SKILLS,
      QWEN_COMMANDS,
      QWEN_SUBAGENTS,
    ],
    stores: same('.qwen/settings.json'),
  },
};
