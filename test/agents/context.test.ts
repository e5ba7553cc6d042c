import assert from 'node:assert/strict';
import { installAgents } from '../../scripts/tools/install-agents';
import { ALL_TARGETS, Folder, withHeader } from '../support/folder';
import { probe } from './probe';
import { PROGRAMS } from './programs';

const own = (path: string) => `MARK_${path.replace(/[^a-z]/gi, '').toUpperCase()}_END\n`;
const SHARED = 'MARK_SHARED_END\n';
const each = (paths: string[], text: (path: string) => string) =>
  Object.fromEntries(paths.map((path) => [path, text(path)]));
const JOINED = ['AGENTS.md', 'CLAUDE.md', 'GEMINI.md', 'QWEN.md', '.github/copilot-instructions.md'];
const RULES = [
  '.claude/rules/a.md',
  '.clinerules/a.md',
  '.cline/rules/a.md',
  '.qwen/rules/a.md',
  '.continue/rules/a.md',
];

const LAYOUTS: Record<string, () => Folder> = {
  'our own outputs': () =>
    Folder.project(ALL_TARGETS, {
      'sub/x.ts': '',
      'AGENTS.md': own('by hand'),
      'rules/always.md': own('always'),
      'rules/scoped.md': withHeader('globs: "*.ts"', own('scoped')),
      'rules/folder.md': withHeader('dir: sub', own('folder')),
      'rules/inline.md': withHeader('activation: manual\nfallback: inline', own('inline')),
      'rules/off.md': withHeader('enabled: false', own('off')),
      ...Object.fromEntries(
        Object.keys(PROGRAMS).map((id) => [`rules/${id}.md`, withHeader(`targets: [${id}]`, own(id))]),
      ),
    }).synced(),
  'one paragraph pasted into every file': () =>
    Folder.with({
      ...each(
        [...JOINED, ...RULES, '.claude/CLAUDE.md', 'CLAUDE.local.md', 'sub/AGENTS.md'],
        (path) => `${own(path)}\n${SHARED}`,
      ),
      '.claude/rules/scoped.md': withHeader('paths: ["**/*.ts"]', own('scoped')),
      '.github/instructions/all.instructions.md': withHeader('applyTo: "**"', SHARED),
    }),
  'links, imports and equal copies': () =>
    Folder.with({
      'AGENTS.md': `${SHARED}\n@docs/more.md\n`,
      'docs/more.md': own('imported'),
      'CLAUDE.md': '@AGENTS.md\n',
      'GEMINI.md': { link: 'AGENTS.md' },
      'QWEN.md': { link: 'AGENTS.md' },
      '.gemini/settings.json': '{ "context": { "fileName": ["AGENTS.md", "GEMINI.md"] } }',
      'opencode.json': '{ "instructions": ["docs/*.md"] }',
      ...each(['.claude/rules/a.md', '.claude/rules/b.md', '.clinerules/a.md', '.clinerules/b.md'], () =>
        own('equal'),
      ),
    }),
};

const markersIn = (text: string) => text.match(/MARK_[A-Z]+_END/g)?.sort() ?? [];

describe('context predicts what real agents send at start, and how often', () => {
  before(function () {
    this.timeout(0);
    installAgents();
  });

  for (const [title, make] of Object.entries(LAYOUTS)) {
    describe(title, () => {
      let project: Folder;
      before(() => (project = make()));
      for (const id of Object.keys(PROGRAMS)) {
        it(id, async () => {
          const sent = markersIn((await probe(id, project)).atStart);
          assert.notEqual(sent.length, 0);
          assert.deepEqual(markersIn(project.expect(0, `context ${id} --text`)), sent);
        });
      }
    });
  }
});
