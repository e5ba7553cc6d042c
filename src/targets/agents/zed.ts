import {
  atSecondHand,
  denials,
  firstOf,
  joined,
  mcp,
  reading,
  secondHand,
  settings,
  theirs,
} from '../builders';
import { globOf, permissionLists } from '../dialects/permissions';
import type { Target } from '../types';
import { AGENTS_MD, AGENTS_SKILLS } from './agents-md';
import { ROOT_CLAUDE_MD } from './claude';
import { COPILOT_MD } from './copilot';
import { CURSOR_LEGACY } from './cursor';
import { GEMINI_MD } from './gemini';
import { WINDSURF_LEGACY } from './windsurf';

const ZED_RULES = joined('.rules');
const ZED_OTHER = theirs('AGENT.md');
const ZED_SETTINGS = '.zed/settings.json';

/** The key that hides files from Zed. It stands in for an ignore file. */
const privateFiles = permissionLists({
  keys: { deny: ['private_files'] },
  spell: (grant) => [globOf(grant) ?? []].flat(),
});

export const ZED: Target = {
  id: 'zed',
  name: 'Zed',
  evidence: 'docs',
  detectPaths: ['.rules'],
  reads: [...reading(ZED_RULES, ZED_OTHER), ...secondHand(AGENTS_SKILLS)],
  fallbacks: firstOf(
    ...[
      ZED_RULES,
      CURSOR_LEGACY,
      WINDSURF_LEGACY,
      COPILOT_MD,
      ZED_OTHER,
      AGENTS_MD,
      ROOT_CLAUDE_MD,
      GEMINI_MD,
    ].map(({ path }) => path),
  ),
  stores: atSecondHand(
    mcp(ZED_SETTINGS, { key: ['context_servers'], types: { stdio: '', http: '' } }),
    denials(ZED_SETTINGS, privateFiles),
    settings(ZED_SETTINGS),
  ),
  sameSkill: 'unknown',
  user: { detectPaths: ['.config/zed'], reads: [joined('.config/zed/AGENTS.md')] },
};
