import { commands, mcp, own, reading, settings, skills, subagents } from '../builders';
import type { Target } from '../types';
import { AGENTS_MD } from './agents-md';

export const FACTORY_DROID: Target = {
  id: 'factory-droid',
  name: 'Factory Droid',
  evidence: 'second-hand',
  aliases: ['factory', 'droid'],
  detectPaths: ['.factory'],
  reads: reading(
    AGENTS_MD,
    skills('.factory'),
    commands('.factory/commands', { tolerates: ['argument-hint'] }),
    subagents('.factory/droids', { models: /^inherit$/ }),
  ),
  stores: own(
    mcp('.factory/mcp.json', { types: { stdio: 'stdio', http: 'http' } }),
    settings('.factory/settings.json'),
  ),
  sameSkill: 'unknown',
};
