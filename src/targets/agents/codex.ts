import { HOOK_EVENTS } from '../../model/entries';
import type { Permissions } from '../../model/item';
import { KIB } from '../../model/limits';
import { hooks, joined, mcp, own, permissions, same, settings, skills, subagents } from '../builders';
import { sameNames } from '../dialects/hooks';
import { translate } from '../dialects/permissions';
import { readOnlySwitch } from '../dialects/prompts';
import { claudeMcpName, type ToolNames } from '../tool-names';
import type { StoreDialect, Target } from '../types';
import { AGENTS_MD, AGENTS_SKILLS } from './agents-md';

export const CODEX_SKILLS = skills('.codex');

export const CODEX_SUBAGENTS = subagents(
  '.codex/agents',
  {
    tomlKey: 'developer_instructions',
    tools: readOnlySwitch('sandbox_mode', 'read-only'),
    models: /^(gpt-|o\d|codex-)/,
  },
  '.toml',
);

const CODEX_TOOLS: ToolNames = {
  builtIn: { Write: ['Write'], Edit: ['Edit'], Bash: ['Bash'] },
  mcp: claudeMcpName,
};

/** An `allow` in Codex would run a command outside the sandbox, so we write only rules that forbid or ask. */
const codexPermissions: StoreDialect<Permissions> = {
  write({ lists }) {
    const { forms, gaps } = translate(lists, ({ effect, words }) =>
      effect === 'allow' || !words || /["'\\$`|&;<>]/.test(words) ? undefined : [words.split(/\s+/)],
    );
    const lines = forms.map(([effect, words]) => {
      const pattern = words.map((word) => JSON.stringify(word)).join(', ');
      return `prefix_rule(pattern = [${pattern}], decision = "${effect === 'deny' ? 'forbidden' : 'prompt'}")`;
    });
    return { text: lines.join('\n') || undefined, gaps };
  },
  join: (texts) => `${texts.join('\n')}\n`,
};

const CODEX_CONFIG = '.codex/config.toml';

const CODEX_STORES = own(
  mcp(CODEX_CONFIG, {
    key: ['mcp_servers'],
    types: { stdio: '', http: '' },
    names: { headers: 'http_headers', cwd: 'cwd' },
    namesVariables: true,
    needsPlainNames: true,
  }),
  {
    ...hooks('.codex/hooks.json', {
      events: sameNames(
        ...HOOK_EVENTS.filter((event) => !['Notification', 'PostToolUseFailure'].includes(event)),
      ),
      tools: CODEX_TOOLS,
    }),
    caveat: { severity: 'info', text: 'cannot run a new or changed hook until you trust it with /hooks.' },
  },
  permissions('.codex/rules/ruledeck.rules', codexPermissions),
  settings(CODEX_CONFIG),
);

export const CODEX: Target = {
  id: 'codex',
  name: 'Codex',
  evidence: 'seen',
  aliases: ['codexcli'],
  detectPaths: ['.codex', 'AGENTS.md', 'AGENTS.override.md'],
  reads: [
    { channel: AGENTS_MD, nested: 'if-started-there', hiddenBy: 'AGENTS.override.md' },
    { channel: AGENTS_SKILLS },
    { channel: CODEX_SKILLS },
    { channel: CODEX_SUBAGENTS },
  ],
  stores: CODEX_STORES,
  listsSkillNamesOnly: true,
  isWidespread: true,
  sameSkill: 'twice',
  manualSkill: {
    sideFile: { path: 'agents/openai.yaml', key: ['policy', 'allow_implicit_invocation'], value: false },
  },
  limits: [
    {
      channel: AGENTS_MD,
      max: 32 * KIB,
      of: 'chain',
      effect: 'cuts off the rest without a word',
      setting: { file: '.codex/config.toml', key: 'project_doc_max_bytes' },
    },
  ],
  user: {
    detectPaths: ['.codex'],
    movedBy: ['CODEX_HOME', '.codex'],
    reads: [
      { channel: joined('.codex/AGENTS.md'), hiddenBy: '.codex/AGENTS.override.md' },
      AGENTS_SKILLS,
      CODEX_SKILLS,
      CODEX_SUBAGENTS,
    ],
    stores: same('.codex/config.toml', '.codex/hooks.json', '.codex/rules/ruledeck.rules'),
  },
};
