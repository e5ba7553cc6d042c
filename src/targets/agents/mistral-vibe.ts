import { ONLY_INDEX, ignore, joined, mcp, own, reading, same, settings, skills } from '../builders';
import type { Target } from '../types';
import { AGENTS_MD, AGENTS_SKILLS } from './agents-md';

const VIBE_CONFIG = '.vibe/config.toml';

export const MISTRAL_VIBE: Target = {
  id: 'mistral-vibe',
  name: 'Mistral Vibe',
  evidence: 'docs',
  aliases: ['vibe', 'mistral'],
  detectPaths: ['.vibe'],
  reads: reading(AGENTS_MD, AGENTS_SKILLS, skills('.vibe')),
  stores: own(
    mcp(VIBE_CONFIG, {
      key: ['mcp_servers'],
      isList: true,
      names: { type: 'transport' },
      types: { stdio: 'stdio', http: 'streamable-http' },
    }),
    { ...ignore('.vibeignore'), caveat: ONLY_INDEX },
    settings(VIBE_CONFIG),
  ),
  sameSkill: 'unknown',
  user: {
    detectPaths: ['.vibe'],
    reads: [joined('.vibe/AGENTS.md'), AGENTS_SKILLS],
    stores: same('.vibe/config.toml'),
  },
};
