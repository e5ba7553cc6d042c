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

const asClaude: ToolNames['mcp'] = (server, tool = '*') => `mcp__${server}__${tool}`;

export const QWEN_TOOLS: ToolNames = {
  builtIn: {
    ...GEMINI_TOOLS.builtIn,
    Edit: ['edit'],
    WebSearch: ['web_search'],
    TodoWrite: ['todo_write'],
    Task: ['agent'],
  },
  mcp: asClaude,
};

export const COPILOT_TOOLS: ToolNames = {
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

export const OPENCODE_TOOLS: ToolNames = {
  builtIn: {
    Read: ['read'],
    Write: ['edit'],
    Edit: ['edit'],
    Bash: ['bash'],
    Grep: ['grep'],
    Glob: ['glob'],
    WebFetch: ['webfetch'],
    WebSearch: ['websearch'],
    TodoWrite: ['todowrite'],
    Task: ['task'],
    Skill: ['skill'],
  },
  mcp: (server, tool = '*') => `${server}_${tool}`,
};

export const CLINE_TOOLS: ToolNames = {
  builtIn: {
    Read: ['read_files'],
    Write: ['editor'],
    Edit: ['editor'],
    Bash: ['run_commands'],
    Grep: ['search_codebase'],
    Glob: ['search_codebase'],
    WebFetch: ['fetch_web_content'],
  },
};

export const CURSOR_TOOLS: ToolNames = {
  builtIn: {
    Read: ['Read'],
    Write: ['Write'],
    Edit: ['Write'],
    Bash: ['Shell'],
    Grep: ['Grep'],
    Task: ['Task'],
  },
};

export const CODEX_TOOLS: ToolNames = {
  builtIn: { Write: ['Write'], Edit: ['Edit'], Bash: ['Bash'] },
  mcp: asClaude,
};

export const DEVIN_TOOLS: ToolNames = {
  builtIn: {
    Read: ['read'],
    Write: ['write'],
    Edit: ['edit'],
    Bash: ['exec'],
    Grep: ['grep'],
    Glob: ['glob'],
  },
  mcp: asClaude,
};
