import { Folder, skillFile, withHeader } from '../support/folder';

const GUIDE = '# Guide\n\n- Run the tests before every commit.\n- Never log personal data.\n';

/** A committed repository that three agents have been used in, and Ruledeck has not. */
export function agentsRepository() {
  return Folder.with({
    'AGENTS.md': `${GUIDE}- Use pnpm.\n`,
    'CLAUDE.md': `${GUIDE}- Ask before deleting.\n`,
    'src/App.tsx': 'export {};\n',
    '.codex/config.toml': 'model = "fast"\n',
    '.cursor/rules/react.mdc': '---\nglobs: src/**\n---\nUse function components.\n',
    '.mcp.json': JSON.stringify({ mcpServers: { docs: { command: 'docs-server' } } }, null, 2),
    '.agents/skills/deploy/SKILL.md': skillFile('deploy', 'Tag, then push.'),
    '.claude/skills/deploy/SKILL.md': skillFile('deploy', 'Tag, then push.'),
    '.claude/skills/notes/SKILL.md': withHeader(
      'name: notes\ndescription: Use for <img src=x> notes',
      'Do the steps.',
    ),
    '.claude/skills/triage/SKILL.md': skillFile('triage', 'Label each new issue.'),
    '.agents/skills/vendored/SKILL.md': skillFile('vendored', 'Read `src/gone/index.ts`.'),
    'skills-lock.json': JSON.stringify({ version: 1, skills: { vendored: { source: 'acme/skills' } } }),
  }).commit();
}
