import { atSecondHand, ignore, joined, own, settings } from '../builders';
import type { Target } from '../types';

export const AIDER: Target = {
  id: 'aider',
  name: 'Aider',
  evidence: 'docs',
  detectPaths: ['.aider.conf.yml'],
  // Not the customary CONVENTIONS.md, which many projects keep for people.
  reads: [{ channel: joined('.aider/ruledeck.md'), listed: true }],
  list: { files: ['.aider.conf.yml'], key: ['read'], defaults: [] },
  stores: [...own(settings('.aider.conf.yml')), ...atSecondHand(ignore('.aiderignore'))],
  sameSkill: 'unknown',
};
