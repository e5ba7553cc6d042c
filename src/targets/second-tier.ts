import * as at from './channels';
import { joined, readOnly, rules, skills, theirs } from './channels';
import { mdcDialect } from './dialects/mdc';
import { plainDialect } from './dialects/paths';
import { inclusionDialect, triggerDialect, typeDialect } from './dialects/worded';
import { privateFiles } from './dialects/permission-words';
import { OPENCODE_COMMAND, commands, subagents } from './prompt-channels';
import { OPENCODE_SERVERS, UNTYPED, atSecondHand, denials, ignore, mcp, own, settings } from './stores';
import type { Channel, FallbackRead, Gap, Read, Target } from './types';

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
const ZED_SETTINGS = '.zed/settings.json';
const VIBE_CONFIG = '.vibe/config.toml';
const ONLY_INDEX: Gap = {
  severity: 'warning',
  text: 'cannot enforce it, and only leaves those files out of searches.',
};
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
    reads: reading(
      at.AGENTS_MD,
      rules('.roo/rules', plainDialect),
      theirs('.roorules'),
      skills('.roo'),
      commands('.roo/commands', { tolerates: ['argument-hint'] }),
    ),
    stores: own(
      mcp('.roo/mcp.json', {
        variable: ['${env:', '}'],
        types: { stdio: '', http: 'streamable-http', sse: 'sse' },
        names: { cwd: 'cwd' },
      }),
      ignore('.rooignore'),
    ),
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
      { channel: commands('.kilo/commands', OPENCODE_COMMAND) },
    ],
    list: { files: ['kilo.jsonc'], key: ['instructions'], defaults: [] },
    stores: own(mcp('kilo.jsonc', OPENCODE_SERVERS), ignore('.kilocodeignore'), settings('kilo.jsonc')),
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
    stores: atSecondHand(
      mcp(ZED_SETTINGS, { key: ['context_servers'], types: { stdio: '', http: '' } }),
      denials(ZED_SETTINGS, privateFiles),
      settings(ZED_SETTINGS),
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
    stores: [...own(settings('.aider.conf.yml')), ...atSecondHand(ignore('.aiderignore'))],
    sameSkill: 'unknown',
  },
  {
    id: 'amazon-q',
    name: 'Amazon Q',
    evidence: 'docs',
    aliases: ['amazonqcli'],
    signs: ['.amazonq', 'AmazonQ.md'],
    reads: reading(rules('.amazonq/rules', plainDialect), theirs('AmazonQ.md')),
    stores: atSecondHand(mcp('.amazonq/mcp.json', { types: { stdio: '', http: 'http' } })),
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
      { channel: commands('.kiro/prompts', { isBare: true }) },
    ],
    stores: own(
      mcp('.kiro/settings/mcp.json', { variable: ['${', '}'], types: UNTYPED }),
      ignore('.kiroignore'),
    ),
    sameSkill: 'unknown',
  },
  {
    id: 'junie',
    name: 'JetBrains Junie',
    evidence: 'second-hand',
    signs: ['.junie'],
    reads: reading(JUNIE_MD, JUNIE_LEGACY, skills('.junie'), commands('.junie/commands')),
    fallbacks: firstOf(JUNIE_MD.path, at.AGENTS_MD.path, JUNIE_LEGACY.path),
    stores: own(mcp('.junie/mcp/mcp.json', { types: UNTYPED }), ignore('.aiignore')),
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
      ...secondHand(commands('.augment/commands', { tolerates: ['argument-hint'] })),
    ],
    stores: atSecondHand(
      mcp('.augment/settings.json'),
      ignore('.augmentignore'),
      settings('.augment/settings.json'),
    ),
    sameSkill: 'unknown',
  },
  {
    id: 'amp',
    name: 'Amp',
    evidence: 'second-hand',
    signs: ['.amp'],
    reads: [NESTED_AGENTS_MD, { channel: at.AGENTS_SKILLS }],
    stores: own(
      mcp('.amp/settings.json', { key: ['amp.mcpServers'], variable: ['${', '}'], types: UNTYPED }),
      settings('.amp/settings.json'),
    ),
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
    stores: own(mcp('.agents/plugins/ruledeck/.mcp.json', { types: { stdio: '' } }), ignore('.gooseignore')),
    sameSkill: 'unknown',
  },
  {
    id: 'warp',
    name: 'Warp',
    evidence: 'second-hand',
    signs: ['.warp', 'WARP.md'],
    reads: reading(at.AGENTS_MD, theirs('WARP.md'), skills('.warp')),
    stores: own(mcp('.warp/.mcp.json', { types: UNTYPED, names: { cwd: 'working_directory' } }), {
      ...ignore('.warpindexingignore'),
      caveat: ONLY_INDEX,
    }),
    sameSkill: 'unknown',
  },
  {
    id: 'trae',
    name: 'Trae',
    evidence: 'second-hand',
    signs: ['.trae'],
    // It looks three folders deep at most.
    reads: reading({ ...rules('.trae/rules', mdcDialect), flat: true }, skills('.trae')),
    stores: own(mcp('.trae/mcp.json', { types: UNTYPED }), ignore('.trae/.ignore')),
    sameSkill: 'unknown',
  },
  {
    id: 'factory-droid',
    name: 'Factory Droid',
    evidence: 'second-hand',
    aliases: ['factory', 'droid'],
    signs: ['.factory'],
    reads: reading(
      at.AGENTS_MD,
      skills('.factory'),
      commands('.factory/commands', { tolerates: ['argument-hint'] }),
      subagents('.factory/droids', { models: /^inherit$/ }),
    ),
    stores: own(
      mcp('.factory/mcp.json', { types: { stdio: 'stdio', http: 'http' } }),
      settings('.factory/settings.json'),
    ),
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
      ...secondHand(commands('.agents/workflows')),
    ],
    stores: own(
      mcp('.agents/mcp_config.json', { types: UNTYPED, names: { http: 'serverUrl', sse: 'serverUrl' } }),
    ),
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
    manualSkill: { keys: { 'disable-model-invocation': true } },
  },
  {
    id: 'mistral-vibe',
    name: 'Mistral Vibe',
    evidence: 'docs',
    aliases: ['vibe', 'mistral'],
    signs: ['.vibe'],
    reads: reading(at.AGENTS_MD, at.AGENTS_SKILLS, skills('.vibe')),
    stores: own(
      mcp(VIBE_CONFIG, {
        key: ['mcp_servers'],
        isList: true,
        names: { type: 'transport' },
        types: { stdio: 'stdio', http: 'streamable-http' },
      }),
      { ...ignore('.vibeignore'), caveat: ONLY_INDEX },
      settings(VIBE_CONFIG),
    ),
    sameSkill: 'unknown',
  },
];
