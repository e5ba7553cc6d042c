import { applyToDialect } from './dialects/apply-to';
import { continueDialect } from './dialects/continue';
import { mdcDialect } from './dialects/mdc';
import { pathsDialect, plainDialect, rootedPathsDialect } from './dialects/paths';
import { triggerDialect } from './dialects/worded';
import type { Channel, JoinedChannel, RuleChannel, RuleDialect, SkillChannel } from './types';

export const joined = (path: string): JoinedChannel => ({ type: 'joined', path });
export const theirs = (path: string): JoinedChannel => ({ type: 'joined', path, readOnly: true });
export const skills = (folder: string): SkillChannel => ({ type: 'skills', path: `${folder}/skills` });
export const rules = (path: string, dialect: RuleDialect, extension = '.md'): RuleChannel => ({
  type: 'rules',
  path,
  extension,
  dialect,
});

export const readOnly = <Any extends Channel>(channel: Any): Any => ({ ...channel, readOnly: true });

export const AGENTS_MD = joined('AGENTS.md');
export const GEMINI_MD = joined('GEMINI.md');
export const QWEN_MD = joined('QWEN.md');
export const COPILOT_MD: JoinedChannel = {
  ...joined('.github/copilot-instructions.md'),
  linksFromFile: true,
};

// Cursor and Copilot read a root CLAUDE.md on top of AGENTS.md. They leave the one in .claude/ alone.
export const CLAUDE_MD = joined('.claude/CLAUDE.md');
export const ROOT_CLAUDE_MD = theirs('CLAUDE.md');

// For text that one agent alone should get. Its settings name the file.
export const GEMINI_OWN_MD = joined('.gemini/ruledeck.md');
export const OPENCODE_OWN_MD = joined('.opencode/ruledeck.md');

export const CURSOR_LEGACY = theirs('.cursorrules');
export const WINDSURF_LEGACY = theirs('.windsurfrules');

export const CLAUDE_RULES = rules('.claude/rules', pathsDialect);
export const QWEN_RULES = rules('.qwen/rules', rootedPathsDialect);
export const CURSOR_RULES = rules('.cursor/rules', mdcDialect, '.mdc');
export const COPILOT_RULES: RuleChannel = {
  ...rules('.github/instructions', applyToDialect, '.instructions.md'),
  linksFromFile: true,
};
export const CONTINUE_RULES = rules('.continue/rules', continueDialect);
export const CLINE_RULES: RuleChannel = {
  ...rules('.clinerules', plainDialect),
  flat: true,
  otherExtensions: ['.txt'],
  otherFolders: ['hooks'],
};
export const WINDSURF_RULES: RuleChannel = { ...rules('.windsurf/rules', triggerDialect), flat: true };

export const AGENTS_SKILLS = skills('.agents');
export const CLAUDE_SKILLS = skills('.claude');
export const CLINE_SKILLS = skills('.cline');
export const CODEX_SKILLS = skills('.codex');
export const CONTINUE_SKILLS = skills('.continue');
export const COPILOT_SKILLS = skills('.github');
export const CURSOR_SKILLS = skills('.cursor');
export const GEMINI_SKILLS = skills('.gemini');
export const OPENCODE_SKILLS = skills('.opencode');
export const QWEN_SKILLS = skills('.qwen');
export const WINDSURF_SKILLS = skills('.windsurf');

// Second homes, which we only import from.
export const CLINE_OTHER_RULES = readOnly({ ...CLINE_RULES, path: '.cline/rules' });
export const DEVIN_RULES = readOnly({ ...WINDSURF_RULES, path: '.devin/rules' });
export const CLINE_OTHER_SKILLS = readOnly(skills('.clinerules'));
export const DEVIN_SKILLS = readOnly(skills('.devin'));
export const OPENCODE_OTHER_SKILLS: SkillChannel = {
  type: 'skills',
  path: '.opencode/skill',
  readOnly: true,
};
