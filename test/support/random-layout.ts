import { posix } from 'node:path';
import { Dice } from './dice';
import { withHeader, type Content } from './folder';

// A repository as people and their tools leave it. Each text carries a marker that only its equal copies share.

export const PACKAGES = ['web', 'libs/core'];

export const markersIn = (text: string): string[] => text.match(/mark\d+x/g) ?? [];

export function randomLayout(seed: number): Record<string, Content> {
  const layout = new Layout(new Dice(`layout ${seed}`));
  for (const folder of PACKAGES) {
    layout.files[`${folder}/package.json`] = '{}\n';
    layout.files[`${folder}/index.ts`] = 'export {};\n';
    if (layout.dice.chance(0.45)) addMainFiles(layout, folder);
  }
  if (layout.dice.chance(0.85)) addMainFiles(layout, '');
  const kinds = [
    addRules,
    addRules,
    addSkills,
    addSkills,
    addCommand,
    addSubagent,
    addServers,
    addHooks,
    addIgnoreLists,
  ];
  for (const add of layout.dice.some(kinds, 2, 5)) add(layout);
  if (layout.dice.chance(0.3)) addGitignore(layout);
  return layout.files;
}

export const describeLayout = (files: Record<string, Content>) =>
  Object.entries(files)
    .map(([path, content]) => `${path}: ${JSON.stringify(content)}`)
    .join('\n');

class Layout {
  readonly files: Record<string, Content> = {};
  private markers = 0;

  constructor(readonly dice: Dice) {}

  marker() {
    return `mark${++this.markers}x`;
  }

  prose() {
    return `# About ${this.marker()}\n\nAlways keep ${this.marker()} in mind.`;
  }

  isFree(path: string) {
    return !Object.keys(this.files).some(
      (taken) => `${path}/`.startsWith(`${taken}/`) || taken.startsWith(`${path}/`),
    );
  }

  /** Writes `text` as one of several editors would. The first to take a path keeps it. */
  put(path: string, text: string) {
    if (!this.isFree(path)) return;
    const ended = this.dice.chance(0.15) ? text.trimEnd() : `${text.trimEnd()}\n`;
    const lines = this.dice.chance(0.15) ? ended.replaceAll('\n', '\r\n') : ended;
    this.files[path] = path.endsWith('.md') && this.dice.chance(0.08) ? `\uFEFF${lines}` : lines;
  }

  link(path: string, target: string) {
    if (this.isFree(path)) this.files[path] = { link: posix.relative(posix.dirname(path), target) };
  }

  /** Adds keys to a settings file, which another kind may have started. */
  settings(path: string, keys: object) {
    const old = JSON.parse((this.files[path] as string | undefined) ?? '{}');
    delete this.files[path];
    this.put(path, JSON.stringify({ ...old, ...keys }, null, this.dice.pick([2, 4, '\t'])));
  }
}

const FOREIGN_BLOCKS = [
  ['<!-- BEGIN:framework-agent-rules -->', '<!-- END:framework-agent-rules -->'],
  ['<!-- TRACKER START v2 -->', '<!-- TRACKER END -->'],
];

function withForeignBlock(layout: Layout, text: string) {
  if (!layout.dice.chance(0.2)) return text;
  const [begin, end] = layout.dice.pick(FOREIGN_BLOCKS);
  return layout.dice.shuffled([text, `${begin}\nA tool wrote ${layout.marker()} here.\n${end}`]).join('\n\n');
}

function addMainFiles(layout: Layout, folder: string) {
  const { dice } = layout;
  const first = dice.pick(['AGENTS.md', 'AGENTS.md', 'AGENTS.md', 'CLAUDE.md', 'CLAUDE.md', 'GEMINI.md']);
  const source = posix.join(folder, first);
  const text = layout.prose();
  layout.put(source, withForeignBlock(layout, text));

  const rootOnly = folder ? [] : ['.github/copilot-instructions.md', '.claude/CLAUDE.md'];
  for (const name of dice.some(['AGENTS.md', 'CLAUDE.md', 'GEMINI.md', ...rootOnly], 0, 3)) {
    const path = posix.join(folder, name);
    const toSource = posix.relative(posix.dirname(path), source);
    dice.pick([
      () => layout.link(path, source),
      () => layout.link(path, source),
      () => layout.put(path, withForeignBlock(layout, text)),
      () => layout.put(path, withForeignBlock(layout, layout.prose())),
      () => layout.put(path, `@${toSource}`),
      () => layout.put(path, `See [the instructions](${toSource}).`),
      () => layout.put(path, `@${toSource}\n\n${layout.prose()}`),
    ])();
  }
}

/** For each rule folder: the path of a rule, and its header with and without a glob. */
const RULE_FOLDERS: ((name: string, glob?: string) => [path: string, header?: string])[] = [
  (name, glob) => [`.claude/rules/${name}.md`, glob && `paths:\n  - "${glob}"`],
  (name, glob) => [
    `.cursor/rules/${name}.mdc`,
    glob ? `globs: ${glob}\nalwaysApply: false` : 'alwaysApply: true',
  ],
  (name, glob) => [`.github/instructions/${name}.instructions.md`, `applyTo: "${glob ?? '**'}"`],
  (name) => [`.clinerules/${name}.md`],
];

function addRules(layout: Layout) {
  const { dice } = layout;
  const name = dice.pick(['style', 'testing', 'naming']);
  const glob = dice.pick([undefined, undefined, '**/*.ts', 'web/**']);
  const text = layout.prose();
  for (const folder of dice.some(RULE_FOLDERS, 1, 2)) {
    const [path, header] = folder(name, glob);
    const body = dice.chance(0.7) ? text : layout.prose();
    layout.put(path, header ? withHeader(header, body) : body);
  }
}

const SKILL_FOLDERS = ['.claude/skills', '.agents/skills', '.github/skills', '.cursor/skills'];

function addSkills(layout: Layout) {
  const { dice } = layout;
  const name = dice.pick(['release', 'triage', 'db-migrate']);
  const [home, ...others] = dice.some(SKILL_FOLDERS, 1, 3);
  if (!layout.isFree(`${home}/${name}`)) return;
  const write = skillWriter(layout, name);
  const real = others.length > 0 && dice.chance(0.2) ? 'tools/skills' : home;
  write(`${real}/${name}`);
  layout.link(`${home}/${name}`, `${real}/${name}`);
  for (const other of others) {
    dice.pick([
      () => write(`${other}/${name}`),
      () => skillWriter(layout, name)(`${other}/${name}`),
      () => layout.link(`${other}/${name}`, `${real}/${name}`),
      () => layout.link(other, home),
    ])();
  }
}

/** Makes up a skill, and returns a function that writes a copy of it. */
function skillWriter(layout: Layout, name: string) {
  const hasSideFiles = layout.dice.chance(0.5);
  const steps = hasSideFiles ? '\n\nRead [the notes](notes.md), then run `scripts/run.sh`.' : '';
  const text = withHeader(`name: ${name}\ndescription: Use for ${name}`, layout.prose() + steps);
  const notes = layout.prose();
  const script = `#!/bin/sh\necho ${layout.marker()}\n`;
  return (folder: string) => {
    if (!layout.isFree(folder)) return;
    layout.put(`${folder}/SKILL.md`, text);
    if (!hasSideFiles) return;
    layout.put(`${folder}/notes.md`, notes);
    layout.files[`${folder}/scripts/run.sh`] = { text: script, mode: 0o755 };
  };
}

function addCommand(layout: Layout) {
  const name = layout.dice.pick(['ship', 'plan.review', 'git/tidy']);
  const body = `Do ${layout.marker()} for $ARGUMENTS.`;
  const forms = [
    [`.claude/commands/${name}.md`, withHeader('description: Does one job', body)],
    [`.opencode/commands/${name}.md`, withHeader('description: Does one job', body)],
    [`.cursor/commands/${name}.md`, body],
    [
      `.gemini/commands/${name}.toml`,
      `description = "Does one job"\nprompt = "${body.replace('$ARGUMENTS', '{{args}}')}"`,
    ],
  ];
  for (const [path, text] of layout.dice.some(forms, 1, 2)) layout.put(path, text);
}

function addSubagent(layout: Layout) {
  const text = withHeader('name: checker\ndescription: Checks a change', layout.prose());
  const paths = ['.claude/agents/checker.md', '.github/agents/checker.agent.md', '.gemini/agents/checker.md'];
  for (const path of layout.dice.some(paths, 1, 2)) layout.put(path, text);
}

function addServers(layout: Layout) {
  const servers = ['docs', 'tickets', 'search'].map((name) => [
    name,
    { command: 'node', args: [`${layout.marker()}.js`] },
  ]);
  for (const path of layout.dice.some(['.mcp.json', '.cursor/mcp.json', '.gemini/settings.json'], 1, 2)) {
    layout.settings(path, { mcpServers: Object.fromEntries(layout.dice.some(servers, 1, 2)) });
  }
}

function addHooks(layout: Layout) {
  const { dice } = layout;
  const command = () => ({ type: 'command', command: `echo ${layout.marker()}` });
  const [path, event, matcher] = dice.pick([
    ['.claude/settings.json', 'PreToolUse', 'Bash'],
    ['.claude/settings.json', 'PostToolUse', 'Edit|Write'],
    ['.gemini/settings.json', 'BeforeTool', 'run_shell_command'],
  ]);
  const hooks = {
    [event]: [{ matcher, hooks: dice.chance(0.5) ? [command()] : [command(), command()] }],
    ...(dice.chance(0.5) ? { SessionStart: [{ hooks: [command()] }] } : {}),
  };
  layout.settings(path, { hooks });
}

function addIgnoreLists(layout: Layout) {
  const list = () => `# Too big to read\n${layout.marker()}/\n*.${layout.marker()}`;
  const shared = list();
  for (const path of layout.dice.some(['.cursorignore', '.geminiignore'], 1, 2)) {
    layout.put(path, layout.dice.chance(0.5) ? shared : list());
  }
}

function addGitignore(layout: Layout) {
  const patterns = [
    '.claude/',
    '.cursor/',
    '.gemini/',
    '.agents/',
    '.claude/skills',
    'CLAUDE.md',
    '.mcp.json',
  ];
  layout.files['.gitignore'] = `${layout.dice.some(patterns, 1, 2).join('\n')}\n`;
}
