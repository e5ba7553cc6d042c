import assert from 'node:assert/strict';
import { installAgents } from '../../scripts/tools/install-agents';
import { Folder, withHeader } from '../support/folder';
import { probe } from './probe';
import { PROGRAMS } from './programs';

const line = (name: string) => `Keep MARK_${name}_END in mind.\n`;
const markersIn = (text = '') => text.match(/(?<=MARK_)[A-Z]+(?=_END)/g)?.sort() ?? [];

/** Each of the eight agents is in use, and each package is set up in another way. */
const MONOREPO = {
  'package.json': '{ "private": true, "workspaces": ["packages/*"] }\n',
  'AGENTS.md': `# Lantern\n\n${line('ROOT')}\n<!-- BEGIN:kit-rules -->\n${line('BLOCK')}<!-- END:kit-rules -->\n`,
  'CLAUDE.md': { link: 'AGENTS.md' },
  '.gemini/settings.json': '{\n  "context": { "fileName": ["AGENTS.md", "GEMINI.md"] }\n}\n',
  '.github/copilot-instructions.md': line('REVIEW'),
  '.claude/rules/handlers.md': withHeader('paths: ["packages/api/**/*.ts"]', line('SCOPED')),
  '.cursor/rules/commits.mdc': withHeader('alwaysApply: true', line('COMMITS')),
  '.qwen/rules/logging.md': line('LOGGING'),
  '.clinerules/errors.md': line('ERRORS'),
  '.continue/rules/naming.md': line('NAMING'),
  'opencode.json': '{\n  "instructions": ["docs/releases.md"]\n}\n',
  'docs/releases.md': line('RELEASES'),
  '.claude/skills/tag-lantern/SKILL.md': withHeader(
    'name: tag-lantern\ndescription: Tags a release',
    'Tag it.',
  ),

  'packages/api/package.json': '{}\n',
  'packages/api/main.ts': 'export const api = 1;\n',
  'packages/api/AGENTS.md': line('API'),
  'packages/api/CLAUDE.md': { link: 'AGENTS.md' },

  'packages/web/package.json': '{}\n',
  'packages/web/main.ts': 'export const web = 1;\n',
  'packages/web/AGENTS.md': line('WEB'),

  'packages/cli/package.json': '{}\n',
  'packages/cli/main.ts': 'export const cli = 1;\n',
  'packages/cli/CLAUDE.md': line('CLI'),
};
const PACKAGE = 'packages/api';
const READS = ['api', 'web', 'cli'].map((name) => `packages/${name}/main.ts`);

/** Two runs: one from the root that reads a file of each package, and one that starts in a package. */
async function observe(id: string, project: Folder) {
  const [fromRoot, inPackage] = await Promise.all([
    probe(id, project, { steps: READS.map((read) => ({ read })) }),
    probe(id, project, { cwd: PACKAGE }),
  ]);
  assert.match(fromRoot.atEnd, /export const cli/, `${id} did not read the files`);
  const afterFirstRead = fromRoot.requests.find(({ text }) => text.includes('export const api'));
  return {
    atStart: fromRoot.atStart,
    hasSkill: /tag-lantern(?!\/)/.test(fromRoot.atStart),
    markers: {
      'at the root': markersIn(fromRoot.atStart),
      'started in a package': markersIn(inPackage.atStart),
      'after a read': markersIn(afterFirstRead?.text),
      'after a read in each package': markersIn(fromRoot.atEnd),
    },
  };
}

type Observed = Awaited<ReturnType<typeof observe>>;

function assertNoWorse(before: Observed, after: Observed) {
  // A line counts as had at every moment, so that one which now comes too early shows as well.
  const had = Object.values(before.markers).flat();
  const isNew = (marker: string, index: number, all: string[]) =>
    !had.includes(marker) && all.indexOf(marker) === index;
  const withoutNew = Object.entries(after.markers).map(([moment, all]) => [
    moment,
    all.filter((...each) => !isNew(...each)),
  ]);
  assert.deepEqual(Object.fromEntries(withoutNew), before.markers);
  assert.ok(after.hasSkill || !before.hasSkill, 'the skill is gone');
}

function assertPredicted(id: string, project: Folder, { markers }: Observed) {
  const predicted = (flags: string) => markersIn(project.expect(0, `context ${id} --text${flags}`));
  assert.deepEqual(predicted(''), markers['at the root']);
  assert.deepEqual(predicted(` --cwd ${PACKAGE}`), markers['started in a package']);
}

describe('real agents in a monorepo', () => {
  let original: Folder, imported: Folder, shared: Folder;
  before(function () {
    this.timeout(0);
    installAgents();
    [original, imported, shared] = [0, 1, 2].map(() => Folder.with(MONOREPO).commit());
    imported.expect(0, 'import');
    imported.synced();
    shared.expect(0, 'share --all');
  });

  it('import has moved rules, so that there is something to lose', () => {
    assert.notDeepEqual(Object.values(imported.tree('.ruledeck/rules')).flatMap(markersIn), []);
  });

  for (const id of Object.keys(PROGRAMS)) {
    describe(id, () => {
      let had: Observed;
      before(async () => (had = await observe(id, original)));

      it('gets what context predicts', () => {
        assert.ok(had.markers['at the root'].includes('ROOT'));
        assertPredicted(id, original, had);
        const afterRead = original.expect(0, `context ${id} ${READS[0]} --text`);
        assert.deepEqual(markersIn(afterRead), had.markers['after a read']);
      });

      it('loses and doubles no line through import', async () => {
        const has = await observe(id, imported);
        assertNoWorse(had, has);
        assertPredicted(id, imported, has);
      });

      it('loses and doubles no line through share --all, and gets what was shared', async () => {
        const has = await observe(id, shared);
        assertNoWorse(had, has);
        assertPredicted(id, shared, has);
        // Codex has only AGENTS.md, where the text would reach the others twice. It is told what to read.
        const rule = id === 'codex' ? 'read `.cursor/rules/commits.mdc`' : line('COMMITS').trim();
        assert.ok(has.atStart.includes(rule), "Cursor's rule did not arrive");
        assert.ok(has.hasSkill, "Claude Code's skill did not arrive");
      });
    });
  }
});
