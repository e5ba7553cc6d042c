import assert from 'node:assert/strict';
import fs from 'node:fs';
import fc from 'fast-check';
import { movedBack } from '../../src/compile/relocate';
import { renderRuleFile } from '../../src/compile/render-rule';
import { parseAnyMarkdown } from '../../src/formats/front-matter';
import { atAnyDepth, expandBraces } from '../../src/formats/globs';
import { hasClash, mergeThree } from '../../src/formats/merge';
import { trimBlankLines } from '../../src/formats/text';
import { rootAt } from '../../src/io/root';
import { oneLine } from '../../src/model/phrases';
import { Failure } from '../../src/model/problem';
import { adopt } from '../../src/operations/adopt/adopt';
import { renameItem } from '../../src/operations/items';
import { sync } from '../../src/operations/sync';
import { toggle } from '../../src/operations/toggle';
import { undo } from '../../src/operations/undo';
import { markdownFile } from '../../src/source/edit-header';
import { parseRule } from '../../src/source/item';
import { refOf } from '../../src/source/scaffold';
import { CHANNELS_IN } from '../../src/targets/lookup';
import { inspect } from '../../src/workspace/status/status';
import { Folder, skillFile, withHeader } from '../support/folder';
import { SEEDED, joinedFrom } from '../support/seeded';

describe('reading what we wrote', () => {
  const description = fc
    .oneof(
      fc.string(),
      joinedFrom(
        'a',
        ' ',
        ': ',
        '#',
        '"',
        "'",
        '[',
        ']',
        '{',
        '*',
        '|',
        '>',
        'true',
        'null',
        '1.0',
        '\n',
        'é',
      ),
    )
    .map((text) => text.trim());
  // A glob for everything is the same as "always", and a bare [ab] cannot be told from a list.
  const glob = fc
    .array(fc.constantFrom('src', '**', '*.ts', '*.{c,h}', '[ab]', 'my file', '@x', 'é'), {
      minLength: 1,
      maxLength: 3,
    })
    .map((parts) => parts.join('/'))
    .filter((text) => !['**', '[ab]'].includes(text));
  const body = joinedFrom(
    'text',
    '\n',
    '\n\n',
    '---',
    '# ',
    'a: b',
    '```',
    ' ',
    '@docs/a.md',
    '@./b.md ',
    '[x](c/d.md)',
  )
    .map(trimBlankLines)
    .filter(Boolean);
  const keys = fc.dictionary(
    fc.constantFrom('weight', 'name', 'x-y'),
    fc.oneof(fc.integer(), fc.boolean(), description, fc.array(description, { maxLength: 2 })),
    { noNullPrototype: true },
  );
  const spread = (globs: string[]) => [...new Set(expandBraces(globs).map(atAnyDepth))];

  for (const channel of CHANNELS_IN.project
    .filter((each) => each.type === 'rules')
    .filter(({ readOnly }) => !readOnly)) {
    it(`gives back the rule from ${channel.path}, as far as its dialect can hold it`, () => {
      const { dialect } = channel;
      const rule = fc.record({
        activation: fc.constantFrom(...dialect.activations),
        description: description.filter(Boolean),
        globs: fc.uniqueArray(glob, { minLength: 1, maxLength: 3 }),
        body,
        keys,
      });
      fc.assert(
        fc.property(rule, ({ body: text, keys: own, ...header }) => {
          const { item } = parseRule(refOf('rule', 'a'), Buffer.from(markdownFile(header, text)));
          assert.deepEqual(
            [item.description, item.globs, item.body],
            [header.description, header.globs, text],
          );

          const { path, bytes } = renderRuleFile(item, channel, 'native', own);
          const read = parseAnyMarkdown(bytes.toString());
          const back = dialect.readHeader(read.fields);
          // One dialect repeats the rule's name.
          if (!('name' in own) && back.keys.name === item.name) delete back.keys.name;
          assert.deepEqual(
            [back.activation, back.keys, movedBack(channel, path, read.body, text)],
            [item.activation, own, text],
          );
          if (item.activation === 'glob') assert.deepEqual(spread(back.globs), spread(item.globs));
          if (/^description: ./m.test(dialect.writeHeader({ ...item, description: 'x', keys: {} }))) {
            assert.equal(oneLine(back.description), oneLine(item.description));
          }
        }),
        SEEDED,
      );
    });
  }
});

describe('merging', () => {
  it('keeps every line that either side added, and needs no choice when one side is unchanged', () => {
    const lines = (...words: string[]) =>
      fc.array(fc.constantFrom('a', 'b', 'c', '', ...words), { maxLength: 8 }).map((all) => all.join('\n'));
    fc.assert(
      fc.property(lines(), lines('OURS'), lines('THEIRS'), (base, ours, theirs) => {
        const { text, isClean } = mergeThree(base, ours, theirs, 'path');
        assert.deepEqual(
          [text.match(/OURS/g), text.match(/THEIRS/g), hasClash(text)],
          [ours.match(/OURS/g), theirs.match(/THEIRS/g), !isClean],
        );
        assert.deepEqual(
          [
            mergeThree(base, base, theirs, '').text,
            mergeThree(base, ours, base, '').text,
            mergeThree(base, ours, ours, '').text,
          ],
          [theirs, ours, ours],
        );
      }),
      SEEDED,
    );
  });
});

describe('any sequence of edit, toggle, rename, sync, adopt and undo', () => {
  const step = fc.record({
    action: fc.constantFrom(
      'edit source',
      'edit output',
      'edit output',
      'toggle',
      'rename',
      'sync',
      'adopt',
      'adopt',
      'undo',
    ),
    which: fc.nat(50),
    where: fc.nat(200),
  });

  /** Puts a line anywhere below the front matter: in a section, between two, or outside the block. */
  function insert(project: Folder, file: string, where: number, line: string) {
    const lines = project.read(file).split('\n');
    const start = lines[0] === '---' ? lines.indexOf('---', 1) + 1 : 0;
    lines.splice(start + (where % (lines.length - start)), 0, line);
    project.write({ [file]: lines.join('\n') });
  }

  it('loses no text that a person wrote', async function () {
    this.timeout(0);
    await fc.assert(
      fc.asyncProperty(fc.array(step, { minLength: 4, maxLength: 25, size: 'max' }), async (steps) => {
        const project = Folder.project(['claude', 'codex', 'cursor'], {
          'rules/a.md': 'TEXT_a.\n',
          'rules/b.md': withHeader('globs: b/**', 'TEXT_b.'),
          'rules/c.md': withHeader('dir: c', 'TEXT_c.'),
          'skills/s/SKILL.md': skillFile('s', 'TEXT_s.'),
          'skills/s/notes.md': 'TEXT_n.\n',
        });
        const { root } = project;
        const written = ['a', 'b', 'c', 's', 'n'].map((name) => `TEXT_${name}.`);
        await sync(rootAt(root));

        for (const [index, { action, which, where }] of steps.entries()) {
          const { items } = inspect(rootAt(root));
          const item = items[which % items.length];
          const files = action === 'edit source' ? items.map(({ file }) => file) : project.outputs();
          try {
            if (action.startsWith('edit') && files.length > 0) {
              insert(
                project,
                files[which % files.length],
                where,
                written[written.push(`TEXT_${index}.`) - 1],
              );
            }
            if (action === 'toggle') {
              await toggle(rootAt(root), {
                ids: [item.id],
                enabled: !item.enabled,
                scope: where % 2 ? 'team' : 'local',
              });
            }
            if (action === 'rename') await renameItem(rootAt(root), item.id, `name-${index}`);
            if (action === 'sync') await sync(rootAt(root));
            if (action === 'adopt') await adopt(rootAt(root));
            if (action === 'undo') await undo(rootAt(root));
          } catch (error) {
            if (!(error instanceof Failure)) throw error;
          }
          // The history does not count: the text has to be in the source or in an output.
          const all = Object.values(project.tree()).join('\n');
          assert.deepEqual(
            written.filter((text) => !all.includes(text)),
            [],
            `after step ${index}`,
          );
        }
        fs.rmSync(root, { recursive: true });
      }),
      { ...SEEDED, numRuns: SEEDED.numRuns / 5 },
    );
  });
});
