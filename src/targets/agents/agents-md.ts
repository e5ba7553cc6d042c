import { NO_MODEL_INVOCATION, joined, skills } from '../builders';
import type { Read, Target } from '../types';

export const AGENTS_MD = joined('AGENTS.md');
export const AGENTS_SKILLS = skills('.agents');

export const NESTED_AGENTS_MD: Read = { channel: AGENTS_MD, nested: 'on-demand' };

export const USER_AGENTS_MD = joined('.agents/AGENTS.md');

export const AGENTS_MD_READERS: Target = {
  id: 'agents-md',
  name: 'AGENTS.md readers',
  evidence: 'docs',
  detectPaths: ['.agents'],
  isStandIn: true,
  reads: [NESTED_AGENTS_MD, { channel: AGENTS_SKILLS }],
  sameSkill: 'once',
  manualSkill: NO_MODEL_INVOCATION,
  user: { detectPaths: ['.agents'], reads: [USER_AGENTS_MD, AGENTS_SKILLS] },
};
