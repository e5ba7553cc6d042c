import * as at from './channels';
import { joined, skills } from './channels';
import { FIRST_TIER } from './first-tier';
import * as prompts from './prompt-channels';
import { SECOND_TIER } from './second-tier';
import type { Store, StoreRead } from './store-types';
import type { Channel, Read, Target } from './types';

// Each agent's files in the home folder. They have the formats of its files in a project.

const PROJECT_RECORDS = [...FIRST_TIER, ...SECOND_TIER];

type UserLevel = Partial<Pick<Target, 'fallbacks' | 'limits' | 'movedBy'>> & {
  signs: string[];
  reads: (Channel | Read)[];
  /** The files of its project record that it also reads in the home folder, and where. */
  stores?: Record<string, string | Store['files']>;
};

const same = (...paths: string[]): Record<string, string> =>
  Object.fromEntries(paths.map((path) => [path, path]));
const under = <Any extends Channel>(path: string, channel: Any): Any => ({ ...channel, path });
/** The channels that an agent has in this folder of a project. */
const within = (id: string, folder: string): Channel[] =>
  (PROJECT_RECORDS.find((target) => target.id === id)?.reads ?? [])
    .map(({ channel }) => channel)
    .filter(({ path, readOnly }) => !readOnly && path.startsWith(`${folder}/`));

const AGENTS_MD = joined('.agents/AGENTS.md');
const GEMINI_MD = joined('.gemini/GEMINI.md');
const OPENCODE = '.config/opencode';
const OPENCODE_MD = joined(`${OPENCODE}/AGENTS.md`);
const WINDSURF_MD = joined('.codeium/windsurf/memories/global_rules.md');
const BORROWED_CLAUDE_SKILLS: Read = { channel: at.CLAUDE_SKILLS, borrowed: true };

// Claude Code and Cline keep their servers in files that also hold logins, which we never open.
const USER_LEVEL: Record<string, UserLevel> = {
  claude: {
    signs: ['.claude'],
    movedBy: ['CLAUDE_CONFIG_DIR', '.claude'],
    reads: [
      { channel: at.CLAUDE_MD, imports: true },
      { channel: at.CLAUDE_RULES, imports: true },
      at.CLAUDE_SKILLS,
      prompts.CLAUDE_COMMANDS,
      prompts.CLAUDE_SUBAGENTS,
    ],
    stores: same('.claude/settings.json'),
  },
  codex: {
    signs: ['.codex'],
    movedBy: ['CODEX_HOME', '.codex'],
    reads: [
      { channel: joined('.codex/AGENTS.md'), hiddenBy: '.codex/AGENTS.override.md' },
      at.AGENTS_SKILLS,
      at.CODEX_SKILLS,
      prompts.CODEX_SUBAGENTS,
    ],
    stores: same('.codex/config.toml', '.codex/hooks.json', '.codex/rules/ruledeck.rules'),
  },
  cursor: {
    signs: ['.cursor'],
    reads: [
      at.AGENTS_SKILLS,
      at.CURSOR_SKILLS,
      BORROWED_CLAUDE_SKILLS,
      prompts.CURSOR_COMMANDS,
      prompts.CURSOR_SUBAGENTS,
    ],
    stores: same('.cursor/mcp.json', '.cursor/hooks.json', '.claude/settings.json'),
  },
  copilot: {
    signs: ['.copilot'],
    movedBy: ['COPILOT_HOME', '.copilot'],
    reads: [
      joined('.copilot/copilot-instructions.md'),
      {
        channel: { ...under('.copilot/instructions', at.COPILOT_RULES), linksFromFile: undefined },
        sendsHeader: true,
      },
      at.AGENTS_SKILLS,
      skills('.copilot'),
      under('.copilot/agents', prompts.COPILOT_SUBAGENTS),
    ],
    stores: {
      '.mcp.json': '.copilot/mcp-config.json',
      '.github/hooks/ruledeck.json': '.copilot/hooks/ruledeck.json',
    },
  },
  gemini: {
    signs: ['.gemini'],
    reads: [
      { channel: GEMINI_MD, imports: true },
      at.AGENTS_SKILLS,
      at.GEMINI_SKILLS,
      prompts.GEMINI_COMMANDS,
      { channel: prompts.GEMINI_SUBAGENTS, ignoresLinks: true },
    ],
    stores: same('.gemini/settings.json'),
  },
  cline: {
    signs: ['.cline'],
    reads: [
      AGENTS_MD,
      { channel: under('.cline/rules', at.CLINE_RULES), ignoresLinks: true },
      at.AGENTS_SKILLS,
      at.CLINE_SKILLS,
      under('.cline/workflows', prompts.CLINE_COMMANDS),
      { channel: prompts.CLINE_SUBAGENTS, ignoresLinks: true },
    ],
  },
  windsurf: {
    signs: ['.codeium'],
    reads: [
      WINDSURF_MD,
      at.AGENTS_SKILLS,
      skills('.codeium/windsurf'),
      under('.codeium/windsurf/global_workflows', prompts.WINDSURF_COMMANDS),
    ],
    stores: { '.devin/mcp_config.json': '.codeium/windsurf/mcp_config.json' },
    limits: [{ channel: WINDSURF_MD, most: 6000, of: 'characters', effect: 'cuts off the rest' }],
  },
  opencode: {
    signs: [OPENCODE],
    movedBy: ['XDG_CONFIG_HOME', '.config'],
    reads: [
      OPENCODE_MD,
      at.AGENTS_SKILLS,
      skills(OPENCODE),
      BORROWED_CLAUDE_SKILLS,
      under(`${OPENCODE}/commands`, prompts.OPENCODE_COMMANDS),
      under(`${OPENCODE}/agents`, prompts.OPENCODE_SUBAGENTS),
    ],
    stores: { 'opencode.json': [`${OPENCODE}/opencode.json`, `${OPENCODE}/opencode.jsonc`] },
    fallbacks: [{ path: at.CLAUDE_MD.path, unless: [OPENCODE_MD.path] }],
  },
  qwen: {
    signs: ['.qwen'],
    reads: [
      { channel: joined('.qwen/QWEN.md'), imports: true },
      { channel: at.QWEN_RULES, ignoresLinks: true },
      at.AGENTS_SKILLS,
      at.QWEN_SKILLS,
      prompts.QWEN_COMMANDS,
      prompts.QWEN_SUBAGENTS,
    ],
    stores: same('.qwen/settings.json'),
  },
  continue: {
    signs: ['.continue'],
    reads: [at.CONTINUE_RULES, { channel: at.CONTINUE_SKILLS, ignoresLinks: true }],
  },
  'agents-md': { signs: ['.agents'], reads: [AGENTS_MD, at.AGENTS_SKILLS] },
  roo: { signs: ['.roo'], reads: within('roo', '.roo') },
  zed: { signs: ['.config/zed'], reads: [joined('.config/zed/AGENTS.md')] },
  kiro: { signs: ['.kiro'], reads: within('kiro', '.kiro'), stores: same('.kiro/settings/mcp.json') },
  junie: { signs: ['.junie'], reads: within('junie', '.junie').slice(0, 1) },
  augment: { signs: ['.augment'], reads: within('augment', '.augment').slice(0, 1) },
  amp: { signs: ['.config/amp'], reads: [joined('.config/amp/AGENTS.md'), skills('.config/agents')] },
  warp: { signs: ['.warp'], reads: [AGENTS_MD], stores: same('.warp/.mcp.json') },
  antigravity: { signs: [], reads: [GEMINI_MD] },
  crush: { signs: ['.config/crush'], reads: [joined('.config/crush/CRUSH.md')] },
  'mistral-vibe': {
    signs: ['.vibe'],
    reads: [joined('.vibe/AGENTS.md'), at.AGENTS_SKILLS],
    stores: same('.vibe/config.toml'),
  },
};

/** An ignore list is about one project's files, so it has no user level. */
function storesOf({ stores = [] }: Target, places: UserLevel['stores'] = {}): StoreRead[] {
  return stores.flatMap((read): StoreRead[] => {
    const { store } = read;
    const place = store.kind === 'ignore' ? undefined : places[store.files[0]];
    if (place === undefined || place === store.files[0]) return place === undefined ? [] : [read];
    return [
      { ...read, store: { ...store, folder: undefined, files: typeof place === 'string' ? [place] : place } },
    ];
  });
}

/** One for every agent. One with no known user-level files reads nothing, which is reported. */
export const USER_TARGETS: Target[] = PROJECT_RECORDS.map((target) => {
  const { reads = [], signs = [], stores, fallbacks, limits, movedBy } = USER_LEVEL[target.id] ?? {};
  const projectOnly = {
    list: undefined,
    personalFiles: undefined,
    variants: undefined,
    loadOrder: undefined,
  };
  return {
    ...target,
    ...projectOnly,
    isUserLevel: true,
    signs,
    reads: reads.map((read) => ('channel' in read ? read : { channel: read })),
    stores: storesOf(target, stores),
    fallbacks,
    limits,
    movedBy,
  };
});
