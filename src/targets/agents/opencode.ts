import { isKeys, keysOf } from '../../formats/yaml';
import { EFFECTS } from '../../model/entries';
import type { Setting } from '../../model/output';
import {
  commands,
  denials,
  joined,
  mcp,
  own,
  permissions,
  readOnly,
  settings,
  skills,
  subagents,
  under,
} from '../builders';
import { WITHOUT_ESCAPE } from '../dialects/arguments';
import type { ServerStyle } from '../dialects/mcp';
import {
  globOf,
  isFileTool,
  nativeGrant,
  translate,
  type Grant,
  type PermissionDialect,
} from '../dialects/permissions';
import { toolDenials, type PromptStyle } from '../dialects/prompts';
import { ourTools, toolsCalled, type ToolNames } from '../tool-names';
import type { SkillChannel, Store, Target } from '../types';
import { AGENTS_MD, AGENTS_SKILLS } from './agents-md';
import { CLAUDE_MD, CLAUDE_SKILLS, ROOT_CLAUDE_MD } from './claude';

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

/** For text that OpenCode alone should get. OpenCode's settings name the file. */
const OPENCODE_OWN_MD = joined('.opencode/ruledeck.md');
const OPENCODE_SKILLS = skills('.opencode');
const PROVIDER_AND_MODEL = /^[\w.-]+\/\S+$/;

export const OPENCODE_COMMAND: PromptStyle = {
  arguments: WITHOUT_ESCAPE,
  models: PROVIDER_AND_MODEL,
  tolerates: ['subtask'],
};

const OPENCODE_COMMANDS = commands('.opencode/commands', OPENCODE_COMMAND);

const OPENCODE_SUBAGENTS = subagents('.opencode/agents', {
  isNamed: undefined,
  fixed: { mode: 'subagent' },
  unset: { mode: 'all' },
  tools: toolDenials(OPENCODE_TOOLS),
  models: PROVIDER_AND_MODEL,
});

// Other folders that OpenCode reads. We only import from them.
const OPENCODE_OTHER_SKILLS: SkillChannel = {
  type: 'skills',
  path: '.opencode/skill',
  readOnly: true,
};

const OPENCODE_OTHER_COMMANDS = readOnly({ ...OPENCODE_COMMANDS, path: '.opencode/command' });
const OPENCODE_OTHER_SUBAGENTS = readOnly({ ...OPENCODE_SUBAGENTS, path: '.opencode/agent' });
const USER_FOLDER = '.config/opencode';
const OPENCODE_MD = joined(`${USER_FOLDER}/AGENTS.md`);

/** OpenCode's `*` also matches a slash, so a path can be forbidden but not allowed. */
function opencodePatterns(grant: Grant): string[] | undefined {
  const { tool, pattern, effect } = grant;
  if (!pattern) return ['*'];
  if (tool === 'Bash') return effect === 'allow' && pattern.includes('?') ? undefined : [pattern];
  const glob = isFileTool(grant) && effect !== 'allow' ? globOf(grant) : undefined;
  if (glob === undefined || /[[{]/.test(glob)) return undefined;
  const loose = glob.replace(/^\*\*\//, '').replace(/\/?\*\*\/|\*\*/g, '*');
  const here = loose.endsWith('*') ? [loose] : [loose, `${loose}/*`];
  return here.flatMap((each) =>
    each.startsWith('*') || !glob.startsWith('**/') ? [each] : [each, `*/${each}`],
  );
}

/** The OpenCode tools that take one effect, not a map of patterns. A name with `_` is an MCP tool. */
const WITHOUT_PATTERNS = /^(webfetch|websearch|todowrite)$|_/;

const opencodePermissions: PermissionDialect = {
  write({ lists }) {
    const { forms, gaps } = translate(lists, (grant) => {
      const [tool] =
        grant.tool === 'Write' && grant.effect === 'allow' ? [] : toolsCalled(OPENCODE_TOOLS, grant.tool);
      if (!tool) return undefined;
      return opencodePatterns(grant)?.map((pattern) =>
        WITHOUT_PATTERNS.test(tool) ? [tool] : [tool, pattern],
      );
    });
    // In OpenCode the last match wins, so our allows go above people's own rules, and our asks and denies below.
    const byKey = new Map<string, Setting>();
    for (const [effect, key] of forms) {
      byKey.delete(key.join('\t'));
      byKey.set(key.join('\t'), {
        key: ['permission', ...key],
        value: effect,
        place: effect === 'allow' ? 'first' : 'last',
        ...(effect === 'ask' && { yieldsTo: 'deny' }),
        ...(effect === 'allow' && { grants: true }),
      });
    }
    return { settings: [...byKey.values()], gaps };
  },
  read(data) {
    const entries = Object.entries(keysOf(data.permission)).flatMap(([native, value]) => {
      const tool = ourTools(OPENCODE_TOOLS, native).at(-1);
      return Object.entries(isKeys(value) ? value : { '*': value }).map(([pattern, each], index, all) => {
        const [rank, above] = [each, all[index - 1]?.[1]].map((word) =>
          EFFECTS.findIndex((effect) => effect === word),
        );
        // In the source the strictest match wins, so an exception to a stricter rule would change its meaning.
        const isKnown =
          tool && (rank ?? -1) >= Math.max(0, above ?? 0) && (pattern === '*' || tool === 'Bash');
        const setting = { key: ['permission', native, ...(isKeys(value) ? [pattern] : [])], value: each };
        return {
          effect: EFFECTS[rank ?? 0] ?? 'deny',
          rule: isKnown ? (pattern === '*' ? tool : `${tool}(${pattern})`) : undefined,
          setting,
        };
      });
    });
    // An OpenCode rule's meaning depends on the rules around it, so all are imported together or none is.
    const isUnderstood = entries.every(({ rule }) => rule !== undefined);
    return entries.map(({ effect, rule, setting }) =>
      nativeGrant(effect, isUnderstood ? rule : undefined, setting),
    );
  },
};

export const OPENCODE_SERVERS: ServerStyle = {
  key: ['mcp'],
  types: { stdio: 'local', http: 'remote', sse: 'remote' },
  names: { env: 'environment' },
  hasCommandList: true,
  variable: ['{env:', '}'],
  evaluates: /\{(env|file):/,
};

const OPENCODE_CONFIG: Store['files'] = ['opencode.json', 'opencode.jsonc'];

const OPENCODE_STORES = own(
  mcp(OPENCODE_CONFIG, OPENCODE_SERVERS),
  permissions(OPENCODE_CONFIG, opencodePermissions),
  denials(OPENCODE_CONFIG, opencodePermissions),
  settings(OPENCODE_CONFIG),
);

export const OPENCODE: Target = {
  id: 'opencode',
  name: 'OpenCode',
  evidence: 'seen',
  detectPaths: ['.opencode', 'opencode.json', 'opencode.jsonc'],
  reads: [
    { channel: AGENTS_MD, nested: 'on-demand' },
    { channel: OPENCODE_OWN_MD, listed: true },
    { channel: AGENTS_SKILLS },
    { channel: OPENCODE_SKILLS },
    { channel: OPENCODE_OTHER_SKILLS },
    { channel: CLAUDE_SKILLS, borrowed: true },
    { channel: OPENCODE_COMMANDS },
    { channel: OPENCODE_OTHER_COMMANDS, evidence: 'docs' },
    { channel: OPENCODE_SUBAGENTS },
    { channel: OPENCODE_OTHER_SUBAGENTS },
  ],
  stores: OPENCODE_STORES,
  list: { files: OPENCODE_CONFIG, key: ['instructions'], defaults: [] },
  fallbacks: [{ path: ROOT_CLAUDE_MD.path, unless: [AGENTS_MD.path] }],
  ownMarks: [
    { kind: 'subagent', key: 'mode', value: 'primary', reason: 'It is a primary agent, and no subagent.' },
  ],
  sameSkill: 'once',
  user: {
    detectPaths: [USER_FOLDER],
    movedBy: ['XDG_CONFIG_HOME', '.config'],
    reads: [
      OPENCODE_MD,
      AGENTS_SKILLS,
      skills(USER_FOLDER),
      { channel: CLAUDE_SKILLS, borrowed: true },
      under(`${USER_FOLDER}/commands`, OPENCODE_COMMANDS),
      under(`${USER_FOLDER}/agents`, OPENCODE_SUBAGENTS),
    ],
    stores: { 'opencode.json': [`${USER_FOLDER}/opencode.json`, `${USER_FOLDER}/opencode.jsonc`] },
    fallbacks: [{ path: CLAUDE_MD.path, unless: [OPENCODE_MD.path] }],
  },
};
