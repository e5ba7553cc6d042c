import {
  NO_MODEL_INVOCATION,
  borrowing,
  commands,
  ignore,
  joined,
  mcp,
  own,
  readOnly,
  reading,
  settings,
  skills,
} from '../builders';
import type { Target } from '../types';
import { AGENTS_MD, AGENTS_SKILLS } from './agents-md';
import { CLAUDE_SKILLS, ROOT_CLAUDE_MD } from './claude';
import { COPILOT_MD } from './copilot';
import { CURSOR_LEGACY, CURSOR_RULES, CURSOR_SKILLS } from './cursor';
import { GEMINI_MD } from './gemini';

export const CRUSH: Target = {
  id: 'crush',
  name: 'Crush',
  evidence: 'docs',
  detectPaths: ['.crush', 'CRUSH.md', 'crush.json'],
  reads: [
    ...reading(AGENTS_MD, joined('CRUSH.md'), ROOT_CLAUDE_MD, CURSOR_LEGACY),
    ...borrowing(GEMINI_MD, COPILOT_MD),
    { channel: CURSOR_RULES, borrowed: true, sendsAll: true },
    ...reading(AGENTS_SKILLS, skills('.crush')),
    ...borrowing(CLAUDE_SKILLS, CURSOR_SKILLS),
    { channel: readOnly(commands('.crush/commands', { isBare: true })) },
  ],
  personalFiles: ['CRUSH.local.md'],
  stores: own(
    mcp('crush.json', {
      key: ['mcp'],
      types: { stdio: 'stdio', http: 'http', sse: 'sse' },
      variable: ['${', '}'],
      evaluates: /\$\(|`/,
    }),
    ignore('.crushignore'),
    settings('crush.json'),
  ),
  sameSkill: 'unknown',
  manualSkill: NO_MODEL_INVOCATION,
  user: { detectPaths: ['.config/crush'], reads: [joined('.config/crush/CRUSH.md')] },
};
