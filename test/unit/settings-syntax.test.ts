import assert from 'node:assert/strict';
import fc from 'fast-check';
import { syntaxOf, type KeyPath, type Syntax } from '../../src/formats/settings/syntax';
import { InputError } from '../../src/model/problem';
import { SEEDED, joinedFrom } from '../support/seeded';

const json = syntaxOf('a.jsonc');
const toml = syntaxOf('a.toml');
const yaml = syntaxOf('a.yml');

function refuses(edit: () => unknown, code: string, line: number) {
  assert.throws(edit, (error) => error instanceof InputError && error.code === code && error.line === line);
}

/** Sets a new key, and takes it out again. */
function inserts(syntax: Syntax, text: string, key: KeyPath, value: unknown, expected: string) {
  assert.equal(syntax.set(text, key, value), expected);
  assert.equal(syntax.remove(expected, key), text);
}

describe('settings in JSON', () => {
  it('adds first, in the style of the file', () => {
    inserts(json, '{\r\n\t"a": 1\r\n}', ['b'], [2], '{\r\n\t"b": [\r\n\t\t2\r\n\t],\r\n\t"a": 1\r\n}');
    inserts(json, '{"a":1}', ['b'], { c: [1, 2] }, '{"b":{"c":[1,2]},"a":1}');
    inserts(json, '{\n    "a": {}\n}', ['a', 'b'], 1, '{\n    "a": {\n        "b": 1\n    }\n}');
  });

  it('adds last, and leaves a comment with its key', () => {
    assert.equal(json.set('{\n  "a": 1 // one\n}', ['b'], 2, 'last'), '{\n  "a": 1, // one\n  "b": 2\n}');
  });

  it('updates leaf by leaf', () => {
    const text = '{ "a": { /* x */ "b": [1, /* two */ 2], "c": 1.0 } }';
    assert.equal(json.set(text, ['a'], { b: [0, 1, 2], c: 1 }), text.replace('[1', '[0, 1'));
  });

  it('leaves comments behind', () => {
    const text = '{\n  "a": {\n    // why\n    "b": 1\n  },\n  "c": 2\n}';
    assert.equal(json.remove(text, ['a']), '{\n  // why\n  "c": 2\n}');
  });

  it('names the line of what it cannot use', () => {
    refuses(() => json.read('{"a": {"b": 1,\n"b": 2}}'), 'bad-json', 2);
    refuses(() => json.read('\n[]'), 'bad-json', 2);
    refuses(() => json.set('{\n"a": 1}', ['a', 'b'], 1), 'bad-json', 2);
    refuses(() => json.add('{\n"a": {}}', ['a'], 1), 'bad-json', 2);
  });
});

describe('settings in TOML', () => {
  it('writes tables, with nested maps inline', () => {
    const data = { s: { x: { run: 'a', env: { 'A.B': '1' } } }, top: true, hooks: [{ on: ['x'] }] };
    assert.equal(
      toml.write(data),
      'top = true\n\n[s.x]\nrun = "a"\nenv = { "A.B" = "1" }\n\n[[hooks]]\non = ["x"]\n',
    );
  });

  it('puts a top-level key above the first table and its comment', () => {
    inserts(toml, '# about t\n[t]\n', ['k'], 1, 'k = 1\n\n# about t\n[t]\n');
    inserts(toml, '#:schema x\n[t]\n', ['k'], 1, '#:schema x\nk = 1\n[t]\n');
  });

  it('puts a table next to its relatives', () => {
    inserts(toml, '[s.a]\n\n# t\n[t]', ['s', 'b'], { k: 1 }, '[s.a]\n\n[s.b]\nk = 1\n\n# t\n[t]');
  });

  it('follows dotted keys and inline tables', () => {
    inserts(toml, 'a.b = 1\nz = 2\n', ['a', 'c'], 2, 'a.b = 1\na.c = 2\nz = 2\n');
    inserts(toml, 'a = {}', ['a', 'c'], 2, 'a = { c = 2 }');
  });

  it('removes sub-tables that lie elsewhere, and no look-alike in a string', () => {
    const other = '[t]\ns = """\n[s.x]\n"""\n';
    const text = `[s.x]\nk = 1 # why\n\n${other}\n[s.x.env]\nA = "1"\n`;
    assert.equal(toml.remove(text, ['s', 'x']), `# why\n\n${other}`);
    assert.equal(toml.lineOf(text, ['s', 'x', 'env', 'B']), 9);
  });

  it('names the line of what it cannot use', () => {
    refuses(() => toml.read('a = 1\na = 2'), 'bad-toml', 2);
    refuses(() => toml.set('\n[t]', ['t', 'k'], null), 'bad-toml', 2);
  });
});

describe('settings in YAML', () => {
  it('quotes only where needed, and writes short lists in flow style', () => {
    const data = {
      s: { run: 'npx', args: ['-y', 'a,b', '1'], url: 'https://a/b', say: 'no' },
      l: [{ a: 1, b: 2 }],
    };
    const text =
      's:\n  run: npx\n  args: [-y, "a,b", "1"]\n  url: https://a/b\n  say: "no"\nl:\n  - a: 1\n    b: 2\n';
    assert.equal(yaml.write(data), text);
  });

  it('toggles an entry', () => {
    inserts(
      yaml,
      'x:\n    a: 1 # c\nz: 1',
      ['x', 'enabled'],
      false,
      'x:\n    a: 1 # c\n    enabled: false\nz: 1',
    );
    inserts(yaml, 'x: {a: 1}', ['x', 'enabled'], false, 'x: {a: 1, enabled: false}');
    assert.equal(yaml.set('x: &on true # c\n', ['x'], false), 'x: &on false # c\n');
  });

  it('fills both kinds of empty map', () => {
    inserts(yaml, 'servers:\n', ['servers', 'x'], { a: 1 }, 'servers:\n  x:\n    a: 1\n');
    assert.equal(yaml.set('s: {x: }', ['s', 'x', 'a'], 1), 's: {x: { a: 1 } }');
    inserts(yaml, 'servers: {}\n', ['servers', 'x'], { a: 1 }, 'servers: { x: { a: 1 } }\n');
    assert.equal(yaml.set('s: ~ # c\n', ['s', 'x'], 1), 's: # c\n  x: 1\n');
  });

  it('counts the comments under an empty key as inside it', () => {
    assert.equal(yaml.isHollow('s:\n# next\nt: 1', ['s']), true);
    assert.equal(yaml.isHollow('s:\n  # x: 1\nt: 1', ['s']), false);
  });

  it('refuses an edit that would reach through an anchor', () => {
    const text = 'a: &a\n  k: 1\nb: *a\nc:\n  <<: *a\n';
    refuses(() => yaml.set(text, ['a', 'k'], 2), 'bad-yaml', 2);
    refuses(() => yaml.set(text, ['b', 'j'], 2), 'bad-yaml', 3);
    refuses(() => yaml.remove(text, ['a']), 'bad-yaml', 1);
    inserts(yaml, text, ['c', 'k'], 2, `${text}  k: 2\n`);
  });
});

// Every comment in these holds a mark of the form c1.
const SAMPLES = {
  json: [
    '{}\n',
    '{\n}\n',
    '{ }\n',
    '// c1\n',
    '{"a":{"b":[1,2],"c":{}},"l":[]}\n',
    '{ "a": { "b": [ ], /* c1 */ "c": { /* c2 */ } }, "l": [1,], }\n',
    '// c1\n{ // c2\n\t"a": {\n\t\t// c3\n\t\t"b": [\n\t\t\t1, // c4\n\t\t\t{"x": 2},\n\t\t],\n\t\t"c": {}\n\t} /* c5\n */,\n\t"l": [\n\t]\n}\n',
    '{ "a": [ // c1\n  ]\n, "b": {\n    "c": 1 // c2\n  }\n}\n',
  ],
  toml: [
    '# c1\n',
    '# c1\n\n',
    '# c1\n[a]\n[a.b]\n  k = 1 # c2\n  # c3\n\n# c4\n[z]\n',
    'k = 1979-05-27\na.b = 1\nl = [\n  1, # c1\n  2,\n]\na.c.d = {}\ni = { x.y = 1, x.z = [], w = { } }\n',
    '\n[s.x]\nk = """\n[s.y]\n# no\n"""\n\n[t] # c1\nl = [ # c2\n]\n\n[s.x.env]\n"A b" = \'1\'\n\n\n',
    '[[h.on]]\nm = 1\n[[h.on.do]]\nr = 1 # c1\n[z]\n[[h.on]]\n# c2\n[h.on.sub]\nk = [{ a = 1 }]\n',
  ],
  yaml: [
    '# c1\n',
    '---\n',
    '{}\n',
    'a:\nb: {}\nc: []\nd: # c1\n  # c2\ne: { }\n',
    '# c1\ns:\n    x: # c2\n        k: |\n            t\n            # no\n\n        l:\n        - 1 # c3\n        - a: 1 # c4\n          b: 2\n        - - 1\n        # c5\n    # c6\n    "y z": {a: 1, b: [x, z]}\n\n# c7\n',
    'a: &k\n  b: >- # c1\n    t\nl: [\n  1, # c2\n  {a: 1}\n  ]\n? q\n: two\n  lines\nm:\n  -\n    a: 1\n  -\n',
  ],
};

const words = fc.oneof(
  fc.constantFrom('a', 'b', 'x', '__proto__', 'constructor', '', '1', 'null', '<<', '---'),
  joinedFrom(...'aя😀"\'.\n\r\t\0\x7F\x85\u2028\uFEFF\\#:-?,[]{}&*!|>%= ', '//'),
);

const { value: values } = fc.letrec((tie) => ({
  value: fc.oneof(
    { maxDepth: 3 },
    fc.oneof(words, fc.boolean(), fc.integer(), fc.constantFrom(0.5, 1e21, 2 ** 60)),
    fc.array(tie('value'), { maxLength: 3 }),
    fc.array(fc.tuple(words, tie('value')), { maxLength: 3 }).map((entries) => Object.fromEntries(entries)),
  ),
}));

const at = (data, key: KeyPath) =>
  key.reduce((value, step) => (value && Object.hasOwn(value, step) ? value[step] : undefined), data);

function keysIn(value, key: KeyPath = []): KeyPath[] {
  if (typeof value !== 'object' || value === null) return [key];
  const steps = Array.isArray(value) ? [...value.keys()] : Object.keys(value);
  return [key, ...steps.flatMap((step) => keysIn(value[step], [...key, step]))];
}

const marksIn = (text: string) => (text.match(/(#|\/\/|\/\*) c\d/g) ?? []).sort();

for (const [name, samples] of Object.entries(SAMPLES)) {
  const syntax = syntaxOf(`a.${name}`);
  const texts = fc
    .tuple(fc.constantFrom('', '\n', ...samples), fc.constantFrom('\n', '\r\n'), fc.boolean())
    .map(([text, lineEnd, isEnded]) => (isEnded ? text : text.trimEnd()).replaceAll('\n', lineEnd));
  const places = fc.constantFrom(undefined, 'first' as const, 'last' as const);
  const pick = <T>(from: T[], index: number) => from[index % from.length];

  describe(`any edit of ${name}`, () => {
    it('gives a fresh file when it starts from nothing', () => {
      fc.assert(
        fc.property(words, words, values, (a, b, value) => {
          assert.equal(syntax.set('', [a, b], value), syntax.write({ [a]: { [b]: value } }));
          assert.equal(syntax.add('', [a], value), syntax.write({ [a]: [value] }));
        }),
        SEEDED,
      );
    });

    it('can be undone byte for byte, in any order', () => {
      const edit = fc.record({
        where: fc.nat(),
        steps: fc.array(words, { maxLength: 2 }),
        value: values,
        place: places,
        turn: fc.nat(),
      });
      fc.assert(
        fc.property(texts, fc.array(edit, { minLength: 1, maxLength: 4 }), (original, edits) => {
          const data = syntax.read(original);

          const parents = keysIn(data).filter((key) => typeof at(data, key) === 'object');
          let text = original;
          const added = edits.map(({ where, steps, value, place, turn }, index) => {
            const parent = pick(parents, where);
            const isList = Array.isArray(at(data, parent));
            const key = isList ? parent : [...parent, ...steps.map((step) => `${step}+`), `new${index}`];
            const isTableList = name === 'toml' && typeof at(data, [...parent, 0]) === 'object';
            const member = isTableList ? { id: `id${index}`, value } : `id${index}`;
            const holdsParents = parents.some(
              (other) => other.length > parent.length && parent.every((step, i) => other[i] === step),
            );
            // A member that goes first would move the indexes of the other edits.
            if (isList && name === 'json' && holdsParents) return undefined;
            text = isList ? syntax.add(text, key, member) : syntax.set(text, key, value, place);
            return { key, id: isList ? `id${index}` : undefined, depth: parent.length, turn };
          });
          for (const { key, id, depth } of added
            .filter((each) => each !== undefined)
            .sort((a, b) => a.turn - b.turn)) {
            const index = id
              ? [at(syntax.read(text), key).findIndex((each) => (each?.id ?? each) === id)]
              : [];
            text = syntax.remove(text, [...key, ...index]);
            for (let length = key.length - 1; length > depth; length--) {
              if (syntax.isHollow(text, key.slice(0, length))) {
                text = syntax.remove(text, key.slice(0, length));
              }
            }
          }
          assert.equal(
            original.includes('{') ? text : name === 'json' ? syntax.remove(text, []) : text,
            original,
          );
        }),
        SEEDED,
      );
    });

    it('keeps comments and line ends', () => {
      const edit = fc.tuple(fc.nat(), fc.option(values, { nil: undefined, freq: 3 }), places);
      fc.assert(
        fc.property(texts, fc.array(edit, { minLength: 1, maxLength: 3 }), (original, edits) => {
          let text = original;
          for (const [where, value, place] of edits) {
            const key = pick(keysIn(syntax.read(text)).slice(1), where) ?? ['a'];
            const before = text;
            text = value === undefined ? syntax.remove(text, key) : syntax.set(text, key, value, place);
            if (value !== undefined) assert.deepEqual(at(syntax.read(text), key), value);
            assert.deepEqual(marksIn(text), marksIn(original));
            if (before.includes('\r\n') && !/(?<!\r)\n/.test(before)) assert.doesNotMatch(text, /(?<!\r)\n/);
          }
        }),
        SEEDED,
      );
    });
  });
}
