import {
  commands,
  hooks,
  ignore,
  joined,
  mcp,
  own,
  permissions,
  readOnly,
  rules,
  settings,
  skills,
  subagents,
  theirs,
  under,
} from '../builders';
import { triggerDialect } from '../dialects/activation-key';
import { sameNames } from '../dialects/hooks';
import { EDITOR, UNTYPED } from '../dialects/mcp';
import {
  call,
  domainOf,
  globOf,
  isFileTool,
  listsUnder,
  permissionLists,
  prefixOf,
} from '../dialects/permissions';
import { toolList } from '../dialects/prompts';
import { MCP_TOOL, claudeMcpName, type ToolNames } from '../tool-names';
import type { RuleChannel, Target } from '../types';
import { AGENTS_MD, AGENTS_SKILLS } from './agents-md';

const DEVIN_TOOLS: ToolNames = {
  builtIn: {
    Read: ['read'],
    Write: ['write'],
    Edit: ['edit'],
    Bash: ['exec'],
    Grep: ['grep'],
    Glob: ['glob'],
  },
  mcp: claudeMcpName,
};

export const WINDSURF_LEGACY = theirs('.windsurfrules');

const WINDSURF_RULES: RuleChannel = { ...rules('.windsurf/rules', triggerDialect), flat: true };

const WINDSURF_SKILLS = skills('.windsurf');
const WINDSURF_MD = joined('.codeium/windsurf/memories/global_rules.md');
const WINDSURF_COMMANDS = commands('.windsurf/workflows');

const DEVIN_SUBAGENTS = subagents(
  '.devin/agents',
  { tools: toolList(DEVIN_TOOLS, { key: 'allowed-tools' }) },
  '/AGENT.md',
);

// Other folders that Windsurf reads, under the name Devin. We only import from them.
const DEVIN_RULES = readOnly({ ...WINDSURF_RULES, path: '.devin/rules' });
const DEVIN_SKILLS = readOnly(skills('.devin'));
const DEVIN_COMMANDS = readOnly({ ...WINDSURF_COMMANDS, path: '.devin/workflows' });

const devinPermissions = permissionLists({
  keys: listsUnder('permissions'),
  spell(grant) {
    if (MCP_TOOL.test(grant.tool)) return [grant.tool];
    if (isFileTool(grant)) return call(grant.tool === 'Read' ? 'Read' : 'Write', globOf(grant));
    return call('Exec', prefixOf(grant)) ?? call('Fetch', domainOf(grant) && grant.pattern);
  },
  read: (entry) =>
    entry
      .replace(/^Exec\((.*)\)$/, 'Bash($1 *)')
      .replace(/^Write\(/, 'Edit(')
      .replace(/^Fetch\(/, 'WebFetch('),
});

const WINDSURF_STORES = own(
  mcp('.devin/mcp_config.json', { variable: EDITOR.variable, types: UNTYPED }),
  hooks('.devin/hooks.v1.json', {
    key: [],
    events: {
      ...sameNames(
        'SessionStart',
        'SessionEnd',
        'UserPromptSubmit',
        'PreToolUse',
        'PostToolUse',
        'PermissionRequest',
        'Stop',
      ),
      PostCompact: 'PostCompaction',
    },
    tools: DEVIN_TOOLS,
  }),
  permissions('.devin/config.json', devinPermissions),
  ignore('.devinignore'),
  settings('.devin/config.json'),
);

export const WINDSURF: Target = {
  id: 'windsurf',
  name: 'Windsurf',
  evidence: 'second-hand',
  aliases: ['devin'],
  detectPaths: ['.windsurf', '.windsurfrules', '.devin'],
  reads: [
    { channel: AGENTS_MD, nested: 'on-demand' },
    { channel: WINDSURF_RULES },
    { channel: WINDSURF_LEGACY },
    { channel: AGENTS_SKILLS },
    { channel: WINDSURF_SKILLS },
    { channel: DEVIN_RULES },
    { channel: DEVIN_SKILLS },
    { channel: WINDSURF_COMMANDS },
    { channel: DEVIN_COMMANDS },
    { channel: DEVIN_SUBAGENTS },
  ],
  stores: WINDSURF_STORES,
  sameSkill: 'unknown',
  manualSkill: { keys: { triggers: ['user'] } },
  limits: [{ channel: WINDSURF_RULES, max: 12_000, of: 'characters', effect: 'cuts off the rest' }],
  user: {
    detectPaths: ['.codeium'],
    reads: [
      WINDSURF_MD,
      AGENTS_SKILLS,
      skills('.codeium/windsurf'),
      under('.codeium/windsurf/global_workflows', WINDSURF_COMMANDS),
    ],
    stores: { '.devin/mcp_config.json': '.codeium/windsurf/mcp_config.json' },
    limits: [{ channel: WINDSURF_MD, max: 6000, of: 'characters', effect: 'cuts off the rest' }],
  },
};
