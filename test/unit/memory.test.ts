import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { writeWorkload } from '../../scripts/bench/workload';
import { PROJECT } from '../../scripts/tools/project';
import { readStoredReport, type ReportFile } from '../../src/extension/stored-report';
import { WorkerClient } from '../../src/extension/worker-client';
import { rootAt } from '../../src/io/root';
import { listsOf } from '../../src/model/report-delta';
import { sync } from '../../src/operations/sync';
import { toggle } from '../../src/operations/toggle';
import { inspect } from '../../src/workspace/status/status';
import { Folder, skillFile, withHeader } from '../support/folder';
import { itWith } from '../support/platform';
import { needsOf, sameSizeAndTime } from '../support/quiet-edits';
import { SEEDED } from '../support/seeded';

describe("what the editor's worker remembers never changes a result", () => {
  const engine = new WorkerClient(path.join(PROJECT, 'dist/worker.js'));
  after(() => engine.dispose());

  const afresh = (root: string) => JSON.stringify({ status: 'ready', report: inspect(rootAt(root)) });
  const cacheReportOf = async (root: string) => {
    const place = { root, file: Folder.with().path('storage/stored'), build: 'this' };
    await engine.call('cacheReport', root, place);
    return place;
  };
  const readStored = ({ root, ...file }) => readStoredReport(root, file as ReportFile);
  const CHANGES: Record<string, (project: Folder) => unknown> = {
    'an edit of a rule with the same size and time': sameSizeAndTime('.ruledeck/rules/a.md'),
    'the same of an output': sameSizeAndTime('.claude/rules/b.md'),
    'the same of a side file': sameSizeAndTime('.ruledeck/skills/s/a.txt'),
    'a new mode': (project) => fs.chmodSync(project.path('.ruledeck/skills/s/a.txt'), 0o755),
    'a new file': (project) =>
      project.write({ '.ruledeck/rules/c.md': 'C', '.claude/rules/mine.md': 'Mine' }),
    'a file added to a generated skill': (project) => project.write({ '.claude/skills/s/mine.txt': 'Mine' }),
    'a removed output': (project) => project.remove('.claude/rules/b.md'),
    'a new kind': (project) => project.write({ '.ruledeck/ignore': '.env\n' }),
    'a personal toggle': (project) =>
      project.write({ '.ruledeck/local.yaml': 'enabled: { rules/b: false }\n' }),
    'a folder that became a link': (project) => {
      fs.renameSync(project.path('.claude/rules'), project.path('elsewhere'));
      project.write({ '.claude/rules': { link: '../elsewhere' } });
    },
    'another agent': (project) => project.edit('.ruledeck/config.yaml', 'codex', 'codex, copilot'),
    "an import in someone's own file": (project) => project.write({ 'CLAUDE.md': '@AGENTS.md\n' }),
  };
  const SOURCE = {
    'rules/a.md': 'ONE\n',
    'rules/b.md': withHeader('globs: "*.ts"', 'ONE'),
    'skills/s/SKILL.md': skillFile('s'),
    'skills/s/a.txt': 'ONE',
  };
  let projects: Folder[];
  before(async () => {
    projects = Object.keys(CHANGES).map(() => Folder.project(['claude', 'codex'], SOURCE).synced());
    // Younger files are never remembered.
    await sleep(3000);
  });

  for (const [index, [title, change]] of Object.entries(CHANGES).entries()) {
    itWith(needsOf(title), title, async () => {
      const { root } = projects[index];
      const before = await engine.stateOf(root);
      const stored = await cacheReportOf(root);
      assert.equal(JSON.stringify(await readStored(stored)), afresh(root));
      change(projects[index]);
      assert.equal(await readStored(stored), undefined);
      const after = await engine.stateOf(root, before);
      assert.notDeepEqual(after, before);
      assert.equal(JSON.stringify(after), afresh(root));
      await engine.call('toggle', root, { ids: ['rules/a'], enabled: false, scope: 'local' });
      assert.equal(JSON.stringify(await engine.stateOf(root, after, { isAfterWrite: true })), afresh(root));
    });
  }

  it('a report of many parts arrives whole, and after a toggle only its changed rows are new', async () => {
    const { root } = Folder.with();
    writeWorkload(root, 'ruledeck', 600);
    await engine.call('sync', root);
    const before = await engine.stateOf(root);
    await engine.call('toggle', root, { ids: ['rules/rule-00301'], enabled: false, scope: 'team' });
    const after = await engine.stateOf(root, before);
    assert.equal(JSON.stringify(after), afresh(root));
    assert.deepEqual(
      listsOf(after)
        .items.filter((item) => !listsOf(before).items.includes(item))
        .map(({ id }) => id),
      ['rules/rule-00301'],
    );
  });

  it('a stored report counts only whole, for its own folder and build, and without links in the source', async () => {
    const project = Folder.project(['claude'], SOURCE).synced();
    await sleep(50);
    const stored = await cacheReportOf(project.root);
    const text = fs.readFileSync(stored.file, 'utf8');
    assert.equal(await readStored({ ...stored, build: 'another' }), undefined);
    assert.equal(await readStored({ ...stored, root: `${stored.root}/.` }), undefined);
    for (const damaged of [
      '',
      text.slice(0, -1),
      text.replace('"synced"', '"edited"'),
      text.replace(/.*"paths".*\n/, ''),
    ]) {
      fs.writeFileSync(stored.file, damaged);
      assert.equal(await readStored(stored), undefined);
    }
    fs.writeFileSync(stored.file, text);
    assert.ok(await readStored(stored));

    project.write({ 'real.md': 'Linked', '.ruledeck/rules/link.md': { link: '../../real.md' } });
    await sleep(50);
    assert.equal(fs.existsSync((await cacheReportOf(project.root)).file), false);
  });

  it('nor does any run of edits, toggles and syncs, beside a twin that remembers nothing', async function () {
    this.timeout(0);
    const PATHS = [
      ...[
        'rules/a.md',
        'rules/b.md',
        'rules/deep/c.md',
        'skills/s/a.txt',
        'commands/s.md',
        'packs/p/rules/a.md',
      ].map((name) => `.ruledeck/${name}`),
      ...[
        '.claude/rules/b.md',
        '.claude/skills/s/a.txt',
        '.agents/skills/s/SKILL.md',
        'CLAUDE.md',
        'real.md',
      ],
    ];
    const TEXTS = [
      ...['ONE\n', 'TWO\n', '@AGENTS.md\n', '---\nglobs: [\n'],
      ...['globs: "*.ts"', 'tags: [x]', 'targets: [codex]', 'drifted: d', 'dir: src'].map((key) =>
        withHeader(key, 'ONE'),
      ),
    ];
    const CONFIGS = [
      '',
      'mode: symlink',
      'outputs: ignored',
      'fallback: inline',
      'profile: x\nprofiles: { x: ["tag:x"] }',
    ];
    const GONE = [
      '.ruledeck/lock',
      '.ruledeck/skills',
      '.ruledeck/rules/deep',
      '.claude',
      '.claude/skills/s',
      'AGENTS.md',
    ];
    const oneOf = fc.constantFrom;
    const edit = fc.oneof(
      fc.tuple(oneOf(...PATHS), oneOf(...TEXTS)).map(([name, text]) => ({ write: { [name]: text } })),
      oneOf(...PATHS, ...GONE).map((name) => ({ remove: name })),
      fc
        .tuple(oneOf('claude, codex', 'claude, cursor, gemini'), oneOf(...CONFIGS))
        .map(([targets, more]) => ({
          write: { '.ruledeck/config.yaml': `version: 1\ntargets: [${targets}]\n${more}\n` },
        })),
      fc.constant({ write: { '.ruledeck/rules/link.md': { link: '../../real.md' } } }),
    );
    const ids = oneOf('rules/a', 'rules/b', 'rules/', 'skills/s', 'p:rules/a').map((id) => [id]);
    const operation = fc.oneof(
      fc.record({ ids, enabled: fc.boolean(), scope: oneOf('team' as const, 'local' as const) }),
      fc.record({ force: fc.boolean() }),
      fc.constant(undefined),
    );
    const endOf = (work: Promise<unknown>) => work.then(JSON.stringify, ({ message }) => message);

    const steps = fc.array(fc.tuple(fc.array(edit, { maxLength: 2 }), operation), {
      minLength: 6,
      maxLength: 14,
    });
    const property = fc.asyncProperty(steps, async (all) => {
      const [project, twin] = [0, 1].map(() => Folder.project(['claude', 'codex'], SOURCE));
      let state = await engine.stateOf(project.root);
      for (const [edits, todo] of [[[], { force: false }] as const, ...all]) {
        for (const each of edits) {
          for (const folder of [project, twin]) {
            if ('write' in each) folder.write(each.write);
            else folder.remove(each.remove);
          }
        }
        if (todo) {
          assert.equal(
            await endOf(
              'ids' in todo
                ? engine.call('toggle', project.root, todo)
                : engine.call('sync', project.root, todo),
            ),
            await endOf('ids' in todo ? toggle(rootAt(twin.root), todo) : sync(rootAt(twin.root), todo)),
          );
        }
        state = await engine.stateOf(project.root, state, { isAfterWrite: todo !== undefined });
        assert.deepEqual(project.tree(), twin.tree());
        if (listsOf(state).items.length > 0) assert.equal(JSON.stringify(state), afresh(project.root));
      }
    });
    await fc.assert(property, { ...SEEDED, numRuns: Math.ceil(SEEDED.numRuns / 10) });
  });

  const SYNCS: Record<string, (project: Folder) => unknown> = {
    'a link in the source to an output': (project) =>
      project.write({ '.ruledeck/rules/l.md': { link: '../../AGENTS.md' } }),
    'a linked folder of outputs': (project) =>
      project.write({ '.ruledeck/commands': { link: '../.claude/rules' }, '.claude/rules/.keep': '' }),
    'an encoding that no longer shows': (project) => {
      project.write({ '.ruledeck/rules/a.md': 'café\n' }).synced();
      project.write({
        'AGENTS.md': Buffer.from(project.read('AGENTS.md'), 'latin1'),
        '.ruledeck/rules/a.md': 'cafe\n',
      });
    },
  };
  for (const [title, prepare] of Object.entries(SYNCS)) {
    it(`the report after a sync is right with ${title}`, async () => {
      const project = Folder.project(['claude', 'codex'], SOURCE);
      prepare(project);
      await engine.call('sync', project.root);
      const state = await engine.stateOf(project.root, undefined, { isAfterWrite: true });
      assert.equal(JSON.stringify(state), afresh(project.root));
    });
  }

  it('lint follows the project and unsaved text', async () => {
    const scripts = (name: string) => JSON.stringify({ scripts: { [name]: 'x' } });
    const project = Folder.project(['claude'], {
      'package.json': scripts('build'),
      'src/a.ts': '',
      'rules/a.md': 'Run `npm run build` after a change of [this](src/a.ts).\n',
    });
    const codes = async (unsaved = {}) =>
      (await engine.call('lint', project.root, { unsaved })).map(({ code }) => code);
    assert.deepEqual(await codes(), []);
    project.write({ 'package.json': scripts('compile') });
    assert.deepEqual(await codes(), ['missing-script']);
    assert.deepEqual(await codes({ '.ruledeck/rules/a.md': 'Run `npm run compile`.\n' }), []);
    project.remove('src/a.ts');
    assert.deepEqual(await codes(), ['missing-script', 'broken-link']);
  });

  it('nor does rubbish in every file of .local/', () => {
    const [project, twin] = [0, 1].map(() =>
      Folder.project(['claude', 'codex'], SOURCE).synced().edit('.ruledeck/rules/a.md', 'ONE', 'TWO'),
    );
    const files = [
      ...Object.keys(project.tree('.ruledeck/.local')).filter((name) => !name.endsWith('/')),
      '.ruledeck/.local/intent',
    ];
    project.write(Object.fromEntries(files.map((name) => [name, 'rub\tbish\0\n'])));
    assert.deepEqual(project.synced().tree(), twin.synced().tree());
  });
});
