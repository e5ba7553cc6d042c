import { HOOK_EVENTS } from '../model/entries';
import {
  CURSOR_EVENTS,
  GEMINI_EVENTS,
  hookDialect,
  hookScripts,
  sameNames,
  type HookStyle,
} from './dialects/hooks';
import { mcpDialect, type ServerStyle } from './dialects/mcp';
import * as words from './dialects/permission-words';
import { ignoreByDenying, ignoreFile, type PermissionDialect } from './dialects/permissions';
import { nativeSettings } from './dialects/settings';
import type { Store, StoreRead } from './store-types';
import { CLINE_TOOLS, CODEX_TOOLS, CURSOR_TOOLS, DEVIN_TOOLS, GEMINI_TOOLS, QWEN_TOOLS } from './tools';
import type { Gap } from './types';

// The files in which agents keep servers, hooks, permissions, ignore lists and other settings.

type Files = string | Store['files'];

const filesOf = (files: Files): Store['files'] => (typeof files === 'string' ? [files] : files);
const info = (text: string): Gap => ({ severity: 'info', text });

export const mcp = (files: Files, style?: ServerStyle): Store => ({
  kind: 'mcp',
  files: filesOf(files),
  dialect: mcpDialect(style),
});
export const ignore = (file: string): Store => ({ kind: 'ignore', files: [file], dialect: ignoreFile });
export const settings = (files: Files): Store => ({
  kind: 'settings',
  files: filesOf(files),
  dialect: nativeSettings,
});
const hooks = (file: string, style: HookStyle): Store => ({
  kind: 'hook',
  files: [file],
  dialect: hookDialect(style),
});
const permissions = (files: Files, dialect: Store['dialect']): Store => ({
  kind: 'permissions',
  files: filesOf(files),
  dialect,
});
export const denials = (files: Files, dialect: PermissionDialect): Store => ({
  kind: 'ignore',
  files: filesOf(files),
  dialect: ignoreByDenying(dialect),
});

export const own = (...stores: Store[]): StoreRead[] => stores.map((store) => ({ store }));
const fromDocs = (...stores: Store[]): StoreRead[] => stores.map((store) => ({ store, evidence: 'docs' }));
export const atSecondHand = (...stores: Store[]): StoreRead[] =>
  stores.map((store) => ({ store, evidence: 'second-hand' }));

const DOLLAR: ServerStyle = { variable: ['${', '}'] };
const EDITOR: ServerStyle = { variable: ['${env:', '}'], hasRootVariable: true };
const TYPED = { stdio: 'stdio', http: 'http', sse: 'sse' };
export const UNTYPED = { stdio: '', http: '', sse: '' };
export const OPENCODE_SERVERS: ServerStyle = {
  key: ['mcp'],
  types: { stdio: 'local', http: 'remote', sse: 'remote' },
  names: { env: 'environment' },
  hasCommandList: true,
  variable: ['{env:', '}'],
  evaluates: /\{(env|file):/,
};

const CLAUDE_SETTINGS = '.claude/settings.json';
const SHARED_MCP = mcp('.mcp.json', { ...DOLLAR, needsPlainNames: true, hasDefaults: true });
const CLAUDE_HOOKS = hooks(CLAUDE_SETTINGS, { events: sameNames(...HOOK_EVENTS), knowsRoot: true });

export const CLAUDE_STORES = own(
  SHARED_MCP,
  CLAUDE_HOOKS,
  permissions(CLAUDE_SETTINGS, words.claudePermissions),
  denials(CLAUDE_SETTINGS, words.claudePermissions),
  settings(CLAUDE_SETTINGS),
);

const CODEX_CONFIG = '.codex/config.toml';
export const CODEX_STORES = own(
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
    caveat: info('cannot run a new or changed hook until you trust it with /hooks.'),
  },
  permissions('.codex/rules/ruledeck.rules', words.codexPermissions),
  settings(CODEX_CONFIG),
);

export const CURSOR_STORES: StoreRead[] = [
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
      ...permissions('.cursor/cli.json', words.cursorPermissions),
      caveat: { severity: 'warning', text: 'cannot enforce permissions in its editor, only in its CLI.' },
    },
    ignore('.cursorignore'),
    settings('.cursor/cli.json'),
  ),
  { store: CLAUDE_HOOKS, borrowed: true },
];

const COPILOT_SETTINGS = '.github/copilot/settings.json';
export const COPILOT_STORES: StoreRead[] = [
  ...own(SHARED_MCP, {
    // Under Claude Code's event names, a hook gets Claude Code's input and tool names.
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
  ...atSecondHand(permissions(COPILOT_SETTINGS, words.copilotPermissions)),
  { store: mcp('.github/mcp.json', { ...DOLLAR, hasDefaults: true }), readOnly: true },
  { store: CLAUDE_HOOKS, borrowed: true },
];

const GEMINI_SETTINGS = '.gemini/settings.json';
export const GEMINI_STORES = own(
  mcp(GEMINI_SETTINGS, { ...DOLLAR, hasDefaults: true, names: { cwd: 'cwd' } }),
  hooks(GEMINI_SETTINGS, {
    events: GEMINI_EVENTS,
    tools: GEMINI_TOOLS,
    millisecondsFrom: 0,
    knowsRoot: true,
  }),
  permissions(GEMINI_SETTINGS, words.geminiPermissions),
  ignore('.geminiignore'),
  settings(GEMINI_SETTINGS),
);

const CLINE_EVENTS = {
  ...sameNames('PreToolUse', 'PostToolUse', 'UserPromptSubmit', 'PreCompact'),
  SessionStart: 'TaskStart',
  Stop: 'TaskComplete',
};
export const CLINE_STORES: StoreRead[] = [
  ...own({
    kind: 'hook',
    files: Object.values(CLINE_EVENTS).map((event) => `.clinerules/hooks/${event}`) as Store['files'],
    dialect: hookScripts(CLINE_EVENTS, CLINE_TOOLS, {
      UserPromptSubmit: 'cannot run it in its CLI, only in editors.',
    }),
  }),
  ...fromDocs({
    ...ignore('.clineignore'),
    caveat: { severity: 'warning', text: 'cannot enforce it, and takes it as a hint at most.' },
  }),
];

export const WINDSURF_STORES = own(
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
  permissions('.devin/config.json', words.devinPermissions),
  ignore('.devinignore'),
  settings('.devin/config.json'),
);

export const OPENCODE_CONFIG: Store['files'] = ['opencode.json', 'opencode.jsonc'];
export const OPENCODE_STORES = own(
  mcp(OPENCODE_CONFIG, OPENCODE_SERVERS),
  permissions(OPENCODE_CONFIG, words.opencodePermissions),
  denials(OPENCODE_CONFIG, words.opencodePermissions),
  settings(OPENCODE_CONFIG),
);

const QWEN_SETTINGS = '.qwen/settings.json';
export const QWEN_STORES: StoreRead[] = [
  ...own(
    mcp(QWEN_SETTINGS, { ...DOLLAR, types: UNTYPED, names: { http: 'httpUrl', cwd: 'cwd' } }),
    hooks(QWEN_SETTINGS, {
      events: sameNames(...HOOK_EVENTS),
      quirks: { UserPromptSubmit: 'cannot run it only once a prompt: it also runs after each tool call.' },
      tools: QWEN_TOOLS,
      millisecondsFrom: 1000,
      knowsRoot: true,
    }),
    permissions(QWEN_SETTINGS, words.qwenPermissions),
    ignore('.qwenignore'),
    settings(QWEN_SETTINGS),
  ),
  { store: SHARED_MCP, borrowed: true },
];

export const CONTINUE_STORES = [
  ...atSecondHand({
    ...mcp('.continue/mcpServers/ruledeck.json', { variable: ['${{ secrets.', ' }}'] }),
    folder: '.continue/mcpServers',
    caveat: info("cannot use a project's servers in its CLI, only in editors."),
  }),
  ...own(ignore('.continueignore')),
];
