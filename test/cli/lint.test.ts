import assert from 'node:assert/strict';
import { rootAt } from '../../src/io/root';
import { CHECK_CODES } from '../../src/model/checks';
import { lint } from '../../src/operations/lint/lint';
import { Folder, skillFile, withHeader, type Content } from '../support/folder';

type Files = Record<string, Content>;

const CODEBASE: Files = {
  'package.json': '{ "scripts": { "test": "x", "test:unit": "x", "build": "x" } }',
  'pnpm-lock.yaml': '',
  Makefile: 'deploy:\n\ttrue\n',
  justfile: 'serve port:\n  true\n',
  '.gitignore': 'local/\n',
  'src/db/client.ts': '',
  'docs/guide.md': '',
};
const TOKEN = `ghp_${'a1B2c3D4e5F6'.repeat(3)}`;
const PROSE =
  'Validate every request at the boundary, return typed errors, and keep each handler under fifty lines';
const rule = (text: string): Files => ({ 'rules/a.md': `${text}\n` });
const headed = (header: string): Files => rule(withHeader(header, 'Text.'));
const skill = (text: string): Files => ({ 'skills/ship/SKILL.md': text });

/** `marks` is the text that the finding's range covers, and `fix` what the quick fix puts there. */
const CASES: Record<string, { fires: Files; quiet: Files; marks?: string; fix?: string; config?: string }> = {
  'missing-path': {
    fires: rule('Queries live in `src/client.ts`.'),
    quiet: rule(
      'See `src/db/client.ts`, `db/client.ts` `.ruledeck/.local/` and `local/a.json`.\nCreate `src/next.ts`.\nUse `lodash/fp.js`.',
    ),
    marks: 'src/client.ts',
    fix: 'src/db/client.ts',
  },
  'broken-link': {
    fires: rule('Read [it](docs/guides.md#top).'),
    quiet: rule('Read [it](docs/guide.md#top), [this](https://example.com/a.md) and `[x](gone.md)`.'),
    marks: 'docs/guides.md',
    fix: 'docs/guide.md',
  },
  'broken-import': {
    fires: rule('See @docs/gone.md'),
    quiet: rule('See @docs/guide.md, or mail a@b.md'),
    marks: 'docs/gone.md',
  },
  'missing-script': {
    fires: rule('Run `pnpm run test:units`.'),
    quiet: rule('Run `pnpm run test:unit`, `pnpm install` or `pnpm build`.'),
    marks: 'test:units',
    fix: 'test:unit',
  },
  'missing-target': {
    fires: rule('```sh\nmake deploy && just serves\n```'),
    quiet: rule('Run `make deploy` and `just serve 80`, and make sure of it.'),
    marks: 'serves',
    fix: 'serve',
  },
  'wrong-package-manager': {
    fires: rule('Run `npm install`.'),
    quiet: rule('Run `pnpm install`.\nNever run `npm install`.\nRun `npm install -g tsx`.'),
    marks: 'npm',
    fix: 'pnpm',
  },
  'dead-glob': {
    fires: headed('globs: lib/**/*.ts'),
    quiet: headed('globs: "*.ts, *.tsx"'),
    marks: 'lib/**/*.ts',
  },
  'skill-name': { fires: skill(skillFile('other')), quiet: skill(skillFile('ship')) },
  'skill-description': { fires: skill(withHeader('name: ship', 'Steps.')), quiet: skill(skillFile('ship')) },
  'skill-spec': {
    fires: skill(skillFile('ship', 'Steps.', 'metadata: { a: [1] }')),
    quiet: skill(skillFile('ship', 'Steps.', 'metadata: { a: b }')),
    marks: 'metadata',
  },
  'unknown-key': {
    fires: headed('priorty: high'),
    quiet: headed('priority: high'),
    marks: 'priorty',
    fix: 'priority',
  },
  'unknown-target': {
    fires: headed('targets: [claude, gemni]'),
    quiet: headed('targets: [claude]'),
    marks: 'gemni',
    fix: 'gemini',
  },
  'name-collision': {
    fires: { 'rules/Web/a.md': 'One.', 'rules/web/b.md': 'Two.' },
    quiet: { 'rules/web/a.md': 'One.', 'rules/web/b.md': 'Two.' },
  },
  'windows-name': { fires: { 'rules/aux.md': 'One.' }, quiet: { 'rules/auxiliary.md': 'One.' } },
  empty: { fires: rule(withHeader('description: Later', '')), quiet: headed('description: Now') },
  'near-duplicate': {
    fires: { 'rules/a.md': `${PROSE}.`, 'rules/b.md': `${PROSE} please.` },
    quiet: { 'rules/a.md': withHeader('dir: src', PROSE), 'rules/b.md': withHeader('dir: docs', PROSE) },
  },
  'item-size': { fires: rule(PROSE), quiet: rule('Short.'), config: 'lint: { itemBudget: 10 }' },
  'over-budget': {
    fires: rule(`${PROSE}\n`.repeat(20)),
    quiet: rule(PROSE),
    config: 'budget: { codex: 200 }',
    marks: 'budget',
  },
  'over-limit': {
    fires: rule(`${PROSE}\n`.repeat(400)),
    quiet: rule(PROSE),
    config: 'lint: { itemBudget: 99999 }',
  },
  'required-item': {
    fires: headed('enabled: false'),
    quiet: rule('Text.'),
    config: 'lint: { require: { items: [rules/a] } }',
    marks: 'rules/a',
  },
  'required-section': {
    fires: rule('Testing'),
    quiet: rule('## Testing'),
    config: 'lint: { require: { sections: [Testing] } }',
    marks: 'Testing',
  },
  misread: {
    fires: rule('Use @acme/ui for it.'),
    quiet: rule('Use `@acme/ui` for it.'),
    marks: '@acme/ui',
    fix: '`@acme/ui`',
  },
  secret: {
    fires: rule(`Use ${TOKEN} here.`),
    quiet: rule('Set token=${GITHUB_TOKEN}, or api_key=your-key-goes-here-123456.'),
    marks: TOKEN,
    fix: '${SECRET}',
  },
  'invisible-unicode': {
    fires: rule('Be 😀 \u202Ekind.'),
    quiet: rule('A family: 👨\u200D👩\u200D👧.'),
    marks: '\u202E',
    fix: '',
  },
};

const project = (files: Files, config = '') =>
  Folder.project(['claude', 'codex', 'gemini'], { ...CODEBASE, ...files }, `${config}\n`);
const findings = (folder: Folder, ...more: string[]) =>
  JSON.parse(folder.run(['lint', '--json', ...more]).stdout).problems;
const codes = (folder: Folder, ...more: string[]) => findings(folder, ...more).map(({ code }) => code);

describe('lint', () => {
  it('has a case here for every check', () => {
    assert.deepEqual([...Object.keys(CASES), 'review-rules'], CHECK_CODES);
  });

  for (const [code, { fires, quiet, marks, fix, config }] of Object.entries(CASES)) {
    it(`${code} fires`, () => {
      const folder = project(fires, config);
      const [found, ...others] = lint(rootAt(folder.root));
      assert.deepEqual([found?.code, others], [code, []]);
      const line = () => folder.read(found.file).split('\n')[found.line - 1];
      if (marks) assert.equal(line().slice(found.column! - 1, found.endColumn! - 1), marks);
      if (fix !== undefined) assert.equal(found.fixes?.[0]?.text, fix);
    });

    it(`${code} stays quiet`, () => assert.deepEqual(lint(rootAt(project(quiet, config).root)), []));
  }

  it('review-rules fires when build files changed, and is quiet once a rule did too', () => {
    const folder = project(rule('Text.')).commit();
    assert.deepEqual(codes(folder, '--since', 'main'), []);
    folder.git('checkout', '-qb', 'next');
    folder.edit('package.json', 'build', 'bundle').commit();
    assert.deepEqual(codes(folder, '--since', 'main'), ['review-rules']);
    folder.write({ '.ruledeck/rules/a.md': 'New text.' });
    assert.deepEqual(codes(folder, '--since', 'main'), []);
    assert.match(folder.expect(2, ['lint', '--since=--output=x']), /is no commit/);
  });

  it('runs on a repository that has only native files, and writes nothing', () => {
    const folder = Folder.with({
      ...CODEBASE,
      'CLAUDE.md': '# Notes\n\nRun `pnpm run tests`.\n',
      '.cursor/rules/a.mdc': withHeader('globs: gone/**\nalwaysAply: false', 'Text.'),
      '.claude/skills/Ship/SKILL.md': skillFile('Ship'),
      '.mcp.json': JSON.stringify({ mcpServers: { a: { command: 'x', env: { KEY: TOKEN } } } }),
    });
    const before = folder.tree();
    assert.deepEqual(
      findings(folder).map(({ file, line, code }) => `${file}:${line} ${code}`),
      [
        '.claude/skills/Ship/SKILL.md:2 skill-name',
        '.cursor/rules/a.mdc:2 dead-glob',
        '.cursor/rules/a.mdc:3 unknown-key',
        '.mcp.json:1 secret',
        'CLAUDE.md:3 missing-script',
      ],
    );
    assert.doesNotMatch(folder.expect(1, 'lint'), new RegExp(TOKEN));
    assert.deepEqual(folder.tree(), before);
  });

  it('sees a file that a nested .gitignore takes back', () => {
    const files = { ...headed('globs: "**/*.gen.ts"'), '.gitignore': '*.gen.ts\n', 'src/a.gen.ts': '' };
    assert.deepEqual(codes(project(files)), ['dead-glob']);
    assert.deepEqual(codes(project({ ...files, 'src/.gitignore': '!*.gen.ts\n' })), []);
  });

  it('reports a rule once, and not again in each output', () => {
    assert.deepEqual(codes(project(CASES['missing-path'].fires).synced()), ['missing-path']);
  });

  it('never runs what a rule says', () => {
    const folder = project({
      ...rule('Run `make boom`, `$(touch ran)` and !`touch ran`.'),
      Makefile: 'X := $(shell touch ran)\na:\n',
    });
    assert.deepEqual(codes(folder), ['missing-target']);
    assert.equal(folder.has('ran'), false);
  });

  it('takes severities from the config, and exits 1 on errors only', () => {
    const { fires } = CASES['dead-glob'];
    project(fires).expect(0, 'lint');
    project(fires).expect(1, 'lint --strict');
    project(fires, 'lint: { severity: { dead-glob: error } }').expect(1, 'lint');
    assert.deepEqual(codes(project(fires, 'lint: { severity: { dead-glob: off } }')), []);
    assert.deepEqual(codes(project(fires, 'lint: { ignore: [a.md] }')), []);
    assert.match(
      project(fires, 'lint: { severity: { dead-globs: off } }').expect(2, 'lint'),
      /config.yaml:3: .*is not a check/,
    );
  });

  it('is quieted by comments, for the line or the file that they name', () => {
    const lines = (text: string) => findings(project(rule(text))).map(({ line }) => line);
    const stale = 'See `src/gone.ts`.';
    assert.deepEqual(lines(`<!-- ruledeck-disable-next-line missing-path -->\n${stale}\n${stale}`), [3]);
    assert.deepEqual(lines(`${stale} <!-- ruledeck-disable-line -->\n${stale}`), [2]);
    assert.deepEqual(lines(`${stale}\n<!-- ruledeck-disable missing-path -->`), []);
    assert.deepEqual(lines(`${stale}\n<!-- ruledeck-disable secret -->`), [1]);
  });

  it('reads any Markdown at a path that it is given', () => {
    const folder = project({ 'docs/guide.md': 'See [it](other.md).' });
    assert.deepEqual([codes(folder), codes(folder, 'docs')], [[], ['broken-link']]);
  });

  it('finds the same in a file saved as UTF-16 with CRLF', () => {
    const text = withHeader('globs: lib/**', 'See `src/client.ts`.');
    const saved = Buffer.from(`\uFEFF${text.replaceAll('\n', '\r\n')}`, 'utf16le');
    assert.equal(codes(project(rule(text))).length, 2);
    assert.deepEqual(findings(project({ 'rules/a.md': saved })), findings(project(rule(text))));
  });
});
