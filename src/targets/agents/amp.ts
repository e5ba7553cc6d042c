import { joined, mcp, own, settings, skills } from '../builders';
import { UNTYPED } from '../dialects/mcp';
import type { Target } from '../types';
import { AGENTS_SKILLS, NESTED_AGENTS_MD } from './agents-md';

export const AMP: Target = {
  id: 'amp',
  name: 'Amp',
  evidence: 'second-hand',
  detectPaths: ['.amp'],
  reads: [NESTED_AGENTS_MD, { channel: AGENTS_SKILLS }],
  stores: own(
    mcp('.amp/settings.json', { key: ['amp.mcpServers'], variable: ['${', '}'], types: UNTYPED }),
    settings('.amp/settings.json'),
  ),
  sameSkill: 'unknown',
  user: { detectPaths: ['.config/amp'], reads: [joined('.config/amp/AGENTS.md'), skills('.config/agents')] },
};
