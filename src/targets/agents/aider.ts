import { atSecondHand, ignore, joined, own, settings } from '../builders';
import type { Target } from '../types';

export const AIDER: Target = {
  id: 'aider',
  name: 'Aider',
  evidence: 'docs',
  detectPaths: ['.aider.conf.yml'],
  // Aider gets a file of our own, because many projects keep the customary CONVENTIONS.md for people.
  reads: [{ channel: joined('.aider/ruledeck.md'), listed: true }],
  list: { files: ['.aider.conf.yml'], key: ['read'], defaults: [] },
  stores: [...own(settings('.aider.conf.yml')), ...atSecondHand(ignore('.aiderignore'))],
  sameSkill: 'unknown',
};
