import assert from 'node:assert/strict';
import { rootAt } from '../../src/io/root';
import { isEntry, isInPlace, type InPlaceItem } from '../../src/model/item';
import { importFiles } from '../../src/operations/import/import';
import { manage, unmanage } from '../../src/operations/in-place/manage';
import { scan } from '../../src/operations/in-place/scan';
import { share } from '../../src/operations/in-place/share';
import { sync } from '../../src/operations/sync';
import { toggle } from '../../src/operations/toggle';
import { readSource } from '../../src/workspace/read/source';
import { check } from '../../src/workspace/status/status';
import { Dice } from '../support/dice';
import { Folder, TEST_ENV } from '../support/folder';
import { countMarkers, worseOff } from '../support/marker-counts';
import { describeLayout, markersIn, randomLayout } from '../support/random-layout';

// RULEDECK_LAYOUTS=100 tries more layouts, and --grep "layout 57 " then picks one of them.
const LAYOUTS = Number(process.env.RULEDECK_LAYOUTS ?? 8);
const AGENTS = ['claude', 'codex', 'cursor', 'copilot', 'gemini', 'opencode', 'qwen', 'cline'];

type Tree = Record<string, string>;

const rootOf = (project: Folder) => rootAt(project.root);
const outsideSource = (tree: Tree) =>
  Object.fromEntries(Object.entries(tree).filter(([path]) => !path.startsWith('.ruledeck/')));

/** Commits all, and returns what a teammate gets. */
function cloneOf(project: Folder) {
  if (!project.has('.git')) project.git('init', '-q', '--template=');
  project.git('add', '-A');
  project.git('-c', 'maintenance.auto=false', 'commit', '-q', '--allow-empty', '-m', 'change');
  const clone = Folder.with();
  clone.git('clone', '-q', '--template=', project.root, '.');
  return clone;
}

function assertNone(findings: string[], message: string) {
  assert.ok(findings.length === 0, [`${message}:`, ...findings].join('\n  '));
}

/** Unlike `deepEqual` on whole trees, this shows only the paths that differ. */
function assertSameTree(actual: Tree, expected: Tree, message: string) {
  const paths = Object.keys({ ...actual, ...expected }).filter((path) => actual[path] !== expected[path]);
  const changeOf = (path: string) =>
    `${path}: ${JSON.stringify(expected[path])} became ${JSON.stringify(actual[path])}`;
  assertNone(paths.map(changeOf), message);
}

function assertPassesCheck(clone: Folder) {
  const { passed, drift, problems } = check(rootOf(clone));
  const causes = [
    ...drift.map(({ path, state }) => `${path} is ${state}`),
    ...problems.filter(({ severity }) => severity === 'error').map(({ message }) => message),
  ];
  assert.ok(passed, `check fails in a fresh clone: ${causes.join('; ')}`);
}

async function assertAtRest(project: Folder) {
  const before = project.tree();
  const { written, left } = await sync(rootOf(project));
  assertNone(
    [...written, ...left].map(({ path }) => path),
    'the next sync has work',
  );
  assertSameTree(project.tree(), before, 'the next sync wrote');
}

/** Holds the sixth promise across `change`, for the agents in use and `more`. Returns a fresh clone of the result. */
async function assertHarmless(project: Folder, change: () => Promise<unknown>, more: string[] = []) {
  const firstClone = cloneOf(project);
  const agents = [...scan(rootOf(project)).targets, ...more];
  const [here, there] = [project, firstClone].map((each) => countMarkers(each, agents));
  await change();
  assertNone(worseOff(here, countMarkers(project, agents)), 'an agent is worse off');
  await assertAtRest(project);
  const clone = cloneOf(project);
  assertNone(worseOff(there, countMarkers(clone, agents)), 'an agent is worse off in a clone');
  assertPassesCheck(clone);
  return clone;
}

/** Modes and links stay, and lines keep their order. A line may gain the comma or the line end that the next needs. */
function assertNoLineRemoved(before: Tree, after: Tree) {
  const linesOf = (entry = '') => entry.split(/(?<=^\d+) |,?\r?\n/).filter(Boolean);
  for (const [path, entry] of Object.entries(before)) {
    const rest = linesOf(after[path]);
    for (const line of linesOf(entry)) {
      assert.ok(rest.includes(line), `${path} lost ${JSON.stringify(line)}`);
      rest.splice(0, rest.indexOf(line) + 1);
    }
  }
}

/**
 * Our entries join a person's settings file at the front, and so come back in another order. For a file with both, this
 * leaves the order out. That people's own entries keep theirs shows when `unmanage` gives back the very bytes.
 */
function withoutOrderOfOurs(tree: Tree, before: Tree, original: Tree): Tree {
  const isMixed = (path: string) =>
    path.endsWith('.json') && path in original && before[path] !== original[path];
  const sorted = (entry: string) =>
    entry
      .split(/,?\r?\n/)
      .sort()
      .join('\n');
  return Object.fromEntries(
    Object.entries(tree).map(([path, entry]) => [path, isMixed(path) ? sorted(entry) : entry]),
  );
}

const markersOf = (item: InPlaceItem) =>
  markersIn(isEntry(item) ? JSON.stringify({ ...item, inPlace: undefined }) : item.body);

/** Switches the items in any order, one or several at a time. */
async function switchAll(project: Folder, items: InPlaceItem[], enabled: boolean, dice: Dice) {
  const waiting = dice.shuffled(items.map(({ id }) => id));
  while (waiting.length > 0) {
    const ids = waiting.splice(0, dice.pick([1, 1, 3]));
    const { left } = await toggle(rootOf(project), { ids, enabled, scope: 'team' });
    assertNone(
      left.map(({ path, reason }) => `${path}: ${reason}`),
      `switching ${ids} ${enabled ? 'on' : 'off'} left files behind`,
    );
  }
}

function assertGone(project: Folder, markers: string[], message: string) {
  const arriving = [...countMarkers(project, AGENTS).keys()];
  assertNone(
    arriving.filter((key) => markers.includes(markersIn(key)[0])),
    message,
  );
}

/** `clone` is a fresh clone of `project` as it is now. */
async function assertOffThenOn(project: Folder, clone: Folder, original: Tree, dice: Dice) {
  const all = readSource(rootOf(project)).items.filter(isInPlace);
  const items = dice.some(
    all.filter(({ inPlace }) => !inPlace.owner),
    1,
    4,
  );
  const staying = all.filter((item) => !items.includes(item)).flatMap(markersOf);
  const markers = items.flatMap(markersOf).filter((marker) => !staying.includes(marker));
  const personal = personalMarkers(project, original);
  // A toggle syncs, which in a clone also writes the outputs that git ignores.
  await sync(rootOf(clone));
  const here = project.tree();
  const there = clone.tree();

  await switchAll(project, items, false, dice);
  const what = items.map(({ id }) => id).join(', ');
  assertGone(
    project,
    markers.filter((marker) => !personal.includes(marker)),
    `off, yet still sent: ${what}`,
  );
  await assertAtRest(project);
  const offClone = cloneOf(project);
  assertGone(offClone, markers, `off, yet still sent in a clone: ${what}`);
  assertPassesCheck(offClone);

  for (const [folder, before, where] of [
    [project, here, 'here'],
    [offClone, there, 'in a clone'],
  ] as const) {
    await switchAll(folder, items, true, dice);
    const [now, then] = [folder.tree(), before].map((tree) => withoutOrderOfOurs(tree, here, original));
    assertSameTree(now, then, `off, and on ${where}: ${what}`);
  }
}

/** The markers in people's own files that git ignores. The team's toggle leaves those files alone. */
function personalMarkers(project: Folder, original: Tree) {
  const ignored = project.git('ls-files', '-z', '--others', '--ignored', '--exclude-standard').split('\0');
  return ignored.flatMap((path) => markersIn(original[path] ?? ''));
}

describe('the sixth promise, over random layouts', () => {
  // The operations run git in this process, which must not see the user's own list of ignored files.
  const env = { ...process.env };
  before(() => Object.assign(process.env, { HOME: TEST_ENV.HOME, XDG_CONFIG_HOME: TEST_ENV.HOME }));
  after(() => {
    for (const name of ['HOME', 'XDG_CONFIG_HOME']) {
      if (env[name] === undefined) delete process.env[name];
      else process.env[name] = env[name];
    }
  });

  for (let seed = 1; seed <= LAYOUTS; seed++) {
    describe(`layout ${seed}`, () => {
      let project: Folder;
      beforeEach(() => (project = Folder.with(randomLayout(seed))));
      afterEach(function () {
        if (this.currentTest?.state === 'failed') console.log(describeLayout(randomLayout(seed)));
      });

      it('scan and manage change nothing, and off then on restores every byte', async () => {
        cloneOf(project);
        const original = project.tree();
        scan(rootOf(project));
        assertSameTree(project.tree(), original, 'scan wrote');
        assert.ok(!project.has('.ruledeck'));

        await manage(rootOf(project));
        await sync(rootOf(project));
        assertSameTree(outsideSource(project.tree()), original, 'manage and sync wrote outside the source');
        const clone = cloneOf(project);
        assertPassesCheck(clone);
        await assertOffThenOn(project, clone, original, new Dice(`manage ${seed}`));
      });

      it('share only adds, and toggles and unmanage take it back', async () => {
        const dice = new Dice(`share ${seed}`);
        const choices = {
          with: dice.chance(0.6) ? dice.some(AGENTS, 1, 4) : undefined,
          mode: dice.pick([undefined, undefined, 'link', 'copy'] as const),
        };
        const original = project.tree();
        const shareAll = async () => {
          if (dice.chance(0.5)) await manage(rootOf(project));
          await share(rootOf(project), choices);
        };
        const clone = await assertHarmless(project, shareAll, choices.with);
        assertNoLineRemoved(original, project.tree());

        await assertOffThenOn(project, clone, original, dice);
        await unmanage(rootOf(project));
        assertSameTree(outsideSource(project.tree()), original, 'unmanage');
      });

      it('import and sync leave no agent worse off', async () => {
        await assertHarmless(project, async () => {
          await importFiles(rootOf(project));
          await sync(rootOf(project));
        });
      });
    });
  }
});
