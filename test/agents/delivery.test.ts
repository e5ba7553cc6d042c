import assert from 'node:assert/strict';
import { installAgents } from '../../scripts/tools/install-agents';
import { TARGETS } from '../../src/targets/registry';
import { ALL_TARGETS, Folder, occurrences, withHeader } from '../support/folder';
import { probe } from './probe';
import { PROGRAMS } from './programs';

const AGENTS = Object.keys(PROGRAMS);
const recordOf = (id: string) => TARGETS.find((target) => target.id === id)!;

const skill = (name: string, more = '') => ({
  [`skills/${name}/SKILL.md`]: withHeader(`description: ABOUT_${name}: with a colon${more}`, 'SKILL_BODY'),
});

const SOURCE = {
  'sub/x.ts': 'export const x = 1;\n',
  'rules/always.md': 'ALWAYS_TEXT\n',
  'rules/scoped.md': withHeader('globs: *.ts,*.{tsx,mts}', 'SCOPED_TEXT'),
  'rules/decided.md': withHeader('activation: auto\ndescription: DECIDED_TRIGGER', 'DECIDED_TEXT'),
  'rules/asked.md': withHeader('activation: manual', 'ASKED_TEXT'),
  'rules/off.md': withHeader('enabled: false', 'OFF_TEXT'),
  ...skill('zebra-skill'),
  ...skill('switched-off-skill', '\nenabled: false'),
  ...skill('by-hand-skill', '\nactivation: manual'),
};
const ONE_RULE_EACH = Object.fromEntries(
  AGENTS.map((id) => [`rules/only-${id}.md`, withHeader(`targets: [${id}]`, `ONLY_${id}_TEXT`)]),
);
const TOUCH_SCOPED_FILE = {
  read: 'sub/x.ts',
  follow: { unlessSeen: 'SCOPED_TEXT', line: 'files that match `\\*\\.ts`.*?, read `(.*?)`' },
};

/** Codex and Cline show names without descriptions. A name in a path, as in Gemini's folder tree, is no offer. */
function timesListed(sent: string, name: string) {
  return occurrences(sent, `ABOUT_${name}`) || occurrences(sent.replaceAll(`${name}/`, ''), name);
}

function deliversOnce(ask: () => ReturnType<typeof probe>) {
  const sent = { atStart: '', atEnd: '' };
  before(async () => Object.assign(sent, await ask()));

  it('gets the always-on rule once', () => {
    assert.deepEqual(
      [occurrences(sent.atStart, 'ALWAYS_TEXT'), occurrences(sent.atEnd, 'ALWAYS_TEXT')],
      [1, 1],
    );
  });
  it('gets the scoped rule not at start, and once on demand', () => {
    assert.deepEqual(
      [occurrences(sent.atStart, 'SCOPED_TEXT'), occurrences(sent.atEnd, 'SCOPED_TEXT')],
      [0, 1],
    );
  });
  it('is offered the skill once', () => assert.equal(timesListed(sent.atStart, 'zebra-skill'), 1));
  it('is told once of the auto and manual rules, without their text', () => {
    const counts = ['DECIDED_TRIGGER', 'rules/asked.md', 'DECIDED_TEXT', 'ASKED_TEXT'].map((text) =>
      occurrences(sent.atEnd, text),
    );
    assert.deepEqual(counts, [1, 1, 0, 0]);
  });
  it('gets nothing that is disabled', () => {
    assert.deepEqual(
      [sent.atEnd.match(/OFF_TEXT|rules\/off/), timesListed(sent.atEnd, 'switched-off-skill')],
      [null, 0],
    );
  });
  return sent;
}

describe('real agents', () => {
  before(function () {
    this.timeout(0);
    installAgents();
  });

  describe('with every target on', () => {
    let project: Folder;
    before(() => (project = Folder.project(ALL_TARGETS, { ...SOURCE, ...ONE_RULE_EACH }).synced()));

    for (const id of AGENTS) {
      describe(id, () => {
        const sent = deliversOnce(() => probe(id, project, TOUCH_SCOPED_FILE));
        const isNamedIn = (code: string, file: string) =>
          project
            .problems(code)
            .some((problem) => problem.file.endsWith(file) && problem.message.includes(recordOf(id).name));

        it("gets its own rule once, and another agent's exactly where a leak is reported", () => {
          const seen = AGENTS.map((owner) => occurrences(sent.atEnd, `ONLY_${owner}_TEXT`));
          assert.deepEqual(
            seen,
            AGENTS.map((owner) => Number(owner === id || isNamedIn('leak', `only-${owner}.md`))),
          );
        });
        it('is offered the manual-only skill exactly where that is reported', () => {
          assert.equal(
            timesListed(sent.atStart, 'by-hand-skill'),
            Number(isNamedIn('not-expressible', 'by-hand-skill/SKILL.md')),
          );
        });
      });
    }

    describe('claude, started in a subfolder', () =>
      void deliversOnce(() => probe('claude', project, { ...TOUCH_SCOPED_FILE, cwd: 'sub' })));
  });

  describe('with one target alone', () => {
    for (const id of AGENTS) {
      describe(
        id,
        () => void deliversOnce(() => probe(id, Folder.project([id], SOURCE).synced(), TOUCH_SCOPED_FILE)),
      );
    }
  });

  describe('a rule for one folder', () => {
    const files = { 'sub/x.ts': 'export {};\n', 'rules/folder.md': withHeader('dir: sub', 'FOLDER_TEXT') };
    const touchFolder = {
      read: 'sub/x.ts',
      follow: { unlessSeen: 'FOLDER_TEXT', line: 'files in `sub/`, read `(.*?)`' },
    };
    for (const id of AGENTS) {
      for (const targets of [
        ALL_TARGETS,
        ALL_TARGETS.filter((other) => other !== (id === 'claude' ? 'copilot' : 'claude')),
      ]) {
        it(`reaches ${id} once, when work gets there, among ${targets.length} targets`, async () => {
          const { atStart, atEnd } = await probe(id, Folder.project(targets, files).synced(), touchFolder);
          assert.deepEqual([occurrences(atStart, 'FOLDER_TEXT'), occurrences(atEnd, 'FOLDER_TEXT')], [0, 1]);
        });
      }
    }
  });

  describe("beside people's own set-up", () => {
    const setUps = {
      'CLAUDE.md linked to AGENTS.md': {
        'CLAUDE.md': { link: 'AGENTS.md' },
        'GEMINI.md': { link: 'AGENTS.md' },
      },
      'pointer files': { 'CLAUDE.md': '@AGENTS.md\n', 'GEMINI.md': '@./AGENTS.md\n' },
    };
    for (const [title, files] of Object.entries(setUps)) {
      for (const id of ['claude', 'gemini', 'copilot']) {
        it(`${title}: ${id} gets a rule twice only where that is reported`, async () => {
          const project = Folder.project(ALL_TARGETS, {
            ...files,
            'AGENTS.md': '# Ours\n',
            'rules/a.md': 'ALWAYS_TEXT\n',
          }).synced();
          const isReported = project
            .problems('twice')
            .some(({ message }) => message.includes(recordOf(id).name));
          assert.equal(occurrences((await probe(id, project)).atStart, 'ALWAYS_TEXT'), isReported ? 2 : 1);
        });
      }
    }

    it("claude does not fall back to an AGENTS.md that holds only codex's rule", async () => {
      const project = Folder.project(['claude', 'codex'], {
        'rules/a.md': withHeader('targets: [codex]', 'CODEX_TEXT'),
      }).synced();
      assert.doesNotMatch((await probe('claude', project)).atStart, /CODEX_TEXT/);
    });

    it('claude expands an import that starts at the project root', async () => {
      const project = Folder.project(['claude'], {
        'rules/a.md': 'See @docs/more.md first.\n',
        'docs/more.md': 'IMPORTED_TEXT\n',
      }).synced();
      assert.equal(occurrences((await probe('claude', project)).atStart, 'IMPORTED_TEXT'), 1);
    });

    it('codex cuts the text exactly when we warn that it will', async () => {
      for (const [size, isCut] of [
        [31, false],
        [33, true],
      ] as const) {
        const project = Folder.project(['codex'], {
          'rules/a.md': `${'word'.repeat(256 * size)} LAST_WORD\n`,
        }).synced();
        const { atStart } = await probe('codex', project);
        assert.deepEqual(
          [project.problems('over-limit').length > 0, !atStart.includes('LAST_WORD')],
          [isCut, isCut],
        );
      }
    });
  });
});
