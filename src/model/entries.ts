import * as v from 'valibot';
import { choice, commonKeys, described, text, textList, type Schema } from './schemas';

// The kinds that are data, not text: MCP servers, hooks and permissions.

export const TRANSPORTS = ['stdio', 'http', 'sse'] as const;
export type Transport = (typeof TRANSPORTS)[number];

/** How to start or reach an MCP server. Any string in it may hold `${NAME}` or `${NAME:-default}`. */
export interface ServerSpec {
  transport: Transport;
  command?: string;
  args: string[];
  env: Record<string, string>;
  cwd?: string;
  url?: string;
  headers: Record<string, string>;
}

export const VARIABLE = /\$\{([A-Za-z_]\w*)(?::-([^}]*))?\}/g;

/** `${workspaceFolder}` stands for the workspace root, and is not a variable of the environment. */
export const ROOT_VARIABLE = 'workspaceFolder';

export const HOOK_EVENTS = [
  'SessionStart',
  'SessionEnd',
  'UserPromptSubmit',
  'PreToolUse',
  'PermissionRequest',
  'PostToolUse',
  'PostToolUseFailure',
  'Notification',
  'SubagentStart',
  'SubagentStop',
  'PreCompact',
  'PostCompact',
  'Stop',
] as const;
export type HookEvent = (typeof HOOK_EVENTS)[number];

export const TOOL_EVENTS: readonly HookEvent[] = [
  'PreToolUse',
  'PermissionRequest',
  'PostToolUse',
  'PostToolUseFailure',
];

export interface HookSpec {
  event: HookEvent;
  /** Tool names joined by `|`, or a regular expression. */
  matcher?: string;
  command: string;
  /** In seconds. */
  timeout?: number;
}

/** What a permission rule can do, from the loosest to the strictest. The strictest match wins. */
export const EFFECTS = ['allow', 'ask', 'deny'] as const;
export type Effect = (typeof EFFECTS)[number];
export type PermissionLists = Record<Effect, string[]>;

export const PERMISSION_RULE = /^([\w*-]+)(?:\((.+)\))?$/s;

/** Text that is not trimmed, because spaces in an argument matter. */
const exactText: Schema<string> = v.pipe(
  v.union([v.string(), v.number(), v.boolean()], 'must be text. Put it in quotes'),
  v.transform(String),
);
const NAMES_AND_VALUES = 'must hold lines of the form "NAME: value"';
const textMap = v.optional(
  v.pipe(
    v.unknown(),
    v.check((value) => !Array.isArray(value), NAMES_AND_VALUES),
    v.record(v.string(), exactText, NAMES_AND_VALUES),
  ),
  {},
);

export const serverSchema = v.object({
  ...commonKeys,
  command: v.optional(described(text, 'The program that starts a local server.')),
  args: v.optional(
    described(v.array(exactText, 'must be a list, such as [-y, my-server]'), 'Its arguments.'),
    [],
  ),
  env: textMap,
  cwd: v.optional(described(text, 'The folder that it starts in.')),
  url: v.optional(described(text, 'The address of a remote server.')),
  headers: textMap,
  transport: v.optional(described(choice(TRANSPORTS), 'Default: stdio with a command, http with a URL.')),
});

export const hookSchema = v.object({
  ...commonKeys,
  event: text,
  matcher: v.optional(
    described(
      textList('must be tool names, such as Edit|Write'),
      'The tools that it is for, such as Edit|Write.',
    ),
  ),
  command: described(text, 'The shell command to run.'),
  timeout: v.optional(
    v.pipe(
      v.unknown(),
      v.transform(Number),
      v.number('must be a number of seconds'),
      v.gtValue(0, 'must be more than 0'),
    ),
  ),
});

const ruleList = v.optional(textList('must be a list, such as ["Bash(git push *)"]'), []);

export const permissionsSchema = v.object({ ...commonKeys, allow: ruleList, ask: ruleList, deny: ruleList });
