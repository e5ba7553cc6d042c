import { commaJoined, matchesEverything } from '../../formats/globs';
import { HOOK_EVENTS } from '../../model/entries';
import {
  NO_MODEL_INVOCATION,
  atSecondHand,
  commands,
  fromDocs,
  hooks,
  joined,
  mcp,
  own,
  permissions,
  readOnly,
  rules,
  settings,
  skills,
  subagents,
  under,
} from '../builders';
import { readCommonHeader } from '../dialects/common';
import { sameNames } from '../dialects/hooks';
import { DOLLAR, EDITOR, TYPED } from '../dialects/mcp';
import { domainOf, permissionLists } from '../dialects/permissions';
import { toolList } from '../dialects/prompts';
import { yamlHeader } from '../dialects/yaml-header';
import type { ToolNames } from '../tool-names';
import type { JoinedChannel, PromptChannel, RuleChannel, RuleDialect, StoreRead, Target } from '../types';
import { AGENTS_MD, AGENTS_SKILLS } from './agents-md';
import {
  CLAUDE_COMMANDS,
  CLAUDE_HOOKS,
  CLAUDE_RULES,
  CLAUDE_SKILLS,
  CLAUDE_SUBAGENTS,
  ROOT_CLAUDE_MD,
  SHARED_MCP,
} from './claude';
import { GEMINI_MD } from './gemini';

/**
 * Copilot's `applyTo` is one string, because VS Code discards a list. Copilot's CLI has no model-decided or manual
 * rules.
 */
const applyToDialect: RuleDialect = {
  activations: ['always', 'glob'],
  scopeKeys: ['applyto'],
  writeHeader: ({ activation, description, globs, keys }) =>
    yamlHeader({
      description: description || undefined,
      applyTo: activation === 'glob' ? commaJoined(globs) : '**',
      ...keys,
    }),
  readHeader(fields) {
    const header = readCommonHeader(fields, 'always');
    return header.globs.some(matchesEverything) ? { ...header, activation: 'always', globs: [] } : header;
  },
};

const COPILOT_TOOLS: ToolNames = {
  builtIn: {
    Read: ['read'],
    Write: ['edit'],
    Edit: ['edit'],
    Bash: ['execute'],
    Grep: ['search'],
    Glob: ['search'],
    WebFetch: ['web'],
    WebSearch: ['web'],
    TodoWrite: ['todo'],
    Task: ['agent'],
  },
  mcp: (server, tool = '*') => `${server}/${tool}`,
};

export const COPILOT_MD: JoinedChannel = {
  ...joined('.github/copilot-instructions.md'),
  linksFromFile: true,
};

const COPILOT_RULES: RuleChannel = {
  ...rules('.github/instructions', applyToDialect, '.instructions.md'),
  linksFromFile: true,
};

const COPILOT_SKILLS = skills('.github');

const COPILOT_SUBAGENTS: PromptChannel = {
  ...subagents(
    '.github/agents',
    { tools: toolList(COPILOT_TOOLS), tolerates: ['argument-hint', 'disable-model-invocation'] },
    '.agent.md',
  ),
  otherExtensions: ['.md'],
};

/** Copilot's CLI does not load prompt files, so we only import them. */
const COPILOT_PROMPTS = readOnly(commands('.github/prompts', { tolerates: ['argument-hint'] }, '.prompt.md'));

const copilotPermissions = permissionLists({
  keys: { deny: ['deniedUrls'] },
  spell: (grant) => domainOf(grant)?.split(' '),
  read: (entry) => (/^[\w.*-]+$/.test(entry) ? `WebFetch(domain:${entry})` : undefined),
});

const COPILOT_SETTINGS = '.github/copilot/settings.json';

const COPILOT_STORES: StoreRead[] = [
  ...own(SHARED_MCP, {
    // Under Claude Code's event names, Copilot gives a hook Claude Code's input and tool names.
    ...hooks('.github/hooks/ruledeck.json', {
      events: sameNames(...HOOK_EVENTS.filter((event) => event !== 'PostCompact')),
      isFlat: true,
      timeoutKey: 'timeoutSec',
      knowsRoot: true,
      scaffold: { version: 1 },
    }),
    folder: '.github/hooks',
  }),
  ...fromDocs(
    mcp('.vscode/mcp.json', { ...EDITOR, key: ['servers'], types: TYPED, names: { cwd: 'cwd' } }),
    settings(COPILOT_SETTINGS),
  ),
  ...atSecondHand(permissions(COPILOT_SETTINGS, copilotPermissions)),
  { store: mcp('.github/mcp.json', { ...DOLLAR, hasDefaults: true }), readOnly: true },
  { store: CLAUDE_HOOKS, borrowed: true },
];

export const COPILOT: Target = {
  id: 'copilot',
  name: 'GitHub Copilot',
  evidence: 'seen',
  aliases: ['copilotcli', 'githubcopilot', 'vscode'],
  detectPaths: [
    COPILOT_MD.path,
    COPILOT_RULES.path,
    COPILOT_SKILLS.path,
    '.github/prompts',
    '.github/agents',
    '.github/hooks',
    '.vscode/mcp.json',
  ],
  reads: [
    { channel: AGENTS_MD, nested: 'on-demand', imports: true },
    { channel: COPILOT_MD, imports: true },
    { channel: COPILOT_RULES, sendsHeader: true },
    { channel: CLAUDE_RULES, borrowed: true, sendsHeader: true },
    { channel: GEMINI_MD, nested: 'on-demand', borrowed: true },
    { channel: ROOT_CLAUDE_MD, nested: 'on-demand', imports: true },
    { channel: AGENTS_SKILLS },
    { channel: COPILOT_SKILLS, wins: true },
    { channel: CLAUDE_SKILLS, borrowed: true },
    { channel: COPILOT_PROMPTS, evidence: 'docs' },
    { channel: CLAUDE_COMMANDS, borrowed: true },
    { channel: COPILOT_SUBAGENTS },
    { channel: CLAUDE_SUBAGENTS, borrowed: true },
  ],
  stores: COPILOT_STORES,
  prefersOwnSubagent: true,
  mergesLinks: true,
  isWidespread: true,
  ownMarks: [
    { kind: 'rule', key: 'excludeAgent', value: 'coding-agent', reason: 'It is for code review only.' },
    { kind: 'rule', key: 'excludeAgent', value: 'cloud-agent', reason: 'It is for code review only.' },
    { kind: 'subagent', key: 'handoffs', reason: "It hands off to other agents of Copilot's." },
  ],
  sameSkill: 'once',
  manualSkill: NO_MODEL_INVOCATION,
  mergesEqualFiles: true,
  loadOrder: [COPILOT_MD, AGENTS_MD, ROOT_CLAUDE_MD, GEMINI_MD].map(({ path }) => path),
  variants: {
    github: {
      name: 'Copilot on github.com',
      besideOwnMain: AGENTS_MD,
      reads: [
        { channel: COPILOT_MD },
        { channel: COPILOT_RULES },
        { channel: COPILOT_SKILLS },
        { channel: COPILOT_SUBAGENTS },
      ],
    },
  },
  user: {
    detectPaths: ['.copilot'],
    movedBy: ['COPILOT_HOME', '.copilot'],
    reads: [
      joined('.copilot/copilot-instructions.md'),
      {
        channel: { ...under('.copilot/instructions', COPILOT_RULES), linksFromFile: undefined },
        sendsHeader: true,
      },
      AGENTS_SKILLS,
      skills('.copilot'),
      under('.copilot/agents', COPILOT_SUBAGENTS),
    ],
    stores: {
      '.mcp.json': '.copilot/mcp-config.json',
      '.github/hooks/ruledeck.json': '.copilot/hooks/ruledeck.json',
    },
  },
};
