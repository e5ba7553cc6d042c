import { readOnly } from './channels';
import { BRACED, EXPLAINED, FROM_ZERO, WITHOUT_ESCAPE } from './dialects/arguments';
import { CLAUDE_TOOL_LIST, promptDialect, readOnlySwitch, toolList, toolDenials } from './dialects/prompts';
import type { PromptStyle } from './dialects/prompts';
import { CLINE_TOOLS, COPILOT_TOOLS, DEVIN_TOOLS, GEMINI_TOOLS, OPENCODE_TOOLS, QWEN_TOOLS } from './tools';
import type { PromptChannel } from './types';

export function commands(path: string, style: PromptStyle = {}, extension = '.md'): PromptChannel {
  const dialect = promptDialect({ arguments: EXPLAINED, ...style });
  return {
    type: 'commands',
    path,
    extension,
    dialect,
    ...(style.arguments ? {} : { flat: true, lacksArguments: true }),
  };
}

export function subagents(path: string, style: PromptStyle, extension = '.md'): PromptChannel {
  return {
    type: 'subagents',
    path,
    extension,
    flat: true,
    dialect: promptDialect({ isNamed: true, ...style }),
  };
}

const CLAUDE_MODELS = /^(inherit|sonnet|opus|haiku|fable|opusplan|(\w+\.)*claude-[\w.:@-]+)(\[\w+\])?$/;
const PROVIDER_AND_MODEL = /^[\w.-]+\/\S+$/;

/** A command as a skill that only a person starts. It also reads edits of such a skill back. */
export const COMMAND_AS_SKILL: PromptStyle = {
  isNamed: true,
  arguments: EXPLAINED,
  fixed: { 'disable-model-invocation': true },
  tolerates: ['argument-hint', 'disable-model-invocation'],
};

export const OPENCODE_COMMAND: PromptStyle = {
  arguments: WITHOUT_ESCAPE,
  models: PROVIDER_AND_MODEL,
  tolerates: ['subtask'],
};

export const CLAUDE_COMMANDS = commands('.claude/commands', {
  arguments: FROM_ZERO,
  models: CLAUDE_MODELS,
  tolerates: 'all',
});
export const CURSOR_COMMANDS = commands('.cursor/commands', { isBare: true });
export const GEMINI_COMMANDS = commands(
  '.gemini/commands',
  { arguments: BRACED, tomlKey: 'prompt' },
  '.toml',
);
export const QWEN_COMMANDS = commands('.qwen/commands', { arguments: BRACED });
export const OPENCODE_COMMANDS = commands('.opencode/commands', OPENCODE_COMMAND);
export const CLINE_COMMANDS = commands('.clinerules/workflows');
export const WINDSURF_COMMANDS = commands('.windsurf/workflows');
export const CONTINUE_COMMANDS = commands('.continue/prompts', { isNamed: true, fixed: { invokable: true } });

export const CLAUDE_SUBAGENTS = subagents('.claude/agents', {
  tools: CLAUDE_TOOL_LIST,
  models: CLAUDE_MODELS,
  tolerates: 'all',
});
export const CODEX_SUBAGENTS = subagents(
  '.codex/agents',
  {
    tomlKey: 'developer_instructions',
    tools: readOnlySwitch('sandbox_mode', 'read-only'),
    models: /^(gpt-|o\d|codex-)/,
  },
  '.toml',
);
export const CURSOR_SUBAGENTS = subagents('.cursor/agents', {
  tools: readOnlySwitch('readonly', true),
  models: /^inherit$/,
  tolerates: ['is_background'],
});
export const COPILOT_SUBAGENTS: PromptChannel = {
  ...subagents(
    '.github/agents',
    { tools: toolList(COPILOT_TOOLS), tolerates: ['argument-hint', 'disable-model-invocation'] },
    '.agent.md',
  ),
  otherExtensions: ['.md'],
};
export const GEMINI_SUBAGENTS = subagents('.gemini/agents', {
  tools: toolList(GEMINI_TOOLS),
  models: /^gemini-/,
});
export const QWEN_SUBAGENTS = subagents('.qwen/agents', {
  tools: toolList(QWEN_TOOLS, { none: ['todo_write'] }),
  shortestBody: 10,
  models: /^qwen/,
});
export const OPENCODE_SUBAGENTS = subagents('.opencode/agents', {
  isNamed: undefined,
  fixed: { mode: 'subagent' },
  tools: toolDenials(OPENCODE_TOOLS),
  models: PROVIDER_AND_MODEL,
});
export const CLINE_SUBAGENTS: PromptChannel = {
  ...subagents('.cline/agents', { tools: toolList(CLINE_TOOLS) }, '.yml'),
  otherExtensions: ['.yaml'],
};
export const DEVIN_SUBAGENTS = subagents(
  '.devin/agents',
  { tools: toolList(DEVIN_TOOLS, { key: 'allowed-tools' }) },
  '/AGENT.md',
);

// Second homes, which we only import from. Copilot's CLI does not load prompt files.
export const COPILOT_PROMPTS = readOnly(
  commands('.github/prompts', { tolerates: ['argument-hint'] }, '.prompt.md'),
);
export const CLINE_OTHER_COMMANDS = readOnly({ ...CLINE_COMMANDS, path: '.cline/workflows' });
export const DEVIN_COMMANDS = readOnly({ ...WINDSURF_COMMANDS, path: '.devin/workflows' });
export const OPENCODE_OTHER_COMMANDS = readOnly({ ...OPENCODE_COMMANDS, path: '.opencode/command' });
export const OPENCODE_OTHER_SUBAGENTS = readOnly({ ...OPENCODE_SUBAGENTS, path: '.opencode/agent' });
