import { TOOL_EVENTS } from '../../model/entries';
import type { Hook } from '../../model/item';
import { commands, fromDocs, ignore, own, readOnly, rules, skills, subagents, under } from '../builders';
import { leftOut, matchedTools, quirkOf, sameNames } from '../dialects/hooks';
import { plainDialect } from '../dialects/paths';
import { toolList } from '../dialects/prompts';
import type { ToolNames } from '../tool-names';
import type {
  EventNames,
  Gap,
  PromptChannel,
  RuleChannel,
  Store,
  StoreDialect,
  StoreRead,
  Target,
} from '../types';
import { AGENTS_MD, AGENTS_SKILLS, USER_AGENTS_MD } from './agents-md';
import { CLAUDE_SKILLS } from './claude';

const CLINE_TOOLS: ToolNames = {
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

const CLINE_RULES: RuleChannel = {
  ...rules('.clinerules', plainDialect),
  flat: true,
  otherExtensions: ['.txt'],
  otherFolders: ['hooks'],
};

const CLINE_SKILLS = skills('.cline');
const CLINE_COMMANDS = commands('.clinerules/workflows');

const CLINE_SUBAGENTS: PromptChannel = {
  ...subagents('.cline/agents', { tools: toolList(CLINE_TOOLS) }, '.yml'),
  otherExtensions: ['.yaml'],
};

// Other folders that Cline reads. We only import from them.
const CLINE_OTHER_RULES = readOnly({ ...CLINE_RULES, path: '.cline/rules' });
const CLINE_OTHER_SKILLS = readOnly(skills('.clinerules'));
const CLINE_OTHER_COMMANDS = readOnly({ ...CLINE_COMMANDS, path: '.cline/workflows' });

const CLINE_EVENTS = {
  ...sameNames('PreToolUse', 'PostToolUse', 'UserPromptSubmit', 'PreCompact'),
  SessionStart: 'TaskStart',
  Stop: 'TaskComplete',
};

const quoted = (text: string): string => `'${text.replaceAll("'", "'\\''")}'`;

const SCRIPT_START = `#!/bin/sh
# Generated from .ruledeck/hooks.yaml. A command that exits with 2 cancels the task.
input=$(cat)
export CLAUDE_PROJECT_DIR="$PWD"
run() {
  printf '%s' "$input" | sh -c "$1" >&2
  if [ $? -eq 2 ]; then echo '{"cancel":true}'; exit 0; fi
}`;

/** Cline runs one script for each event, named after the event, and reads JSON from the script's output. */
function hookScripts(events: EventNames, tools: ToolNames, quirks: EventNames): StoreDialect<Hook> {
  return {
    write({ hook }) {
      const event = events[hook.event];
      if (!event) return leftOut(`run a hook on ${hook.event}`);
      const matched =
        hook.matcher && TOOL_EVENTS.includes(hook.event) ? matchedTools(hook, tools) : undefined;
      if (matched?.tools.length === 0) return leftOut(`match "${hook.matcher ?? ''}"`);
      const patterns = matched?.tools.map((tool) => `*${quoted(`"toolName":"${tool}"`)}*`).join('|');
      const run = `run ${quoted(hook.command)}`;
      const lost = [...(hook.timeout ? ['timeout'] : []), ...(hook.matcher && !matched ? ['matcher'] : [])];
      return {
        file: event,
        text: patterns ? `case $input in ${patterns}) ${run} ;; esac` : run,
        gaps: [
          ...(matched?.gaps ?? []),
          ...quirkOf(hook, quirks),
          ...lost.map((key): Gap => ({ severity: 'info', text: `cannot take its "${key}".` })),
        ],
      };
    },
    join: (texts) => [SCRIPT_START, ...texts, "echo '{}'", ''].join('\n'),
  };
}

const CLINE_STORES: StoreRead[] = [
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

export const CLINE: Target = {
  id: 'cline',
  name: 'Cline',
  evidence: 'seen',
  detectPaths: ['.clinerules', '.cline'],
  reads: [
    { channel: AGENTS_MD, nested: 'if-started-there' },
    { channel: CLINE_RULES, ignoresLinks: true },
    { channel: AGENTS_SKILLS },
    { channel: CLINE_SKILLS },
    { channel: CLAUDE_SKILLS, borrowed: true },
    { channel: CLINE_OTHER_RULES },
    { channel: CLINE_OTHER_SKILLS },
    { channel: CLINE_COMMANDS },
    { channel: CLINE_OTHER_COMMANDS },
    { channel: CLINE_SUBAGENTS, ignoresLinks: true },
  ],
  stores: CLINE_STORES,
  switchOffKey: 'disabled',
  skillHidesCommand: true,
  mergesNamesakes: true,
  listsSkillNamesOnly: true,
  missesFromSubfolder: 'all',
  sameSkill: 'once',
  user: {
    detectPaths: ['.cline'],
    reads: [
      USER_AGENTS_MD,
      { channel: under('.cline/rules', CLINE_RULES), ignoresLinks: true },
      AGENTS_SKILLS,
      CLINE_SKILLS,
      under('.cline/workflows', CLINE_COMMANDS),
      { channel: CLINE_SUBAGENTS, ignoresLinks: true },
    ],
    // No `stores`: Cline keeps user-level MCP servers with its logins, which we never open.
  },
};
