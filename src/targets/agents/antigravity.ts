import { borrowing, commands, mcp, own, readOnly, reading, rules, secondHand } from '../builders';
import { triggerDialect } from '../dialects/activation-key';
import { UNTYPED } from '../dialects/mcp';
import type { Target } from '../types';
import { AGENTS_MD, AGENTS_SKILLS } from './agents-md';
import { GEMINI_MD, USER_GEMINI_MD } from './gemini';

const ANTIGRAVITY_RULES = {
  ...rules('.agents/rules', triggerDialect),
  flat: true,
  signKey: 'trigger',
} as const;

export const ANTIGRAVITY: Target = {
  id: 'antigravity',
  name: 'Google Antigravity',
  evidence: 'docs',
  aliases: ['antigravitycli', 'antigravityide'],
  detectPaths: ['.agent'],
  reads: [
    { channel: AGENTS_MD },
    ...secondHand(ANTIGRAVITY_RULES),
    ...borrowing(GEMINI_MD),
    ...reading(readOnly({ ...ANTIGRAVITY_RULES, path: '.agent/rules', signKey: undefined }), AGENTS_SKILLS),
    ...secondHand({ ...commands('.agents/workflows'), signKey: 'description' }),
  ],
  stores: own(
    mcp('.agents/mcp_config.json', { types: UNTYPED, names: { http: 'serverUrl', sse: 'serverUrl' } }),
  ),
  sameSkill: 'unknown',
  limits: [{ channel: ANTIGRAVITY_RULES, max: 12_000, of: 'characters', effect: 'allows no more' }],
  user: { detectPaths: [], reads: [USER_GEMINI_MD] },
};
