import { commands, ignore, mcp, own, reading, rules, skills, theirs } from '../builders';
import { plainDialect } from '../dialects/paths';
import type { Target } from '../types';
import { AGENTS_MD } from './agents-md';

const ROO_RULES = rules('.roo/rules', plainDialect);
const ROO_SKILLS = skills('.roo');
const ROO_COMMANDS = commands('.roo/commands', { tolerates: ['argument-hint'] });

export const ROO: Target = {
  id: 'roo',
  name: 'Roo Code',
  evidence: 'second-hand',
  aliases: ['roocode'],
  detectPaths: ['.roo', '.roorules'],
  reads: reading(AGENTS_MD, ROO_RULES, theirs('.roorules'), ROO_SKILLS, ROO_COMMANDS),
  stores: own(
    mcp('.roo/mcp.json', {
      variable: ['${env:', '}'],
      types: { stdio: '', http: 'streamable-http', sse: 'sse' },
      names: { cwd: 'cwd' },
    }),
    ignore('.rooignore'),
  ),
  sameSkill: 'unknown',
  user: { detectPaths: ['.roo'], reads: [ROO_RULES, ROO_SKILLS, ROO_COMMANDS] },
};
