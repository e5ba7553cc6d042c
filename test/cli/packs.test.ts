import assert from 'node:assert/strict';
import { pathToFileURL } from 'node:url';
import { Folder, skillFile, withHeader } from '../support/folder';
import { shownMode } from '../support/platform';
import { LINES, packOrigin, repository } from '../support/repositories';

const STYLE = '.ruledeck/packs/acme/rules/style.md';
const HOOKS = {
  'hooks.yaml':
    'hooks:\n  fmt: { event: Stop, command: sh .claude/skills/ship/run.sh && sh .ruledeck/packs/acme/hooks/more.sh }\n',
  'hooks/more.sh': '#!/bin/sh\n',
};

function using(origin: Folder, ...flags: string[]) {
  const project = Folder.project(['claude', 'codex']);
  project.expect(0, [
    'pack',
    'add',
    origin.has('.git') ? pathToFileURL(origin.root).href : origin.root,
    '--name',
    'acme',
    ...flags,
  ]);
  return project;
}
const ids = (project: Folder) => project.status().items.map(({ id }) => id);
const listed = (project: Folder) => JSON.parse(project.expect(0, 'pack list --json')).packs[0];

describe('packs', () => {
  it('are vendored and pinned, and need their origin no more', () => {
    const origin = packOrigin({ LICENSE: 'MIT', 'README.md': 'About.' });
    const project = using(origin);
    assert.deepEqual(ids(project), ['acme:rules/style', 'acme:skills/ship']);
    assert.equal(listed(project).commit, origin.git('rev-parse', 'HEAD').trim());
    assert.equal(project.tree()['.claude/skills/ship/run.sh'], `${shownMode(0o755)} #!/bin/sh\n`);
    assert.deepEqual(
      [project.has('.ruledeck/packs/acme/LICENSE'), project.has('.ruledeck/packs/acme/README.md')],
      [true, false],
    );
    origin.remove('');
    project.remove('AGENTS.md').remove('.ruledeck/.local').synced().expect(0, 'check');
    assert.deepEqual(project.outputsWith('- three'), ['.claude/CLAUDE.md', 'AGENTS.md']);
    assert.match(project.expect(1, 'check --latest'), /Check the address/);
  });

  it('may be a .ruledeck folder, a plain repository of skills, or one skill', () => {
    const skills = {
      'docs/pdf/SKILL.md': skillFile('pdf'),
      '.claude/skills/pdf/SKILL.md': skillFile('pdf', 'COPY'),
      'misc/art/SKILL.md': skillFile('art'),
    };
    assert.deepEqual(ids(using(repository(skills))), ['acme:skills/art', 'acme:skills/pdf']);
    assert.deepEqual(ids(using(repository(skills), '--path', 'docs/pdf')), ['acme:skills/pdf']);
    assert.deepEqual(ids(using(Folder.with({ 'SKILL.md': skillFile('acme') }))), ['acme:skills/acme']);
    assert.deepEqual(ids(using(Folder.project(['codex'], { 'rules/a.md': 'A\n', ...skills }).commit())), [
      'acme:rules/a',
    ]);
  });

  it("a local item overrides, and the team's toggle goes into the config", () => {
    const project = using(packOrigin());
    project.write({ '.ruledeck/skills/ship/SKILL.md': skillFile('ship', 'OURS') }).synced();
    assert.deepEqual([project.outputsWith('OURS').length, project.outputsWith('Do the steps')], [2, []]);
    assert.match(project.expect(1, 'enable acme:skills/ship'), /skills\/ship is used in its place/);
    project.expect(0, 'disable acme:rules/style');
    assert.match(project.read('.ruledeck/config.yaml'), /enabled:\n +rules\/style: false/);
    assert.deepEqual([project.read(STYLE), project.outputsWith('- three')], [LINES, []]);
  });

  it('two packs may both have a rule of one name, and a skill of one name arrives once', () => {
    const project = using(packOrigin());
    const output = project.expect(0, [
      'pack',
      'add',
      packOrigin({ 'rules/style.md': 'SECOND\n' }).root,
      '--name',
      'beta',
    ]);
    assert.match(output, /acme:skills\/ship has the same name/);
    assert.match(project.read('AGENTS.md'), /- three.*SECOND/s);
    project.expect(0, 'disable acme:skills/ship --local');
    assert.deepEqual(
      project.status().files.find(({ path }) => path === '.agents/skills/ship/SKILL.md').items,
      ['beta:skills/ship'],
    );
  });

  for (const kind of ['git', 'git, in a fresh clone', 'a folder', 'a folder, in a fresh clone']) {
    it(`an update from ${kind} previews, and merges with local edits`, () => {
      const origin = kind.startsWith('git') ? packOrigin() : packOrigin().remove('.git');
      const project = using(origin);
      if (kind === 'a folder, in a fresh clone') project.commit();
      project.edit('AGENTS.md', '- one', '- MINE').expect(0, 'adopt');
      if (kind.endsWith('clone')) project.remove('.ruledeck/.local');
      project.expect(0, 'check --latest');
      origin.edit('rules/style.md', '- five', '- THEIRS');
      if (kind.startsWith('git')) origin.commit();
      assert.match(project.expect(1, 'check --latest'), /"acme" is behind/);
      const before = project.tree();
      assert.match(project.expect(0, 'pack update --dry-run'), /^-- five\n\+- THEIRS$/m);
      assert.deepEqual(project.tree(), before);
      project.expect(0, 'pack update');
      assert.match(project.read('.claude/CLAUDE.md'), /- MINE\n.*- THEIRS/s);
      project.expect(0, 'check --latest');
      const after = project.tree();
      assert.match(project.expect(0, 'pack update'), /up to date/);
      assert.deepEqual(project.tree(), after);
      project.expect(0, 'undo');
      assert.deepEqual(project.tree(), before);
    });
  }

  it('an overlap changes nothing until someone has chosen', () => {
    const origin = packOrigin();
    const project = using(origin).edit(STYLE, '- two', '- MINE').synced();
    origin.edit('rules/style.md', '- two', '- THEIRS').write({ 'rules/new.md': 'NEW\n' }).commit();
    const before = project.tree();
    const draft = /\.ruledeck\/\.local\/merge\S+/.exec(project.expect(1, 'pack update'))![0];
    assert.deepEqual(project.tree(), before);
    project.edit(draft, /<{7}.*?>{7}[^\n]*/s, '- BOTH').expect(0, 'pack update');
    assert.match(project.read('AGENTS.md'), /NEW.*- BOTH/s);
  });

  it('what was deleted or pinned stays so, and an edit outlives its removal upstream', () => {
    const origin = packOrigin({ 'rules/old.md': 'OLD\n', 'rules/mine.md': 'MINE\n' });
    const project = using(origin)
      .remove('.ruledeck/packs/acme/skills')
      .edit('.ruledeck/packs/acme/rules/mine.md', 'MINE', 'EDITED');
    project.expect(0, 'pack pin acme:rules/style');
    origin.write({
      'skills/ship/more.md': '',
      'skills/ship/SKILL.md': skillFile('ship', 'New.'),
      'rules/style.md': 'CHANGED\n',
    });
    origin.remove('rules/old.md').remove('rules/mine.md').commit();
    assert.match(project.expect(0, 'pack update'), /mine\.md.*It stays/);
    assert.deepEqual([ids(project), project.read(STYLE)], [['acme:rules/mine', 'acme:rules/style'], LINES]);
    project.expect(0, 'pack unpin acme:rules/style');
    project.expect(0, 'pack update');
    assert.deepEqual([ids(project).length, project.read(STYLE)], [2, 'CHANGED\n']);
  });

  it('stays on its tag or short commit until it is moved', () => {
    const origin = packOrigin();
    origin.git('tag', '1.10');
    const projects = ['1.10', origin.git('rev-parse', '--short=8', 'HEAD').trim()].map((ref) =>
      using(origin, '--ref', ref),
    );
    origin.write({ 'rules/style.md': 'LATER\n' }).commit();
    for (const project of projects) {
      assert.match(project.expect(0, 'pack update'), /up to date/);
      project.expect(0, 'pack update acme --ref main');
      assert.equal(project.read(STYLE), 'LATER\n');
    }
  });

  it('whatever runs or permits stays off until approved, by any toggle or profile', () => {
    const project = using(
      packOrigin({
        ...HOOKS,
        'mcp.yaml': 'servers:\n  srv: { command: RUNS }\n',
        'permissions.yaml': 'allow: ["Bash(RUNS)"]\n',
        'settings.yaml': 'settings:\n  claude: { apiKeyHelper: RUNS }\n',
        'skills/loose/SKILL.md': skillFile('loose', 'RUNS', 'allowed-tools: Bash'),
        'rules/keys.md': withHeader('claude: { hooks: { Stop: RUNS } }', 'Text.'),
        'skills/outer/SKILL.md': skillFile('outer'),
        'skills/outer/inner/SKILL.md': skillFile('inner', '!`RUNS`'),
        'commands/peek.md': 'Look at !`RUNS`\n',
        'subagents/free.md': withHeader(
          'description: x\nclaude: { permissionMode: bypassPermissions }',
          'RUNS',
        ),
      }),
    );
    assert.match(project.expect(1, 'enable acme:mcp/srv --local'), /until someone approves/);
    project.write({ '.ruledeck/local.yaml': 'enabled: { "acme:mcp/srv": true }\nprofile: all\n' });
    project.edit('.ruledeck/config.yaml', /$/, 'profiles: { all: { enable: ["acme:"] } }\n').synced();
    assert.deepEqual(
      [project.outputsWith('RUNS'), project.outputsWith('run.sh'), listed(project).unapproved.length],
      [[], [], 9],
    );
    project.expect(0, 'pack approve acme:mcp/srv');
    assert.deepEqual(project.outputsWith('RUNS'), ['.codex/config.toml', '.mcp.json']);
    project.expect(0, 'pack approve acme');
    assert.deepEqual(listed(project).unapproved, []);
    project.expect(0, 'check');
  });

  for (const [what, file] of [
    ['the hook', 'hooks.yaml'],
    ["a skill's script that it runs", 'skills/ship/run.sh'],
    ['its own script', 'hooks/more.sh'],
  ]) {
    it(`a change of ${what} takes the approval away`, () => {
      const origin = packOrigin(HOOKS);
      const project = using(origin);
      project.expect(0, 'pack approve acme:hooks/fmt');
      assert.notDeepEqual(project.outputsWith('ship/run.sh'), []);
      origin.edit(file, /\bsh\b/, 'bash').commit();
      assert.match(project.expect(0, 'pack update'), /has changed since it was approved/);
      assert.deepEqual(project.outputsWith('ship/run.sh'), []);
    });
  }

  for (const kind of ['git', 'a folder']) {
    it(`from ${kind}, links that leave it, credentials and huge files are refused by name`, () => {
      const outside = Folder.with({ 'notes.md': 'OUTSIDE' });
      const origin = packOrigin({
        'rules/out.md': { link: outside.path('notes.md') },
        'skills/away': { link: '../..' },
        'skills/ship/.env': 'OUTSIDE',
        'skills/ship/innocent.txt': { link: '.env' },
        'skills/ship/huge.bin': Buffer.alloc(11 << 20),
        'skills/ship/.env.example': 'A=',
        'skills/ship/style.md': { link: '../../rules/style.md' },
      });
      if (kind !== 'git') origin.remove('.git');
      const project = Folder.project(['codex']);
      const refused = project
        .expect(0, ['pack', 'add', origin.root, '--name', 'acme'])
        .match(/(?<=acme:)\S+(?=:1: Not taken)/g);
      assert.deepEqual(refused, [
        'rules/out.md',
        'skills/away',
        'skills/ship/.env',
        'skills/ship/huge.bin',
        'skills/ship/innocent.txt',
      ]);
      assert.doesNotMatch(JSON.stringify(project.tree()), /OUTSIDE/);
      assert.equal(project.read('.agents/skills/ship/style.md'), LINES);
    });
  }

  it('an address or a ref is never an option, a shell command or a stored password', () => {
    const origin = packOrigin();
    const project = Folder.project(['codex']);
    const before = project.tree();
    const touch = `touch ${project.path('ran')}`;
    for (const words of [
      ['--', `--upload-pack=${touch}`],
      [`ext::sh -c ${touch}`],
      [origin.root, `--ref=--upload-pack=${touch}`],
      [origin.root, `--ref=main; ${touch}`],
      [origin.root, '--ref=main:refs/heads/x'],
      [origin.root, '--path=../..'],
      [origin.root, '--name=../up'],
      ['https://me:hunter2@127.0.0.1:9/a.git'],
    ]) {
      assert.doesNotMatch(project.expect(2, ['pack', 'add', ...words]), /hunter2/);
    }
    assert.deepEqual(project.tree(), before);
  });

  it('proposes edits as one commit on a branch of the origin, once', () => {
    const origin = repository({
      'shared/rules/style.md': LINES,
      'shared/tools/pdf/SKILL.md': skillFile('pdf'),
      'README.md': '',
    });
    const project = using(origin, '--path', 'shared').commit();
    project.git('config', 'user.name', 'Ada');
    project.git('config', 'user.email', 'ada@example.com');
    assert.match(project.expect(0, 'pack propose acme'), /no edits/);
    project.edit(STYLE, 'one', 'MINE').write({
      '.ruledeck/packs/acme/skills/pdf/new.md': 'New.\n',
      '.ruledeck/packs/acme/skills/pdf/.env': 'A=1',
    });
    const [branch, again] = [1, 2].map(
      () => /ruledeck\/acme-\w+/.exec(project.expect(0, 'pack propose acme'))![0],
    );
    assert.equal(again, branch);
    assert.equal(
      origin.git('log', '--format=%an', '--name-status', `main..${branch}`),
      'Ada\n\nM\tshared/rules/style.md\nA\tshared/tools/pdf/new.md\n',
    );
    origin.git('merge', branch);
    project.expect(0, 'pack update');
    assert.deepEqual(listed(project).edited, ['skills/pdf/.env']);
  });

  it("a proposal keeps the origin's line ends and modes, whatever a checkout made of them", () => {
    const origin = packOrigin({ 'rules/dos.md': 'one\r\ntwo\r\n' });
    const project = using(origin).commit();
    project.git('config', 'user.name', 'Ada');
    project.git('config', 'user.email', 'ada@example.com');
    project.write({
      '.ruledeck/packs/acme/rules/dos.md': 'one\nMINE\n',
      '.ruledeck/packs/acme/skills/ship/run.sh': '#!/bin/sh\r\nMINE\r\n',
    });
    const [branch] = /ruledeck\/acme-\w+/.exec(project.expect(0, 'pack propose acme'))!;
    assert.deepEqual(
      ['rules/dos.md', 'skills/ship/run.sh'].map((path) => origin.git('show', `${branch}:${path}`)),
      ['one\r\nMINE\r\n', '#!/bin/sh\nMINE\n'],
    );
    assert.equal(origin.git('diff', '--summary', 'main', branch), '');
  });

  it('names the origin and the ref of a commit that is not there', () => {
    assert.match(
      Folder.project(['codex']).expect(1, ['pack', 'add', packOrigin().root, '--name=acme', '--ref=1234567']),
      / at 1234567: .* Check the address, the ref/,
    );
  });

  it('an edit of an older, pinned version is not proposed, and an unpinned item counts as behind', () => {
    const origin = packOrigin();
    const project = using(origin);
    project.expect(0, 'pack pin acme:rules/style');
    origin.edit('rules/style.md', 'two', 'NEWER').commit();
    for (const step of ['pack update', 'check --latest', 'pack unpin acme:rules/style']) {
      project.expect(0, step);
    }
    project.expect(1, 'check --latest');
    assert.match(
      project.edit(STYLE, 'five', 'MINE').expect(0, 'pack propose acme'),
      /no edits.*Left out.*style\.md/s,
    );
  });

  it('names a skill that it cannot take, and a lock that is gone', () => {
    const project = Folder.project(['codex']);
    const origin = repository({
      'a/review/SKILL.md': skillFile('review'),
      'b/review/SKILL.md': skillFile('review', 'Other.'),
    });
    assert.match(
      project.expect(0, ['pack', 'add', origin.root, '--name', 'acme']),
      /b\/review:1: Not taken\. Another skill has this name/,
    );
    assert.equal(project.remove('.ruledeck/packs/acme/pack.lock').problems('bad-lock').length, 1);
  });

  it('removing one takes its outputs and its config, but no edit unasked', () => {
    const project = using(packOrigin()).edit(STYLE, 'one', 'MINE');
    assert.match(project.expect(1, 'pack remove acme'), /has your edits/);
    project.expect(0, 'pack remove acme --force');
    assert.deepEqual(project.tree(), Folder.project(['claude', 'codex']).tree());
    project.expect(0, 'undo');
    assert.match(project.read(STYLE), /MINE/);
  });

  it('a pack whose folder is gone keeps its outputs, and an update brings it back', () => {
    const project = using(packOrigin()).remove('.ruledeck/packs');
    assert.match(project.expect(1, 'sync'), /pack update acme/);
    assert.equal(project.outputsWith('- three').length, 2);
    project.expect(0, 'pack update');
    project.expect(0, 'check');
  });
});
