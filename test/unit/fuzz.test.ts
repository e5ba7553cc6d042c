import assert from 'node:assert/strict';
import fc from 'fast-check';
import { parse, stringify } from 'yaml';
import { parseAnyMarkdown, parseLooseMarkdown, parseMarkdown } from '../../src/formats/front-matter';
import { commaJoined, matchesGlobs, splitGlobs } from '../../src/formats/globs';
import { readPlainLines, writePlainLines } from '../../src/formats/yaml-fast-path';
import { unlessBadInput } from '../../src/model/problem';
import { MARKDOWN_MARKERS, formatBlock, parseBlock, searchBlock } from '../../src/plan/block/markers';
import { readPieces, readWrittenPieces, writePieces } from '../../src/plan/block/sections';
import { contentEntry } from '../../src/plan/lock-entry';
import { formatLock, parseLock } from '../../src/plan/lockfile';
import { parseRule } from '../../src/source/item';
import { refOf } from '../../src/source/scaffold';
import { SEEDED } from '../support/seeded';

// `unlessBadInput` lets through any error but a proper one about the input.

const RUNS = { ...SEEDED, numRuns: SEEDED.numRuns * 10 };
const check = <T>(inputs: fc.Arbitrary<T>, holds: (input: T) => void) =>
  fc.assert(
    fc.property(inputs, (input) => void holds(input)),
    RUNS,
  );
const madeOf = (parts: string[], maxLength = 6) =>
  fc
    .array(
      fc.oneof(
        { arbitrary: fc.constantFrom(...parts), weight: 9 },
        fc.string({ unit: 'binary', maxLength: 3 }).map((text) => text.toWellFormed()),
      ),
      { maxLength },
    )
    .map((found) => found.join(''));

const word = madeOf(
  [
    'a',
    'Use',
    ' ',
    ', ',
    'true',
    'True',
    'null',
    'no',
    '1',
    '.',
    '"',
    "'",
    ': ',
    ' #',
    '[',
    ']',
    '{',
    '*',
    '&a',
    '\\',
    '-',
    '/',
    '\t',
    'é',
  ],
  4,
);
const key = fc.constantFrom(
  'description',
  'globs',
  'paths',
  'name',
  'enabled',
  'Tags',
  'true',
  'null-key',
  'applyTo',
  '__proto__',
  'cursor',
);
const value = fc.oneof(
  word,
  word.map((text) => JSON.stringify(text)),
  fc.array(word, { maxLength: 3 }).map((list) => JSON.stringify(list)),
);
const headerLines = fc.array(
  fc.tuple(key, value).map((pair) => pair.join(': ')),
  { maxLength: 3 },
);
const markdown = fc
  .tuple(headerLines, madeOf(['\n', 'Text', ' ', '---\n']))
  .map(([lines, body]) => `---\n${lines.join('\n')}\n---\n${body}`.replaceAll('\r', ''));

describe('fuzzing', function () {
  this.timeout(0);

  it('front matter is read, or refused properly', () => {
    check(
      fc.oneof(
        markdown,
        madeOf(['---\n', 'globs:', ' ', '\n', '- ', '[', '"', '\r\n', '|', '<<: *a', '!!x ', '%'], 14),
      ),
      (text) => {
        unlessBadInput(() => parseRule(refOf('rule', 'a'), Buffer.from(text)));
        assert.equal(typeof parseAnyMarkdown(text).body, 'string');
      },
    );
  });

  it('the quick ways to read and write a header agree with the YAML library', () => {
    let quick = 0;
    check(markdown, (text) =>
      assert.deepEqual(
        unlessBadInput(() => parseMarkdown(text)),
        unlessBadInput(() => parseLooseMarkdown(text)),
      ),
    );
    check(headerLines, (lines) => {
      const fields = lines.length > 0 && readPlainLines(lines);
      if (fields && ++quick) {
        assert.deepEqual(
          Object.fromEntries(fields.map(({ key, value }) => [key, value])),
          parse(lines.join('\n')),
        );
      }
    });
    check(
      fc.dictionary(key, fc.oneof(word, fc.boolean(), fc.array(word, { maxLength: 2 })), { maxKeys: 2 }),
      (keys) => {
        const slow = stringify(keys, {
          defaultStringType: 'QUOTE_DOUBLE',
          defaultKeyType: 'PLAIN',
          doubleQuotedAsJSON: true,
          lineWidth: 0,
        });
        assert.equal(writePlainLines(keys) ?? slow, slow);
      },
    );
    assert.ok(quick > RUNS.numRuns / 100);
  });

  it('globs lose no letter when they are split, and any of them can be matched', () => {
    check(
      madeOf(['*', '**/', '{', '}', ',', '[', ']', 'a', '!', '\\', '1..9', '(', '|', ')', '/'], 12),
      (text) => {
        const globs = splitGlobs(text);
        assert.equal(globs.join('').replace(/[,\s"']/g, ''), text.replace(/[,\s"']/g, ''));
        unlessBadInput(() => commaJoined(globs));
        matchesGlobs('src/a.ts', globs);
      },
    );
  });

  const piece = fc.record({
    key: fc.constantFrom('rules/a', 'rules/b c', 'index'),
    text: madeOf(['Text', '\n', ' ', '```', '<!-- ruledeck:/section -->', '- ']),
    oneLine: fc.boolean(),
  });
  const damage = madeOf(
    [
      '',
      '\n',
      'Mine',
      '```\n',
      '<!-- ruledeck:end -->',
      '<!-- ruledeck:section x -->\n',
      '<<<<<<< a\n',
      ' ',
      '\r',
    ],
    2,
  );
  const damagedFile = fc
    .tuple(fc.array(piece, { minLength: 1, maxLength: 3 }), damage, fc.nat())
    .map(([pieces, text, at]) => {
      const file = formatBlock(parseBlock('Own.\n'), writePieces(pieces), MARKDOWN_MARKERS)!;
      return file.slice(0, at % file.length) + text + file.slice(at % file.length);
    });

  it('damaged markers are read or refused, and the quick ways agree with the careful ones', () => {
    let quick = 0;
    check(damagedFile, (text) => {
      const envelope = unlessBadInput(() => parseBlock(text));
      assert.deepEqual(
        envelope,
        unlessBadInput(() => searchBlock(text, false)),
      );
      const pieces = envelope?.inside && readWrittenPieces(envelope.inside.join('\n'));
      if (pieces && ++quick) assert.deepEqual({ pieces }, readPieces(envelope.inside!));
    });
    assert.ok(quick > RUNS.numRuns / 100);
  });

  it('a damaged lock keeps every line that is whole', () => {
    const name = fc.stringMatching(/^[a-z][\w ./é-]{0,8}\w$/);
    const entries = fc.array(
      fc.tuple(name, name, fc.stringMatching(/^[0-9a-f]{20}$/)).map((fields) => contentEntry(...fields)),
      {
        minLength: 1,
        maxLength: 4,
      },
    );
    check(
      fc.tuple(entries, madeOf(['<<<<<<< a', '=======', '\t', '\n', '\r\n', 'version 1', '#', 'x'])),
      ([written, junk]) => {
        const read = parseLock(
          Buffer.concat([formatLock(written)!, Buffer.from(junk.replaceAll('\0', ''))]),
        ).entries.map((entry) => JSON.stringify(entry));
        assert.deepEqual(
          written.filter((entry) => !read.includes(JSON.stringify(entry))),
          [],
        );
      },
    );
    check(fc.uint8Array(), (bytes) => unlessBadInput(() => parseLock(bytes)));
  });
});
