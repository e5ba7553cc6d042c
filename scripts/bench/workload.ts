import fs from 'node:fs';
import path from 'node:path';

// The same text in each tool's own format: a short root file, N rules of about 1.5 KB of which every
// second has globs, and N / 5 skills of three files, for six agents.

export type Tool = 'ruledeck' | 'rulesync' | 'ruler';

interface Rule {
  description: string;
  globs?: string[];
  body: string;
}

const WORDS = (
  'prefer small pure functions validate input at the boundary and return typed errors keep modules ' +
  'focused name things for what they do write a test before fixing a bug avoid shared mutable state'
).split(' ');

function prose(seed: number, bytes: number): string {
  let state = (seed * 2654435761 + 1) >>> 0;
  const word = (): string =>
    WORDS[((state = (Math.imul(state, 1664525) + 1013904223) >>> 0) >>> 8) % WORDS.length] ?? '';
  let text = '';
  while (text.length < bytes) text += `- ${Array.from({ length: 11 }, word).join(' ')}.\n`;
  return text;
}

function withHeader(keys: object, body: string): string {
  const lines = Object.entries(keys).flatMap(([key, value]) =>
    value === undefined ? [] : `${key}: ${JSON.stringify(value)}\n`,
  );
  return `---\n${lines.join('')}---\n\n${body}`;
}

const ROOT = `# Project\n\n${prose(0, 300)}`;

const FORMATS: Record<Tool, { fixed: Record<string, string>; rule: (rule: Rule) => string }> = {
  ruledeck: {
    fixed: {
      '.ruledeck/config.yaml': 'version: 1\ntargets: [claude, cursor, copilot, codex, gemini, cline]\n',
      '.ruledeck/rules/overview.md': withHeader({ priority: 'critical' }, ROOT),
    },
    rule: ({ body, ...keys }) => withHeader(keys, body),
  },
  rulesync: {
    fixed: {
      // It has no Gemini CLI target. Codex goes last, or Cline overwrites its AGENTS.md.
      'rulesync.jsonc': JSON.stringify({
        targets: ['claudecode', 'cursor', 'copilot', 'antigravity-cli', 'cline', 'codexcli'],
        features: ['rules', 'skills'],
        outputRoots: ['.'],
        delete: true,
      }),
      '.rulesync/rules/overview.md': withHeader(
        { root: true, targets: ['*'], description: 'Overview', globs: ['**/*'] },
        ROOT,
      ),
    },
    rule: ({ body, ...keys }) =>
      withHeader({ targets: ['*'], ...keys, cursor: keys.globs ? undefined : { alwaysApply: true } }, body),
  },
  ruler: {
    fixed: {
      '.ruler/ruler.toml':
        'default_agents = ["claude", "cursor", "copilot", "codex", "gemini-cli", "cline"]\n',
      '.ruler/AGENTS.md': ROOT,
    },
    rule: ({ globs, body }) => (globs ? `Applies to: ${globs.join(', ')}\n\n` : '') + body,
  },
};

export function writeFiles(root: string, files: Record<string, string>): void {
  for (const [name, text] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
    fs.writeFileSync(path.join(root, name), text, { mode: name.endsWith('.sh') ? 0o755 : 0o644 });
  }
}

export function writeWorkload(root: string, tool: Tool, rules: number): void {
  const { fixed, rule } = FORMATS[tool];
  const files = { ...fixed };
  for (let index = 0; index < rules; index++) {
    const number = String(index).padStart(5, '0');
    files[`.${tool}/rules/rule-${number}.md`] = rule({
      description: `Conventions for area ${index}`,
      globs: index % 2 ? [`src/area${index}/**/*.ts`, `test/area${index}/**/*.ts`] : undefined,
      body: `# Rule ${index}\n\n${prose(index + 1, 1380)}`,
    });
    if (index >= Math.floor(rules / 5)) continue;
    const skill = `.${tool}/skills/skill-${number}`;
    files[`${skill}/SKILL.md`] =
      `---\nname: skill-${number}\ndescription: Use when doing task ${index}\n---\n\n# Skill ${index}\n\n${prose(1e6 + index, 900)}`;
    files[`${skill}/references/notes.md`] = `# Notes ${index}\n\n${prose(2e6 + index, 900)}`;
    files[`${skill}/scripts/run.sh`] = `#!/bin/sh\necho "skill ${index}"\n`;
  }
  writeFiles(root, files);
}
