import { atSecondHand, commands, ignore, mcp, own, rules, skills } from '../builders';
import { readCommonHeader } from '../dialects/common';
import { yamlHeader } from '../dialects/yaml-header';
import type { RuleDialect, Target } from '../types';
import { AGENTS_MD } from './agents-md';
import { CLAUDE_SKILLS, ROOT_CLAUDE_MD } from './claude';

/** Continue's rule format has `globs`, but its CLI never sends a rule that uses them. */
const continueDialect: RuleDialect = {
  activations: ['always'],
  scopeKeys: ['globs', 'alwaysapply'],
  writeHeader: ({ description, keys }) =>
    yamlHeader({ description: description || undefined, alwaysApply: true, ...keys }),
  readHeader: (fields) => readCommonHeader(fields, 'always'),
};

const CONTINUE_RULES = rules('.continue/rules', continueDialect);
const CONTINUE_SKILLS = skills('.continue');
const CONTINUE_COMMANDS = commands('.continue/prompts', { isNamed: true, fixed: { invokable: true } });

const CONTINUE_STORES = [
  ...atSecondHand({
    ...mcp('.continue/mcpServers/ruledeck.json', { variable: ['${{ secrets.', ' }}'] }),
    folder: '.continue/mcpServers',
    caveat: { severity: 'info', text: "cannot use a project's servers in its CLI, only in editors." },
  }),
  ...own(ignore('.continueignore')),
];

export const CONTINUE: Target = {
  id: 'continue',
  name: 'Continue',
  evidence: 'seen',
  aliases: ['continuedev'],
  detectPaths: ['.continue'],
  reads: [
    { channel: AGENTS_MD, nested: 'if-started-there' },
    { channel: CONTINUE_RULES },
    { channel: CONTINUE_SKILLS, ignoresLinks: true },
    { channel: CLAUDE_SKILLS, borrowed: true, ignoresLinks: true },
    { channel: CONTINUE_COMMANDS, evidence: 'second-hand' },
  ],
  stores: CONTINUE_STORES,
  fallbacks: [{ path: ROOT_CLAUDE_MD.path, unless: [AGENTS_MD.path] }],
  missesFromSubfolder: 'all',
  sameSkill: 'twice',
  user: {
    detectPaths: ['.continue'],
    reads: [CONTINUE_RULES, { channel: CONTINUE_SKILLS, ignoresLinks: true }],
  },
};
