import assert from 'node:assert/strict';
import { spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import { basename } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { writeWorkload } from '../../scripts/bench/workload';
import { CLI } from '../../scripts/tools/project';
import { asFailure } from '../../src/io/disk-errors';
import { rootAt } from '../../src/io/root';
import { Failure } from '../../src/model/problem';
import { adopt } from '../../src/operations/adopt/adopt';
import { importFiles } from '../../src/operations/import/import';
import { sync } from '../../src/operations/sync';
import { undo } from '../../src/operations/undo';
import { inspect } from '../../src/workspace/status/status';
import { Folder, TEST_ENV, skillFile, withHeader } from '../support/folder';
import { itWith } from '../support/platform';

const WRITES = [
  'writeFileSync',
  'appendFileSync',
  'renameSync',
  'rmSync',
  'rmdirSync',
  'mkdirSync',
  'chmodSync',
  'symlinkSync',
];
const READS = ['lstatSync', 'statSync', 'readdirSync', 'openSync', 'readFileSync'];

type Fault = (name: string, args: unknown[]) => string | undefined;

/** Runs `work` on the real disk. A call for which `fault` gives a code fails with it, and a write does so halfway. */
async function withFaults(root: string, fault: Fault, work: () => Promise<unknown>) {
  const real = { ...fs };
  let isInside = false;
  for (const name of [...WRITES, ...READS]) {
    fs[name] = (...args: [string, Buffer]) => {
      if (isInside || !String(args[0]).startsWith(root)) return real[name](...args);
      isInside = true;
      try {
        const code = fault(name, args);
        if (!code) return real[name](...args);
        if (code !== 'DEAD' && /FileSync/.test(name) && WRITES.includes(name)) {
          real[name](args[0], args[1].slice(0, args[1].length >> 1));
        }
        throw Object.assign(new Error(code), {
          code: code === 'DEAD' ? 'EIO' : code,
          syscall: name,
          path: args[0],
        });
      } finally {
        isInside = false;
      }
    };
  }
  try {
    return await work();
  } catch (error) {
    assert.ok(asFailure(error) instanceof Failure, (error as Error).stack);
    return asFailure(error);
  } finally {
    for (const name of [...WRITES, ...READS]) fs[name] = real[name];
  }
}

function copyOf(folder: Folder) {
  const copy = Folder.with();
  fs.cpSync(folder.root, copy.root, { recursive: true });
  return copy;
}

const DEAD_PID = spawnSync(process.execPath, ['-e', '0']).pid;
/** The run that "died" was this very process, which is still alive. */
function handTicketsToTheDead(project: Folder) {
  const folder = project.path('.ruledeck/.local/turn');
  for (const name of fs.existsSync(folder) ? fs.readdirSync(folder) : []) {
    fs.renameSync(`${folder}/${name}`, `${folder}/${name.replace(/^\d+/, String(DEAD_PID))}`);
  }
}

const filesOf = (project: Folder) =>
  Object.entries(project.tree()).filter(([name]) => !/\/$|\.ruledeck-tmp$/.test(name));
/** After one failure the rest goes on, so the lock and a block may hold some of the changes. Each still ends properly. */
const isInBetween = ([name, text]: [string, string]) =>
  (name === '.ruledeck/lock' ? /\t\S+\n$/ : /<!-- ruledeck:end -->\n$/).test(text);
const junkIn = (project: Folder) =>
  fs
    .readdirSync(project.root, { recursive: true })
    .filter((name) => /\.ruledeck-tmp$|turn[\\/].|intent$/.test(String(name)));
const falseEdits = (project: Folder) =>
  inspect(rootAt(project.root)).files.filter(({ state }) => state === 'edited' || state === 'conflict');

const SOURCE = {
  'AGENTS.md': 'By hand.\n',
  '.mcp.json': '{ "mcpServers": {} }\n',
  'rules/a.md': '- one\n- two\n',
  'rules/b.md': withHeader('globs: "*.ts"', 'B.'),
  'skills/old/SKILL.md': skillFile('old'),
};
const synced = () => Folder.project(['claude', 'codex'], SOURCE).synced();
const changed = () =>
  synced().remove('.ruledeck/skills').write({
    '.ruledeck/rules/a.md': 'New.\n',
    '.ruledeck/commands/c.md': 'C.\n',
    '.ruledeck/mcp.yaml': 'servers: { s: { command: s } }',
  });

/** `finish` is what a person would run next. */
const OPERATIONS = {
  sync: {
    start: changed,
    run: (root: string) => sync(rootAt(root)),
    finish: (root: string) => sync(rootAt(root)),
  },
  import: {
    start: () =>
      Folder.with({
        'CLAUDE.md': 'Mine.\n',
        '.claude/skills/s/SKILL.md': skillFile('s'),
        '.claude/skills/s/a.txt': 'A',
        '.mcp.json': '{ "mcpServers": { "s": { "command": "s" } } }',
      }),
    run: (root: string) => importFiles(rootAt(root)),
    finish: (root: string) => importFiles(rootAt(root)).then(() => sync(rootAt(root))),
  },
  adopt: {
    start: () =>
      synced()
        .edit('AGENTS.md', '- one', '- EDIT')
        .edit('AGENTS.md', '<!-- ruledeck:end', 'Loose text.\n\n$&'),
    run: (root: string) => adopt(rootAt(root)),
    finish: (root: string) => adopt(rootAt(root)).then(() => sync(rootAt(root))),
  },
  undo: {
    start: () => changed().synced(),
    run: (root: string) => undo(rootAt(root)),
    finish: (root: string) => undo(rootAt(root)),
  },
};

describe('a fault at every step of the disk', () => {
  for (const [name, { start, run, finish }] of Object.entries(OPERATIONS)) {
    for (const kind of ['fails once', 'is the last thing that the process does']) {
      it(`${name}: the step ${kind}`, async function () {
        this.timeout(0);
        const original = start();
        const done = copyOf(original);
        await run(done.root);
        const whole = new Set([...filesOf(original), ...filesOf(done)].map(String));
        if (name !== 'undo') await finish(done.root);
        const counted = kind === 'fails once' ? [...WRITES, ...READS] : WRITES;

        for (let step = 1, wasReached = true; wasReached; step++) {
          const project = copyOf(original);
          let calls = 0;
          let at = '';
          const seen = new Set<string>();
          const fault: Fault = (call, [path]) => {
            if (at && kind !== 'fails once') return 'DEAD';
            // Import looks at the same paths in each of its trials, which makes thousands of steps.
            if (name === 'import' && READS.includes(call) && seen.has(`${call} ${path}`)) return undefined;
            seen.add(`${call} ${path}`);
            if (!counted.includes(call) || ++calls !== step) return undefined;
            at = `step ${step}, ${call} ${path}`;
            return WRITES.includes(call) && call !== 'rmdirSync' ? 'ENOSPC' : 'EIO';
          };
          await withFaults(project.root, fault, () => run(project.root));
          wasReached = at !== '';
          assert.ok(wasReached || step > 10);
          handTicketsToTheDead(project);
          const torn = filesOf(project).filter((file) => !whole.has(String(file)) && !isInBetween(file));
          assert.deepEqual(torn, [], at);
          const isUndone = name === 'undo' && !project.has('.ruledeck/.local/history/00000002.json');
          if (!isUndone) await finish(project.root);
          assert.deepEqual(project.tree(), done.tree(), at);
          if (!isUndone) assert.deepEqual(junkIn(project), [], at);
          project.remove('');
        }
      });
    }
  }

  it('what a dead sync wrote is no edit, also when the source has changed again since', async () => {
    const project = changed();
    let isDead = false;
    await withFaults(
      project.root,
      (call, args) => {
        isDead ||= call === 'renameSync' && basename(String(args[1])) === 'lock';
        return isDead ? 'DEAD' : undefined;
      },
      () => sync(rootAt(project.root)),
    );
    handTicketsToTheDead(project);
    assert.match(project.read('AGENTS.md'), /New\./);
    project
      .remove('.ruledeck/commands')
      .remove('.ruledeck/mcp.yaml')
      .write({ '.ruledeck/rules/a.md': 'Newer.\n' });
    assert.deepEqual(falseEdits(project), []);
    project.synced().expect(0, 'undo');
    assert.deepEqual(falseEdits(project), []);
    project.synced().expect(0, 'clean');
    assert.deepEqual(
      [project.outputs(), project.read('.mcp.json'), junkIn(project)],
      [['.mcp.json', 'AGENTS.md'], SOURCE['.mcp.json'], []],
    );
  });
});

describe('a disk that refuses', () => {
  const onAgentsMd =
    (code: string, times: number): Fault =>
    (call, args) =>
      call === 'renameSync' && String(args[1]).endsWith('AGENTS.md') && times-- > 0 ? code : undefined;

  it('a file that is busy for a moment is waited for', async () => {
    const project = changed();
    await withFaults(project.root, onAgentsMd('EPERM', 2), () => sync(rootAt(project.root)));
    project.expect(0, 'check');
  });

  for (const [code, words] of Object.entries({
    EBUSY: /Another program has it open/,
    ENOSPC: /disk is full/,
  })) {
    it(`${code} is named with its file, and the other files are written`, async () => {
      const project = changed();
      const before = project.read('AGENTS.md');
      const { problems } = (await withFaults(project.root, onAgentsMd(code, Infinity), () =>
        sync(rootAt(project.root)),
      )) as Awaited<ReturnType<typeof sync>>;
      assert.match(
        problems.find(({ file, severity }) => file === 'AGENTS.md' && severity === 'error')!.message,
        words,
      );
      assert.deepEqual(
        [project.read('AGENTS.md'), project.outputsWith('New.'), falseEdits(project), junkIn(project)],
        [before, ['.claude/CLAUDE.md'], [], []],
      );
    });
  }

  itWith('file modes', 'a read-only file is left alone', () => {
    const project = changed();
    fs.chmodSync(project.path('AGENTS.md'), 0o444);
    assert.match(project.expect(1, 'sync'), /AGENTS\.md:1: Not written\. It is read-only/);
    fs.chmodSync(project.path('AGENTS.md'), 0o644);
    project.synced().expect(0, 'check');
  });

  itWith('file modes', 'a copy that is read-only because its source is follows that source', () => {
    const side = '.ruledeck/skills/old/inner/SKILL.md';
    const project = synced()
      .write({ [side]: { text: 'One.', mode: 0o444 } })
      .synced();
    assert.equal(
      project
        .remove(side)
        .write({ [side]: { text: 'Two.', mode: 0o444 } })
        .synced()
        .outputsWith('Two.').length,
      2,
    );
    project.expect(0, 'clean');
  });

  it('link loops are named, in the source and in place of an output', () => {
    const project = synced().write({
      '.ruledeck/rules/x.md': { link: 'y.md' },
      '.ruledeck/rules/y.md': { link: 'x.md' },
      '.claude/rules/b.md': { link: 'b.md' },
    });
    assert.match(project.expect(1, 'sync'), /b\.md is a link to b\.md.*x\.md:1: Its links form a loop/s);
  });
});

describe('a branch switch in the middle of a sync', () => {
  it('loses nothing of either branch, and the next sync sees no edit', async () => {
    const original = synced().commit();
    original.git('checkout', '-qb', 'other');
    original
      .write({ '.ruledeck/rules/b.md': 'Other.\n' })
      .edit('AGENTS.md', 'By hand', 'Other hand')
      .synced()
      .commit()
      .git('checkout', '-q', 'main');
    for (let step = 1; step <= 5; step++) {
      const project = copyOf(original).write({
        '.ruledeck/rules/c.md': withHeader('globs: "*.c"', 'Untracked.'),
      });
      let renames = 0;
      const switchBranch: Fault = (call) => {
        if (call === 'lstatSync' && renames === step && renames++) project.git('checkout', '-qf', 'other');
        if (call === 'renameSync') renames++;
        return undefined;
      };
      await withFaults(project.root, switchBranch, () => sync(rootAt(project.root)));
      assert.equal(project.git('branch', '--show-current'), 'other\n');
      project.synced().expect(0, 'check');
      assert.match(project.read('AGENTS.md'), /^Other hand.*Other\..*rules\/c/s);
    }
  });
});

describe('the real process, killed at random moments', () => {
  it('leaves whole files, and the next sync finishes', async () => {
    const original = Folder.with({ 'AGENTS.md': 'By hand.\n' });
    writeWorkload(original.root, 'ruledeck', 200);
    const done = copyOf(original).synced();
    const whole = new Set([...filesOf(original), ...filesOf(done)].map(String));
    let cutShort = 0;
    for (const delay of fc.sample(fc.nat(40), { seed: 7, numRuns: 8 })) {
      const project = copyOf(original);
      const child = spawn(process.execPath, [CLI, 'sync'], {
        cwd: project.root,
        env: TEST_ENV,
        stdio: 'ignore',
      });
      const ended = once(child, 'exit');
      while (!project.has('.ruledeck/.local/history') && child.exitCode === null) await sleep(1);
      await sleep(delay);
      child.kill('SIGKILL');
      await ended;
      cutShort += Number(!project.has('.ruledeck/lock'));
      assert.deepEqual(
        filesOf(project).filter((file) => !whole.has(String(file))),
        [],
      );
      assert.deepEqual([project.synced().tree(), junkIn(project)], [done.tree(), []]);
    }
    assert.notEqual(cutShort, 0);
  });
});
