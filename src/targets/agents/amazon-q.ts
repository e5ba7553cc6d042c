import { atSecondHand, mcp, reading, rules, theirs } from '../builders';
import { plainDialect } from '../dialects/paths';
import type { Target } from '../types';

export const AMAZON_Q: Target = {
  id: 'amazon-q',
  name: 'Amazon Q',
  evidence: 'docs',
  aliases: ['amazonqcli'],
  detectPaths: ['.amazonq', 'AmazonQ.md'],
  reads: reading(rules('.amazonq/rules', plainDialect), theirs('AmazonQ.md')),
  stores: atSecondHand(mcp('.amazonq/mcp.json', { types: { stdio: '', http: 'http' } })),
  sameSkill: 'unknown',
};
