import assert from 'node:assert/strict';
import { markdownFile, withBody, withComments, withEnabled } from '../../src/source/edit-header';
import { parseRule, parseSkill } from '../../src/source/item';
import { refOf } from '../../src/source/scaffold';

const rule = (content: string | Buffer) => parseRule(refOf('rule', 'a'), Buffer.from(content));
const header = (lines: string) => rule(`---\n${lines}\n---\nBody\n`).item;

describe('reading a rule', () => {
  const clean =
    '---\ndescription: Café “rules”\nglobs: ["*.ts", "*.tsx"]\npriority: high\ntargets: [claude, cursor]\n---\n\n# Title\n\nBody €\n';
  const asSaved = {
    'a BOM': `\uFEFF${clean}`,
    CRLF: clean.replaceAll('\n', '\r\n'),
    CR: clean.replaceAll('\n', '\r'),
    'UTF-16LE': Buffer.from(`\uFEFF${clean}`, 'utf16le'),
    'UTF-16LE without a BOM': Buffer.from(clean, 'utf16le'),
    'UTF-16BE': Buffer.from(`\uFEFF${clean}`, 'utf16le').swap16(),
    'Windows-1252': Buffer.from(
      clean.replace('“', '\x93').replace('”', '\x94').replace('€', '\x80'),
      'latin1',
    ),
    'blank lines around': `\n \n${clean}\n\n`,
    'spaces after the fences': clean.replaceAll('---', '--- '),
    'other letter case': clean
      .replace('priority: high', 'Priority: HIGH')
      .replace('targets: [claude', 'TARGETS: [Claude'),
    'bare globs': clean.replace('["*.ts", "*.tsx"]', '*.ts,*.tsx'),
    'quoted globs without brackets': clean.replace('["*.ts", "*.tsx"]', '"*.ts", "*.tsx"'),
    'a bare list': clean.replace('["*.ts", "*.tsx"]', '\n  - *.ts # first\n  - *.tsx'),
    'paths and applyTo': clean.replace('globs: ["*.ts", "*.tsx"]', 'paths: *.ts\napplyTo: "*.tsx"'),
    'no space after the colon': clean.replace('priority: ', 'priority:'),
    'a no-break space': clean.replace('priority: ', 'priority:\u00A0').replace('globs: ', 'globs:\u00A0'),
    'targets as one string': clean.replace('[claude, cursor]', 'claude, cursor'),
  };
  for (const [title, content] of Object.entries(asSaved)) {
    it(`gives the same with ${title}`, () => assert.deepEqual(rule(content), rule(clean)));
  }

  it('reads the clean form right', () => {
    const { description, globs, activation, priority, targets, body } = rule(clean).item;
    assert.deepEqual(
      [description, globs, activation, priority, targets, body],
      ['Café “rules”', ['*.ts', '*.tsx'], 'glob', 'high', ['claude', 'cursor'], '# Title\n\nBody €'],
    );
  });

  for (const text of [
    'Use this: strict',
    '[WIP] tidy up',
    '"Done" means tested',
    '*Always* check',
    '`npm` only',
    '@types first',
    '1.10',
    'Ends with:',
    'Fix issue #123 first',
  ]) {
    it(`keeps the description ${text}`, () => assert.equal(header(`description: ${text}`).description, text));
  }

  it('does not split inside braces, or take a negation for a YAML tag', () => {
    assert.deepEqual(header('globs: {a,b}/*.{c,d}, e').globs, ['{a,b}/*.{c,d}', 'e']);
    assert.deepEqual(header('globs:\n  - src/**\n  - !src/old/**').globs, ['src/**', '!src/old/**']);
  });

  it('takes a plain file, also one that starts with a divider, as always on', () => {
    for (const text of ['# Title\n\n---\n\na: b\n\n---', '---\n\nJust prose.']) {
      assert.deepEqual([rule(text).item.activation, rule(text).item.body], ['always', text]);
    }
  });

  it('keeps headings between two dividers, and leaves out a key that is commented out', () => {
    for (const text of ['---\n\n# heading\n---\nBody', '---\n\n# Note: one\n\n## Two\n\n---\n\nBody']) {
      assert.equal(rule(text).item.body, text);
    }
    assert.equal(header('# Why it is always on').body, 'Body');
    assert.equal(header('\n# To scope it:\n# globs: src/**').body, 'Body');
  });

  it('keeps that difference through edits of the header', () => {
    const divided = Buffer.from('---\n\n# Heading\n---\nBody\n');
    assert.deepEqual(withEnabled(withEnabled(divided, false), true), divided);
    assert.equal(withBody(divided, '---\n\n# Other\n---').toString(), '---\n\n# Other\n---\n');
    for (const commented of [
      withEnabled(Buffer.from('---\n# Why\nenabled: false\n---\nBody\n'), true),
      withEnabled(Buffer.from('---\n\n# Why\nenabled: false\n---\nBody\n'), true),
      withComments(Buffer.from('Body\n'), ['# Why']),
      markdownFile({}, 'Body', ['# Why']),
    ]) {
      assert.match(commented.toString(), /# Why/);
      assert.deepEqual(
        [rule(Buffer.from(commented)).item.body, rule(Buffer.from(commented)).problems],
        ['Body', []],
      );
    }
  });

  const faults: [string, string | Buffer, number, RegExp][] = [
    ['an open header', '\n---\ndescription: x\nBody', 2, /never closed/],
    ['an open quote', '---\ntags: [a]\ndescription: "x\n---\n', 3, /Not valid YAML/],
    ['a repeated key', '---\ntags: a\nTags: b\n---\n', 3, /set twice/],
    ['an unknown activation', '---\n\nactivation: often\n---\n', 3, /one of always, glob, auto, manual/],
    ['glob without globs', '---\nactivation: glob\n---\n', 2, /needs globs/],
    ['auto without a description', '---\nactivation: auto\n---\n', 2, /Add "description"/],
    ['only unknown targets', '---\ntargets: [curser]\n---\n', 2, /Did you mean "cursor"/],
    ['a target key that holds no keys', '---\ncursor: true\n---\n', 2, /use "targets"/],
    ...['../x', '/etc', 'C:/x', 'a/.git', '.ruledeck', '.cursor/rules'].map(
      (dir) => [`dir: ${dir}`, `---\ndir: ${dir}\n---\n`, 2, /inside the workspace/] as never,
    ),
    ['too many braces', `---\nglobs: ${'{a,b}'.repeat(30)}\n---\n`, 2, /more than 1000/],
    ['an alias that holds itself', '---\ncursor: &a\n  b: *a\n---\n', 1, /Not usable YAML/],
    ['a merge conflict', 'Text\n<<<<<<< HEAD\na\n=======\nb\n>>>>>>> other\n', 2, /merge conflict/],
    ['binary content', Buffer.from([0x89, 0x50, 0, 0]), 1, /Save it as UTF-8/],
  ];
  for (const [title, content, line, message] of faults) {
    it(`names the line and the cause of ${title}`, () =>
      assert.throws(() => rule(content), { line, message }));
  }

  it('never runs front matter', () => {
    for (const language of ['js', 'javascript', ' JS']) {
      assert.throws(
        () => rule(`---${language}\n{ a: (globalThis.wasRun = true) }\n---\nBody`),
        /never run as code/,
      );
    }
    assert.equal(globalThis.wasRun, undefined);
  });

  it('fails on the same bad header every time', () => {
    for (let round = 0; round < 2; round++) assert.throws(() => header('tags: [a'), /Not valid YAML/);
  });

  it('warns of a key that goes nowhere', () => {
    const [{ severity, line, message }] = rule('---\ntags: a\nglob: src/**\n---\nBody').problems;
    assert.deepEqual([severity, line], ['warning', 3]);
    assert.match(message, /Did you mean "globs"/);
  });
});

describe('reading a skill', () => {
  const skill = (name: string, text: string) => parseSkill(refOf('skill', name), Buffer.from(text), []);

  it('fills in the description that agents require, and says so', () => {
    const { item, problems } = skill('s', '# Ship it\n\nSteps.');
    assert.deepEqual(
      [item.description, problems.map(({ code }) => code)],
      ['Ship it', ['skill-description']],
    );
  });

  it('warns of names that agents reject', () => {
    assert.match(skill('My Skill', '---\ndescription: x\n---\n').problems[0].message, /lower-case/);
    assert.match(skill('s', '---\nname: other\ndescription: x\n---\n').problems[0].message, /folder's name/);
  });
});
