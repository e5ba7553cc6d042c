import { ONLY_INDEX, ignore, mcp, own, reading, same, skills, theirs } from '../builders';
import { UNTYPED } from '../dialects/mcp';
import type { Target } from '../types';
import { AGENTS_MD, USER_AGENTS_MD } from './agents-md';

export const WARP: Target = {
  id: 'warp',
  name: 'Warp',
  evidence: 'second-hand',
  detectPaths: ['.warp', 'WARP.md'],
  reads: reading(AGENTS_MD, theirs('WARP.md'), skills('.warp')),
  stores: own(mcp('.warp/.mcp.json', { types: UNTYPED, names: { cwd: 'working_directory' } }), {
    ...ignore('.warpindexingignore'),
    caveat: ONLY_INDEX,
  }),
  sameSkill: 'unknown',
  user: { detectPaths: ['.warp'], reads: [USER_AGENTS_MD], stores: same('.warp/.mcp.json') },
};
