import {
  atSecondHand,
  commands,
  ignore,
  mcp,
  reading,
  rules,
  secondHand,
  settings,
  skills,
  theirs,
} from '../builders';
import { worded } from '../dialects/activation-key';
import type { Target } from '../types';
import { AGENTS_MD, AGENTS_SKILLS } from './agents-md';
import { ROOT_CLAUDE_MD } from './claude';

const typeDialect = worded({
  key: 'type',
  words: { always: 'always_apply', auto: 'agent_requested', manual: 'manual' },
});

const AUGMENT_RULES = rules('.augment/rules', typeDialect);

export const AUGMENT: Target = {
  id: 'augment',
  name: 'Augment',
  evidence: 'docs',
  aliases: ['augmentcode'],
  detectPaths: ['.augment', '.augment-guidelines'],
  reads: [
    ...reading(AGENTS_MD, AUGMENT_RULES, ROOT_CLAUDE_MD, theirs('.augment-guidelines')),
    ...secondHand(AGENTS_SKILLS, skills('.augment')),
    ...secondHand(commands('.augment/commands', { tolerates: ['argument-hint'] })),
  ],
  stores: atSecondHand(
    mcp('.augment/settings.json'),
    ignore('.augmentignore'),
    settings('.augment/settings.json'),
  ),
  sameSkill: 'unknown',
  user: { detectPaths: ['.augment'], reads: [AUGMENT_RULES] },
};
