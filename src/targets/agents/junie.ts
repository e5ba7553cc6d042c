import { commands, firstOf, ignore, joined, mcp, own, reading, skills, theirs } from '../builders';
import { UNTYPED } from '../dialects/mcp';
import type { Target } from '../types';
import { AGENTS_MD } from './agents-md';

const JUNIE_MD = joined('.junie/AGENTS.md');
const JUNIE_LEGACY = theirs('.junie/guidelines.md');

export const JUNIE: Target = {
  id: 'junie',
  name: 'JetBrains Junie',
  evidence: 'second-hand',
  detectPaths: ['.junie'],
  reads: reading(JUNIE_MD, JUNIE_LEGACY, skills('.junie'), commands('.junie/commands')),
  fallbacks: firstOf(JUNIE_MD.path, AGENTS_MD.path, JUNIE_LEGACY.path),
  stores: own(mcp('.junie/mcp/mcp.json', { types: UNTYPED }), ignore('.aiignore')),
  sameSkill: 'unknown',
  user: { detectPaths: ['.junie'], reads: [JUNIE_MD] },
};
