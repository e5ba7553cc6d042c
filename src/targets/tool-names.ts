/** What an agent calls the tools that the source names as Claude Code does. */
export interface ToolNames {
  builtIn: Record<string, string[]>;
  /** Without a tool, all of that server's. */
  mcp?: (server: string, tool: string | undefined) => string;
}

export const TOOLS = [
  'Read',
  'Write',
  'Edit',
  'Bash',
  'Grep',
  'Glob',
  'WebFetch',
  'WebSearch',
  'TodoWrite',
  'Task',
];

export const MCP_TOOL = /^mcp__(.+?)(?:__(?:\.?\*|(.+)))?$/;

/** Older names of Claude Code's own. */
const RENAMED: Record<string, string> = { MultiEdit: 'Edit', Agent: 'Task', LS: 'Glob' };

/** Empty when the agent has no such tool. `Bash(git *)` has no counterpart, since `Bash` would grant more. */
export function toolsCalled({ builtIn, mcp }: ToolNames, tool: string): string[] {
  const [, server, name] = MCP_TOOL.exec(tool) ?? [];
  if (server) return mcp ? [mcp(server, name)] : [];
  const wanted = (Object.hasOwn(RENAMED, tool) ? RENAMED[tool] : tool)?.toLowerCase();
  return Object.entries(builtIn).find(([ours]) => ours.toLowerCase() === wanted)?.[1] ?? [];
}

export function ourTools({ builtIn }: ToolNames, native: string): string[] {
  return Object.keys(builtIn).filter((ours) => builtIn[ours]?.includes(native));
}

export function isReadOnly(tools: string[]): boolean {
  return tools.every((tool) => /^(Read|Grep|Glob|LS|WebFetch|WebSearch|TodoWrite)$/i.test(tool));
}

export const claudeMcpName: ToolNames['mcp'] = (server, tool = '*') => `mcp__${server}__${tool}`;
