import { borrowing, ignore, joined, mcp, own, reading, skills } from '../builders';
import type { Target } from '../types';
import { AGENTS_SKILLS, NESTED_AGENTS_MD } from './agents-md';
import { CLAUDE_SKILLS } from './claude';

export const GOOSE: Target = {
  id: 'goose',
  name: 'Goose',
  evidence: 'second-hand',
  detectPaths: ['.goose', '.goosehints'],
  reads: [
    NESTED_AGENTS_MD,
    ...reading(joined('.goosehints'), AGENTS_SKILLS, skills('.goose')),
    ...borrowing(CLAUDE_SKILLS),
  ],
  stores: own(mcp('.agents/plugins/ruledeck/.mcp.json', { types: { stdio: '' } }), ignore('.gooseignore')),
  sameSkill: 'unknown',
};
