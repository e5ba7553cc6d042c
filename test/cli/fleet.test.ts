import assert from 'node:assert/strict';
import { execFile, spawnSync } from 'node:child_process';
import { parse, stringify } from 'yaml';
import { TOKEN, startMockForge } from '../../scripts/tools/mock-forge';
import { CLI } from '../../scripts/tools/project';
import { gitSignIn } from '../../src/operations/fleet/forges';
import { Folder, TEST_ENV } from '../support/folder';
import { packOrigin, repository } from '../support/repositories';

const BRANCH = 'ruledeck/update';

describe('fleet', () => {
  let forge: Awaited<ReturnType<typeof startMockForge>>;
  let pack: Folder;
  beforeEach(async () => {
    forge = await startMockForge();
    pack = packOrigin();
  });
  afterEach(() => forge.stop());

  const member = () => repository({ 'AGENTS.md': 'OWN TEXT\n' });
  /** The mock answers in this process, so the CLI must not block it. */
  function fleetOf(members: (Folder | object)[], more: object = {}, type: 'github' | 'gitlab' = 'gitlab') {
    const repositories = members.map((each, index) => ({
      project: `acme/r${index}`,
      ...(each instanceof Folder ? { url: each.root } : each),
    }));
    const manifest = {
      forge: { type, api: forge.api[type] },
      targets: ['codex'],
      packs: { acme: { from: pack.root } },
      repositories,
      ...more,
    };
    const folder = Folder.with({ 'fleet.yaml': stringify(manifest), 'tmp/.keep': '' });
    const run = (args: string, token = TOKEN) =>
      new Promise<{ code: number; output: string; states: string[] }>((resolve) => {
        const env = {
          ...TEST_ENV,
          TMPDIR: folder.path('tmp'),
          TEMP: folder.path('tmp'),
          GITHUB_TOKEN: token,
          GITLAB_TOKEN: token,
          OTHER_TOKEN: 'other',
        };
        const words = [CLI, 'fleet', ...args.split(' '), 'fleet.yaml', '--json'];
        execFile(process.execPath, words, { cwd: folder.root, env }, (error, stdout, stderr) => {
          const states = stdout ? JSON.parse(stdout).repositories.map(({ state }) => state) : [];
          resolve({ code: Number(error?.code ?? 0), output: stdout + stderr, states });
        });
      });
    return { folder, run, states: async (args: string) => (await run(args)).states };
  }
  const refs = (folder: Folder) => folder.git('for-each-ref');
  const writes = () => forge.calls.filter((call) => !call.startsWith('GET'));

  for (const type of ['github', 'gitlab'] as const) {
    it(`${type}: one branch and one request, from behind to current`, async () => {
      const repo = member();
      const { folder, states } = fleetOf([repo], {}, type);
      const untouched = refs(repo);
      assert.deepEqual(
        [await states('status'), await states('sync --dry-run'), refs(repo), writes()],
        [['behind'], ['behind'], untouched, []],
      );

      assert.deepEqual(await states('sync'), ['pending']);
      assert.match(repo.git('show', `${BRANCH}:AGENTS.md`), /^OWN TEXT\n.*- three/s);
      const pushed = refs(repo);
      assert.deepEqual(
        [await states('sync'), await states('status'), refs(repo), writes().length],
        [['pending'], ['pending'], pushed, 1],
      );

      forge.requests[0].body += '\nA note by a reviewer.';
      pack.write({ 'rules/new.md': 'NEW\n' }).commit();
      await states('sync');
      assert.deepEqual(
        [forge.requests.length, repo.git('rev-list', '--count', `main..${BRANCH}`)],
        [1, '1\n'],
      );
      assert.match(
        forge.requests[0].body,
        new RegExp(`${pack.git('rev-parse', '--short=10', 'HEAD').trim()}.*by a reviewer`, 's'),
      );

      repo.git('merge', BRANCH);
      assert.deepEqual(await states('sync'), ['current']);
      repo.expect(0, 'check --latest');
      assert.deepEqual(
        Object.keys(folder.tree('tmp')).filter((name) => name.includes('ruledeck-')),
        [],
      );
    });
  }

  it("a repository's own rules, its edits and people's commits on the branch all survive", async () => {
    const repo = Folder.project(['codex'], { 'rules/own.md': 'OWN RULE\n' });
    repo.expect(0, ['pack', 'add', pack.root, '--name', 'acme']);
    repo
      .edit('.ruledeck/packs/acme/rules/style.md', 'one', 'OWN EDIT')
      .synced()
      .edit('AGENTS.md', 'OWN RULE', 'BY HAND')
      .commit();
    const { run } = fleetOf([repo]);
    pack.edit('rules/style.md', 'five', 'SECOND').commit();
    assert.deepEqual(await run('sync').then(({ code, states }) => [code, states]), [1, ['drifted']]);
    repo.git('checkout', '-q', BRANCH);
    repo.write({ 'notes.md': 'REVIEWER\n' }).commit().git('checkout', '-q', 'main');
    for (const word of ['four', 'three']) {
      pack.edit('rules/style.md', word, 'LATER').commit();
      await run('sync');
    }
    assert.equal(repo.git('show', `${BRANCH}:notes.md`), 'REVIEWER\n');
    assert.match(repo.git('show', `${BRANCH}:AGENTS.md`), /OWN EDIT.*LATER.*LATER.*SECOND.*BY HAND/s);
  });

  it('commits directly if so configured, with the profile and the approvals of the manifest', async () => {
    pack.write({ 'mcp.yaml': 'servers:\n  docs: { command: DOCS }\n' }).commit();
    const trial = Folder.project(['codex']);
    trial.expect(0, ['pack', 'add', pack.root, '--name', 'acme']);
    const [{ hash }] = JSON.parse(trial.expect(0, 'pack list --json')).packs[0].unapproved;
    const repo = member();
    const more = {
      deliver: 'commit',
      profile: 'lean',
      profiles: { lean: { disable: ['skills'] } },
      packs: { acme: { from: pack.root, approved: { 'mcp/docs': hash } } },
    };
    const { states } = fleetOf([repo], more);
    assert.deepEqual(
      [await states('sync'), repo.outputs(), forge.calls],
      [['current'], ['.codex/config.toml', 'AGENTS.md'], []],
    );
    const pushed = refs(repo);
    assert.deepEqual([await states('sync'), refs(repo)], [['current'], pushed]);
  });

  it('one failure does not stop the rest, and shows in the exit code', async () => {
    const broken = repository({ '.ruledeck/config.yaml': 'version: 9\n' });
    const { code, states, output } = await fleetOf([{ url: './gone' }, broken, member()]).run(
      'sync --concurrency 2',
    );
    assert.deepEqual([code, states], [1, ['failed', 'failed', 'pending']]);
    assert.match(output, /\[3\/3\]/);
  });

  it('pages through old requests, and does not reopen one that was declined', async () => {
    const repo = member();
    const old = {
      project: 'acme/r0',
      branch: BRANCH,
      base: 'main',
      body: '',
      state: 'merged',
      sha: '',
    } as const;
    forge.requests.push({ ...old, number: 1 }, { ...old, number: 2 });
    const { states } = fleetOf([repo]);
    assert.deepEqual(
      [await states('sync'), await states('sync'), writes().length],
      [['pending'], ['pending'], 1],
    );
    Object.assign(forge.requests[2], { state: 'closed', sha: repo.git('rev-parse', BRANCH).trim() });
    assert.deepEqual([await states('sync'), writes().length], [['behind'], 1]);
  });

  it('other work on the base leaves a request pending, or declined, until it touches our files', async () => {
    const repo = member();
    const { states } = fleetOf([repo]);
    await states('sync');
    const tip = repo.git('rev-parse', BRANCH);
    repo.write({ 'code.ts': '' }).commit();
    assert.deepEqual([await states('status'), await states('sync')], [['pending'], ['pending']]);
    Object.assign(forge.requests[0], { state: 'closed', sha: tip.trim() });
    assert.deepEqual(
      [await states('sync'), repo.git('rev-parse', BRANCH), writes().length],
      [['behind'], tip, 1],
    );

    repo.edit('AGENTS.md', 'OWN', 'NEWER').commit();
    assert.deepEqual(await states('sync'), ['pending']);
    assert.match(repo.git('show', `${BRANCH}:AGENTS.md`), /^NEWER TEXT\n.*- three/s);
  });

  it('starts afresh after a branch with commits of people was merged', async () => {
    const repo = member();
    const { states } = fleetOf([repo]);
    await states('sync');
    repo.git('checkout', '-q', BRANCH);
    repo.write({ 'notes.md': 'REVIEWER\n' }).commit().git('checkout', '-q', 'main');
    repo.git('merge', '--squash', BRANCH);
    Object.assign(forge.requests[0], { state: 'merged', sha: repo.commit().git('rev-parse', BRANCH).trim() });
    pack.write({ 'rules/new.md': 'NEW\n' }).commit();
    assert.deepEqual(
      [await states('sync'), repo.git('rev-parse', `${BRANCH}^`)],
      [['pending'], repo.git('rev-parse', 'main')],
    );
  });

  it('is never current where git ignores the outputs, or where there is no commit', async () => {
    const empty = Folder.with();
    empty.git('init', '-q', '--bare');
    assert.deepEqual(
      await fleetOf([repository({ '.gitignore': 'AGENTS.md\n' }), empty], { deliver: 'commit' }).states(
        'sync',
      ),
      ['drifted', 'failed'],
    );
  });

  it('waits out rate limits and server errors, but not a refusal', async () => {
    const { run } = fleetOf([member()], {}, 'github');
    forge.interruptions.push(
      { status: 429, headers: { 'retry-after': '1' } },
      { status: 403, headers: { 'x-ratelimit-remaining': '0', 'x-ratelimit-reset': '1' } },
      { status: 502 },
    );
    const { states, output } = await run('sync');
    assert.deepEqual([states, output.match(/asks us to wait/g)?.length], [['pending'], 3]);
    forge.interruptions.push({ status: 403, message: 'Resource not accessible' });
    assert.match((await run('sync')).output, /403 .*Resource not accessible.*Check that GITHUB_TOKEN/);
  });

  it('a token reaches no output or file, also when the forge repeats it', async () => {
    const { folder, run } = fleetOf([member()]);
    const { output, states } = await run('sync --report out.json', 'a-wrong-token');
    assert.deepEqual(states, ['failed']);
    assert.match(output, /Bad credentials: Bearer \*\*\*/);
    assert.doesNotMatch(output + JSON.stringify(folder.tree()), /a-wrong-token/);
    assert.match((await run('sync', '')).output, /GITLAB_TOKEN is not set/);
  });

  it("git gets the token for the forge's host alone", () => {
    process.env.RULEDECK_TEST_TOKEN = TOKEN;
    const env = gitSignIn([
      { type: 'github', api: 'https://api.github.com', tokenVariable: 'RULEDECK_TEST_TOKEN' },
      { type: 'gitlab', api: 'https://api.example.org/api/v4', tokenVariable: 'RULEDECK_TEST_TOKEN' },
    ]);
    const headerFor = (url: string) =>
      spawnSync('git', ['config', '--get-urlmatch', 'http.extraHeader', url], {
        env: { ...TEST_ENV, ...env },
        encoding: 'utf8',
        cwd: pack.root,
      }).stdout;
    assert.equal(
      headerFor('https://github.com/acme/web.git'),
      `Authorization: Basic ${btoa(`x-access-token:${TOKEN}`)}\n`,
    );
    assert.equal(headerFor('https://github.com.example.org/acme/web.git'), '');
    assert.equal(headerFor('https://example.org/acme/web.git'), '');
    assert.match(headerFor('https://api.example.org/acme/web.git'), /^Authorization/);
  });

  it('each repository is cloned with its own token, also on a host that others share', async () => {
    const api = forge.api.gitlab;
    const members = ['GITLAB_TOKEN', 'OTHER_TOKEN'].map((tokenVariable) => ({
      url: `${new URL(api).origin}/${tokenVariable}.git`,
      forge: { type: 'gitlab', api, tokenVariable },
    }));
    await fleetOf(members).run('status --concurrency 1');
    assert.deepEqual(
      [...new Set(forge.logins)],
      [TOKEN, 'other'].map((token) => `Basic ${btoa(`oauth2:${token}`)}`),
    );
  });

  it('warns of a manifest whose code page it had to guess', () => {
    const manifest = Buffer.from('repositories: []\n# \xCF\xF0\xE8\n', 'latin1');
    assert.match(
      Folder.with({ 'fleet.yaml': manifest }).expect(0, 'fleet status fleet.yaml'),
      /fleet\.yaml:2: This is not UTF-8/,
    );
  });

  it('shards cover each repository once, and their reports make one page', async () => {
    const { folder, run } = fleetOf([member(), member(), member()], { deliver: 'branch' });
    const sizes = [];
    for (const shard of [1, 2]) {
      sizes.push((await run(`sync --shard ${shard}/2 --report ${shard}.json`)).states.length);
    }
    assert.deepEqual(sizes, [2, 1]);
    assert.match(folder.expect(1, 'fleet report 1.json'), /no report of shard 2/);
    folder.expect(0, 'fleet report 1.json 2.json');
    assert.deepEqual(folder.read('adoption.html').match(/acme\/r\d/g), ['acme/r0', 'acme/r1', 'acme/r2']);
    assert.equal((await run('sync --shard 3/2')).code, 2);
  });

  it('refuses a bad manifest by its line, before it touches anything', () => {
    const faults = {
      'repositories:\n  - https://github.com/a/b\n  - { url: "https://github.com/a/c", packs: [gone] }\n':
        /fleet.yaml:3: There is no pack "gone"/,
      'repositories:\n  - ./local\n': /fleet.yaml:2: Its forge is not known/,
      'forge: { type: github, api: "http://example.com" }\nrepositories: [./a]\n': /must be an https URL/,
      'repositories: ["https://x:hunter2@github.com/a/b"]\n': /has a login in it/,
      'repositorys: []\n': /Did you mean "repositories"/,
      'version: 2\n': /Update Ruledeck/,
    };
    for (const [text, message] of Object.entries(faults)) {
      assert.match(Folder.with({ 'fleet.yaml': text }).expect(2, 'fleet status fleet.yaml'), message);
    }
  });

  it('writes CI jobs that run every shard, on a push and weekly', () => {
    const { folder } = fleetOf([member()], {}, 'github');
    folder.write({ '.gitlab-ci.yml': '# ours\nbuild:\n  script: make\n' });
    for (const system of ['github', 'gitlab']) folder.expect(0, `fleet ci ${system} fleet.yaml --shards 3`);
    const { on, jobs } = parse(folder.read('.github/workflows/ruledeck-fleet.yml'));
    assert.deepEqual(
      [Object.keys(on), jobs.sync.strategy.matrix.shard],
      [
        ['push', 'schedule', 'workflow_dispatch'],
        [1, 2, 3],
      ],
    );
    assert.equal(jobs.sync.steps[2].env.GITHUB_TOKEN, '${{ secrets.FLEET_GITHUB_TOKEN }}');
    const gitlab = parse(folder.read('.gitlab-ci.yml'));
    assert.deepEqual([gitlab.build.script, gitlab['ruledeck-fleet'].parallel], ['make', 3]);
    assert.match(gitlab['ruledeck-fleet'].script[0], /fleet sync fleet.yaml --shard "\$CI_NODE_INDEX\/3"/);
  });
});
