/** What an agent calls the tools that the source names as Claude Code does. */
export interface ToolNames {
  builtIn: Record<string, string[]>;
  /** The agent's name for a tool of an MCP server. Without `tool`, the name that covers all tools of the server. */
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

/** Claude Code's other names for its tools, mapped to the names in `TOOLS`. */
const RENAMED: Record<string, string> = { MultiEdit: 'Edit', Agent: 'Task', LS: 'Glob' };

/**
 * The agent's names for a tool, or none if it lacks the tool. `Bash(git *)` has none, since `Bash` would grant more.
 */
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
