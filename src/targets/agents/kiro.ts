import { commands, ignore, mcp, own, reading, rules, same, skills } from '../builders';
import { worded } from '../dialects/activation-key';
import { UNTYPED } from '../dialects/mcp';
import type { RuleChannel, Target } from '../types';
import { NESTED_AGENTS_MD } from './agents-md';

const inclusionDialect = worded({
  key: 'inclusion',
  words: { always: 'always', glob: 'fileMatch', auto: 'auto', manual: 'manual' },
  globs: { key: 'fileMatchPattern', spell: (globs) => (globs.length === 1 ? globs[0] : globs) },
  more: ({ activation, name }) => (activation === 'auto' ? { name } : {}),
});

const KIRO_RULES: RuleChannel = { ...rules('.kiro/steering', inclusionDialect), flat: true };
const KIRO_SKILLS = skills('.kiro');
const KIRO_COMMANDS = commands('.kiro/prompts', { isBare: true });

export const KIRO: Target = {
  id: 'kiro',
  name: 'Kiro',
  evidence: 'second-hand',
  aliases: ['kirocli', 'kiroide'],
  detectPaths: ['.kiro'],
  reads: [NESTED_AGENTS_MD, ...reading(KIRO_RULES, KIRO_SKILLS, KIRO_COMMANDS)],
  stores: own(
    mcp('.kiro/settings/mcp.json', { variable: ['${', '}'], types: UNTYPED }),
    ignore('.kiroignore'),
  ),
  sameSkill: 'unknown',
  user: {
    detectPaths: ['.kiro'],
    reads: [KIRO_RULES, KIRO_SKILLS, KIRO_COMMANDS],
    stores: same('.kiro/settings/mcp.json'),
  },
};
