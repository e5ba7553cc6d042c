import { commands, ignore, joined, mcp, own, readOnly, reading, rules, settings, skills } from '../builders';
import { plainDialect } from '../dialects/paths';
import type { Target } from '../types';
import { AGENTS_MD } from './agents-md';
import { OPENCODE_COMMAND, OPENCODE_SERVERS } from './opencode';

export const KILO: Target = {
  id: 'kilo',
  name: 'Kilo Code',
  evidence: 'second-hand',
  aliases: ['kilocode'],
  detectPaths: ['.kilo', '.kilocode', 'kilo.jsonc'],
  reads: [
    { channel: AGENTS_MD },
    { channel: joined('.kilo/ruledeck.md'), listed: true },
    ...reading(readOnly(rules('.kilocode/rules', plainDialect)), skills('.kilo')),
    { channel: commands('.kilo/commands', OPENCODE_COMMAND) },
  ],
  list: { files: ['kilo.jsonc'], key: ['instructions'], defaults: [] },
  stores: own(mcp('kilo.jsonc', OPENCODE_SERVERS), ignore('.kilocodeignore'), settings('kilo.jsonc')),
  sameSkill: 'unknown',
};
