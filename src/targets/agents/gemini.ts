import {
  commands,
  hooks,
  ignore,
  joined,
  mcp,
  own,
  permissions,
  same,
  settings,
  skills,
  subagents,
} from '../builders';
import { BRACED } from '../dialects/arguments';
import { sameNames } from '../dialects/hooks';
import { DOLLAR } from '../dialects/mcp';
import { call, permissionLists, prefixOf } from '../dialects/permissions';
import { toolList } from '../dialects/prompts';
import { ourTools, toolsCalled, type ToolNames } from '../tool-names';
import type { EventNames, Target } from '../types';
import { AGENTS_MD, AGENTS_SKILLS } from './agents-md';

export const GEMINI_TOOLS: ToolNames = {
  builtIn: {
    Read: ['read_file'],
    Write: ['write_file'],
    Edit: ['replace'],
    Bash: ['run_shell_command'],
    Grep: ['grep_search'],
    Glob: ['glob'],
    WebFetch: ['web_fetch'],
    WebSearch: ['google_web_search'],
    TodoWrite: ['write_todos'],
  },
  mcp: (server, tool = '*') => `mcp_${server}_${tool}`,
};

export const GEMINI_MD = joined('GEMINI.md');

// For text that Gemini CLI alone should get. Gemini's settings name the file.
const GEMINI_OWN_MD = joined('.gemini/ruledeck.md');
const GEMINI_SKILLS = skills('.gemini');
export const USER_GEMINI_MD = joined('.gemini/GEMINI.md');

const GEMINI_COMMANDS = commands('.gemini/commands', { arguments: BRACED, tomlKey: 'prompt' }, '.toml');

const GEMINI_SUBAGENTS = subagents('.gemini/agents', {
  tools: toolList(GEMINI_TOOLS),
  models: /^gemini-/,
});

const GEMINI_EVENTS: EventNames = {
  ...sameNames('SessionStart', 'SessionEnd', 'Notification'),
  UserPromptSubmit: 'BeforeAgent',
  PreToolUse: 'BeforeTool',
  PostToolUse: 'AfterTool',
  PreCompact: 'PreCompress',
  Stop: 'AfterAgent',
};

const geminiPermissions = permissionLists({
  keys: { allow: ['tools', 'allowed'], ask: ['tools', 'confirmationRequired'], deny: ['tools', 'exclude'] },
  spell(grant) {
    // Gemini CLI matches a command's first words only in the list that allows.
    if (grant.pattern) {
      return grant.effect === 'allow' ? call('run_shell_command', prefixOf(grant)) : undefined;
    }
    const names = (grant.tool === 'Edit' ? ['Edit', 'Write'] : [grant.tool]).flatMap((tool) =>
      toolsCalled(GEMINI_TOOLS, tool),
    );
    return names.length > 0 ? names : undefined;
  },
  read(entry) {
    const prefix = /^(?:run_shell_command|ShellTool)\((.+)\)$/.exec(entry)?.[1];
    return prefix ? `Bash(${prefix} *)` : ourTools(GEMINI_TOOLS, entry)[0];
  },
});

const GEMINI_SETTINGS = '.gemini/settings.json';

const GEMINI_STORES = own(
  mcp(GEMINI_SETTINGS, { ...DOLLAR, hasDefaults: true, names: { cwd: 'cwd' } }),
  hooks(GEMINI_SETTINGS, {
    events: GEMINI_EVENTS,
    tools: GEMINI_TOOLS,
    millisecondsFrom: 0,
    knowsRoot: true,
  }),
  permissions(GEMINI_SETTINGS, geminiPermissions),
  ignore('.geminiignore'),
  settings(GEMINI_SETTINGS),
);

export const GEMINI: Target = {
  id: 'gemini',
  name: 'Gemini CLI',
  evidence: 'seen',
  aliases: ['geminicli'],
  detectPaths: ['GEMINI.md', '.gemini'],
  reads: [
    { channel: AGENTS_MD, nested: 'on-demand', imports: true, listed: true },
    { channel: GEMINI_MD, nested: 'on-demand', imports: true, listed: true },
    { channel: GEMINI_OWN_MD, imports: true, listed: true },
    { channel: AGENTS_SKILLS },
    { channel: GEMINI_SKILLS },
    { channel: GEMINI_COMMANDS },
    { channel: GEMINI_SUBAGENTS, ignoresLinks: true },
  ],
  stores: GEMINI_STORES,
  eventAliases: GEMINI_EVENTS,
  list: { files: ['.gemini/settings.json'], key: ['context', 'fileName'], defaults: [GEMINI_MD.path] },
  importsEveryMention: true,
  mergesLinks: true,
  missesFromSubfolder: 'folders',
  sameSkill: 'once',
  user: {
    detectPaths: ['.gemini'],
    reads: [
      { channel: USER_GEMINI_MD, imports: true },
      AGENTS_SKILLS,
      GEMINI_SKILLS,
      GEMINI_COMMANDS,
      { channel: GEMINI_SUBAGENTS, ignoresLinks: true },
    ],
    stores: same('.gemini/settings.json'),
  },
};
