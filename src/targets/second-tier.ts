import * as at from './channels';
import { joined, readOnly, rules, skills, theirs } from './channels';
import { mdcDialect } from './dialects/mdc';
import { plainDialect } from './dialects/paths';
import { inclusionDialect, triggerDialect, typeDialect } from './dialects/worded';
import type { Channel, FallbackRead, Read, Target } from './types';

// None of these was run. Each record says whether its facts are from the vendor, or second-hand.

const reading = (...channels: Channel[]): Read[] => channels.map((channel) => ({ channel }));
const borrowing = (...channels: Channel[]): Read[] =>
  channels.map((channel) => ({ channel, borrowed: true }));
const secondHand = (...channels: Channel[]): Read[] =>
  channels.map((channel) => ({ channel, evidence: 'second-hand' }));
const NESTED_AGENTS_MD: Read = { channel: at.AGENTS_MD, nested: 'on-demand' };

/** For an agent that reads only the first of several files. We write the very first, so it gets exactly its own rules. */
function firstOf(...paths: string[]): FallbackRead[] {
  return paths.slice(1).map((path, index) => ({ path, unless: paths.slice(0, index + 1) }));
}

const ZED_RULES = joined('.rules');
const ZED_OTHER = theirs('AGENT.md');
const JUNIE_MD = joined('.junie/AGENTS.md');
const JUNIE_LEGACY = theirs('.junie/guidelines.md');
const ANTIGRAVITY_RULES = { ...rules('.agents/rules', triggerDialect), flat: true } as const;

export const SECOND_TIER: Target[] = [
  {
    id: 'roo',
    name: 'Roo Code',
    evidence: 'second-hand',
    aliases: ['roocode'],
    signs: ['.roo', '.roorules'],
    reads: reading(at.AGENTS_MD, rules('.roo/rules', plainDialect), theirs('.roorules'), skills('.roo')),
    sameSkill: 'unknown',
  },
  {
    id: 'kilo',
    name: 'Kilo Code',
    evidence: 'second-hand',
    aliases: ['kilocode'],
    signs: ['.kilo', '.kilocode', 'kilo.jsonc'],
    reads: [
      { channel: at.AGENTS_MD },
      { channel: joined('.kilo/ruledeck.md'), listed: true },
      ...reading(readOnly(rules('.kilocode/rules', plainDialect)), skills('.kilo')),
    ],
    list: { files: ['kilo.jsonc'], key: ['instructions'], defaults: [] },
    sameSkill: 'unknown',
  },
  {
    id: 'zed',
    name: 'Zed',
    evidence: 'docs',
    signs: ['.rules'],
    reads: [...reading(ZED_RULES, ZED_OTHER), ...secondHand(at.AGENTS_SKILLS)],
    fallbacks: firstOf(
      ...[
        ZED_RULES,
        at.CURSOR_LEGACY,
        at.WINDSURF_LEGACY,
        at.COPILOT_MD,
        ZED_OTHER,
        at.AGENTS_MD,
        at.ROOT_CLAUDE_MD,
        at.GEMINI_MD,
      ].map(({ path }) => path),
    ),
    sameSkill: 'unknown',
  },
  {
    id: 'aider',
    name: 'Aider',
    evidence: 'docs',
    signs: ['.aider.conf.yml'],
    // Not the customary CONVENTIONS.md, which many projects keep for people.
    reads: [{ channel: joined('.aider/ruledeck.md'), listed: true }],
    list: { files: ['.aider.conf.yml'], key: ['read'], defaults: [] },
    sameSkill: 'unknown',
  },
  {
    id: 'amazon-q',
    name: 'Amazon Q',
    evidence: 'docs',
    aliases: ['amazonqcli'],
    signs: ['.amazonq', 'AmazonQ.md'],
    reads: reading(rules('.amazonq/rules', plainDialect), theirs('AmazonQ.md')),
    sameSkill: 'unknown',
  },
  {
    id: 'kiro',
    name: 'Kiro',
    evidence: 'second-hand',
    aliases: ['kirocli', 'kiroide'],
    signs: ['.kiro'],
    reads: [
      NESTED_AGENTS_MD,
      ...reading({ ...rules('.kiro/steering', inclusionDialect), flat: true }, skills('.kiro')),
    ],
    sameSkill: 'unknown',
  },
  {
    id: 'junie',
    name: 'JetBrains Junie',
    evidence: 'second-hand',
    signs: ['.junie'],
    reads: reading(JUNIE_MD, JUNIE_LEGACY, skills('.junie')),
    fallbacks: firstOf(JUNIE_MD.path, at.AGENTS_MD.path, JUNIE_LEGACY.path),
    sameSkill: 'unknown',
  },
  {
    id: 'augment',
    name: 'Augment',
    evidence: 'docs',
    aliases: ['augmentcode'],
    signs: ['.augment', '.augment-guidelines'],
    reads: [
      ...reading(
        at.AGENTS_MD,
        rules('.augment/rules', typeDialect),
        at.ROOT_CLAUDE_MD,
        theirs('.augment-guidelines'),
      ),
      ...secondHand(at.AGENTS_SKILLS, skills('.augment')),
    ],
    sameSkill: 'unknown',
  },
  {
    id: 'amp',
    name: 'Amp',
    evidence: 'second-hand',
    signs: ['.amp'],
    reads: [NESTED_AGENTS_MD, { channel: at.AGENTS_SKILLS }],
    sameSkill: 'unknown',
  },
  {
    id: 'goose',
    name: 'Goose',
    evidence: 'second-hand',
    signs: ['.goose', '.goosehints'],
    reads: [
      NESTED_AGENTS_MD,
      ...reading(joined('.goosehints'), at.AGENTS_SKILLS, skills('.goose')),
      ...borrowing(at.CLAUDE_SKILLS),
    ],
    sameSkill: 'unknown',
  },
  {
    id: 'warp',
    name: 'Warp',
    evidence: 'second-hand',
    signs: ['.warp', 'WARP.md'],
    reads: reading(at.AGENTS_MD, theirs('WARP.md'), skills('.warp')),
    sameSkill: 'unknown',
  },
  {
    id: 'trae',
    name: 'Trae',
    evidence: 'second-hand',
    signs: ['.trae'],
    // It looks three folders deep at most.
    reads: reading({ ...rules('.trae/rules', mdcDialect), flat: true }, skills('.trae')),
    sameSkill: 'unknown',
  },
  {
    id: 'factory-droid',
    name: 'Factory Droid',
    evidence: 'second-hand',
    aliases: ['factory', 'droid'],
    signs: ['.factory'],
    reads: reading(at.AGENTS_MD, skills('.factory')),
    sameSkill: 'unknown',
  },
  {
    id: 'antigravity',
    name: 'Google Antigravity',
    evidence: 'docs',
    aliases: ['antigravitycli', 'antigravityide'],
    signs: ['.agent', '.agents/rules', '.agents/workflows'],
    reads: [
      { channel: at.AGENTS_MD },
      ...secondHand(ANTIGRAVITY_RULES),
      ...borrowing(at.GEMINI_MD),
      ...reading(readOnly({ ...ANTIGRAVITY_RULES, path: '.agent/rules' }), at.AGENTS_SKILLS),
    ],
    sameSkill: 'unknown',
    limits: [{ channel: ANTIGRAVITY_RULES, most: 12_000, of: 'characters', effect: 'allows no more' }],
  },
  {
    id: 'crush',
    name: 'Crush',
    evidence: 'docs',
    signs: ['.crush', 'CRUSH.md', 'crush.json'],
    reads: [
      ...reading(at.AGENTS_MD, joined('CRUSH.md'), at.ROOT_CLAUDE_MD, at.CURSOR_LEGACY),
      ...borrowing(at.GEMINI_MD, at.COPILOT_MD),
      { channel: at.CURSOR_RULES, borrowed: true, sendsAll: true },
      ...reading(at.AGENTS_SKILLS, skills('.crush')),
      ...borrowing(at.CLAUDE_SKILLS, at.CURSOR_SKILLS),
    ],
    personalFiles: ['CRUSH.local.md'],
    sameSkill: 'unknown',
    manualSkill: { keys: { 'disable-model-invocation': true } },
  },
  {
    id: 'mistral-vibe',
    name: 'Mistral Vibe',
    evidence: 'docs',
    aliases: ['vibe', 'mistral'],
    signs: ['.vibe'],
    reads: reading(at.AGENTS_MD, at.AGENTS_SKILLS, skills('.vibe')),
    sameSkill: 'unknown',
  },
];
