import { KIB, MIB } from '../model/limits';
import { didYouMean } from '../model/wording';
import * as at from './channels';
import type { ManualSpelling, Target } from './types';

const NO_MODEL_INVOCATION: ManualSpelling = { keys: { 'disable-model-invocation': true } };

/** docs/agents.md says which of these facts were seen in the real program. */
export const TARGETS: Target[] = [
  {
    id: 'claude',
    name: 'Claude Code',
    aliases: ['claudecode', 'claudecodelegacy'],
    signs: ['CLAUDE.md', '.claude'],
    reads: [
      { channel: at.CLAUDE_MD, imports: true },
      { channel: at.CLAUDE_RULES, imports: true },
      { channel: at.ROOT_CLAUDE_MD, nested: 'on-demand', imports: true },
      { channel: at.CLAUDE_SKILLS },
    ],
    fallback: { path: at.AGENTS_MD.path, unless: [at.CLAUDE_MD.path, at.ROOT_CLAUDE_MD.path] },
    personalFiles: ['CLAUDE.local.md'],
    mergesLinks: true,
    sameSkill: 'once',
    manualSkill: NO_MODEL_INVOCATION,
    scopedSkills: true,
    limits: [at.CLAUDE_MD, at.CLAUDE_RULES].map((channel) => ({
      channel,
      most: 4 * MIB,
      of: 'bytes',
      effect: 'skips the file',
    })),
  },
  {
    id: 'codex',
    name: 'Codex',
    aliases: ['codexcli'],
    signs: ['.codex', 'AGENTS.md', 'AGENTS.override.md'],
    reads: [
      { channel: at.AGENTS_MD, nested: 'if-started-there', hiddenBy: 'AGENTS.override.md' },
      { channel: at.AGENTS_SKILLS },
      { channel: at.CODEX_SKILLS },
    ],
    sameSkill: 'twice',
    manualSkill: {
      sideFile: { path: 'agents/openai.yaml', key: ['policy', 'allow_implicit_invocation'], value: false },
    },
    limits: [
      {
        channel: at.AGENTS_MD,
        most: 32 * KIB,
        of: 'chain',
        effect: 'cuts off the rest without a word',
        setting: { file: '.codex/config.toml', key: 'project_doc_max_bytes' },
      },
    ],
  },
  {
    id: 'cursor',
    name: 'Cursor',
    signs: ['.cursor', '.cursorrules'],
    reads: [
      { channel: at.AGENTS_MD, nested: 'on-demand' },
      { channel: at.CURSOR_RULES },
      { channel: at.ROOT_CLAUDE_MD },
      { channel: at.CURSOR_LEGACY },
      { channel: at.AGENTS_SKILLS },
      { channel: at.CURSOR_SKILLS },
      { channel: at.CLAUDE_SKILLS, borrowed: true },
      { channel: at.CODEX_SKILLS, borrowed: true },
    ],
    sameSkill: 'unknown',
    manualSkill: NO_MODEL_INVOCATION,
    scopedSkills: true,
  },
  {
    id: 'copilot',
    name: 'GitHub Copilot',
    aliases: ['copilotcli', 'githubcopilot', 'vscode'],
    signs: [at.COPILOT_MD.path, at.COPILOT_RULES.path, at.COPILOT_SKILLS.path, '.github/prompts'],
    reads: [
      { channel: at.AGENTS_MD, nested: 'on-demand', imports: true },
      { channel: at.COPILOT_MD, imports: true },
      { channel: at.COPILOT_RULES },
      { channel: at.CLAUDE_RULES, borrowed: true },
      { channel: at.GEMINI_MD, nested: 'on-demand', borrowed: true },
      { channel: at.ROOT_CLAUDE_MD, nested: 'on-demand', imports: true },
      { channel: at.AGENTS_SKILLS },
      { channel: at.COPILOT_SKILLS },
      { channel: at.CLAUDE_SKILLS, borrowed: true },
    ],
    mergesLinks: true,
    sameSkill: 'once',
    manualSkill: NO_MODEL_INVOCATION,
    variants: {
      github: {
        name: 'Copilot on github.com',
        reads: [{ channel: at.COPILOT_MD }, { channel: at.COPILOT_RULES }, { channel: at.COPILOT_SKILLS }],
      },
    },
  },
  {
    id: 'gemini',
    name: 'Gemini CLI',
    aliases: ['geminicli'],
    signs: ['GEMINI.md', '.gemini'],
    reads: [
      { channel: at.AGENTS_MD, nested: 'on-demand', imports: true, listed: true },
      { channel: at.GEMINI_MD, nested: 'on-demand', imports: true, listed: true },
      { channel: at.GEMINI_OWN_MD, imports: true, listed: true },
      { channel: at.AGENTS_SKILLS },
      { channel: at.GEMINI_SKILLS },
    ],
    list: { files: ['.gemini/settings.json'], key: ['context', 'fileName'], defaults: [at.GEMINI_MD.path] },
    mergesLinks: true,
    sameSkill: 'once',
  },
  {
    id: 'cline',
    name: 'Cline',
    signs: ['.clinerules', '.cline'],
    reads: [
      { channel: at.AGENTS_MD, nested: 'if-started-there' },
      { channel: at.CLINE_RULES },
      { channel: at.AGENTS_SKILLS },
      { channel: at.CLINE_SKILLS },
      { channel: at.CLAUDE_SKILLS, borrowed: true },
      { channel: at.CLINE_OTHER_RULES },
      { channel: at.CLINE_OTHER_SKILLS },
    ],
    switchOffKey: 'disabled',
    sameSkill: 'once',
  },
  {
    id: 'windsurf',
    name: 'Windsurf',
    aliases: ['devin'],
    signs: ['.windsurf', '.windsurfrules', '.devin'],
    reads: [
      { channel: at.AGENTS_MD, nested: 'on-demand' },
      { channel: at.WINDSURF_RULES },
      { channel: at.WINDSURF_LEGACY },
      { channel: at.AGENTS_SKILLS },
      { channel: at.WINDSURF_SKILLS },
      { channel: at.DEVIN_RULES },
      { channel: at.DEVIN_SKILLS },
    ],
    sameSkill: 'unknown',
    manualSkill: { keys: { triggers: ['user'] } },
    limits: [{ channel: at.WINDSURF_RULES, most: 12_000, of: 'characters', effect: 'cuts off the rest' }],
  },
  {
    id: 'opencode',
    name: 'OpenCode',
    signs: ['.opencode', 'opencode.json', 'opencode.jsonc'],
    reads: [
      { channel: at.AGENTS_MD, nested: 'on-demand' },
      { channel: at.OPENCODE_OWN_MD, listed: true },
      { channel: at.AGENTS_SKILLS },
      { channel: at.OPENCODE_SKILLS },
      { channel: at.OPENCODE_OTHER_SKILLS },
      { channel: at.CLAUDE_SKILLS, borrowed: true },
    ],
    list: { files: ['opencode.json', 'opencode.jsonc'], key: ['instructions'], defaults: [] },
    fallback: { path: at.ROOT_CLAUDE_MD.path, unless: [at.AGENTS_MD.path] },
    sameSkill: 'once',
  },
  {
    id: 'qwen',
    name: 'Qwen Code',
    aliases: ['qwencode'],
    signs: ['QWEN.md', '.qwen'],
    reads: [
      { channel: at.AGENTS_MD, nested: 'if-started-there', imports: true, listed: true },
      { channel: at.QWEN_MD, nested: 'if-started-there', imports: true, listed: true },
      { channel: at.QWEN_RULES },
      { channel: at.AGENTS_SKILLS },
      { channel: at.QWEN_SKILLS },
    ],
    list: {
      files: ['.qwen/settings.json'],
      key: ['context', 'fileName'],
      defaults: [at.QWEN_MD.path, at.AGENTS_MD.path],
    },
    mergesLinks: true,
    sameSkill: 'once',
    manualSkill: NO_MODEL_INVOCATION,
  },
  {
    id: 'continue',
    name: 'Continue',
    aliases: ['continuedev'],
    signs: ['.continue'],
    reads: [
      { channel: at.AGENTS_MD, nested: 'if-started-there' },
      { channel: at.CONTINUE_RULES },
      { channel: at.CONTINUE_SKILLS },
      { channel: at.CLAUDE_SKILLS, borrowed: true },
    ],
    fallback: { path: at.ROOT_CLAUDE_MD.path, unless: [at.AGENTS_MD.path] },
    sameSkill: 'twice',
  },
  {
    id: 'agents-md',
    name: 'AGENTS.md readers',
    signs: ['.agents'],
    reads: [{ channel: at.AGENTS_MD, nested: 'on-demand' }, { channel: at.AGENTS_SKILLS }],
    sameSkill: 'once',
    manualSkill: NO_MODEL_INVOCATION,
  },
];

export const TARGET_IDS: string[] = TARGETS.map(({ id }) => id);

/** What `init` picks in a project that shows no sign of any agent. */
export const DEFAULT_TARGETS = ['claude', 'codex', 'cursor', 'copilot'];

export function unknownTargetMessage(name: string): string {
  return `"${name}" is not a known agent.${didYouMean(name, TARGET_IDS)} Choose from ${TARGET_IDS.join(', ')}.`;
}
