import assert from 'node:assert/strict';
import fc from 'fast-check';
import { placer } from '../../src/compile/place';
import { enabledTargets, readersOf } from '../../src/compile/readers';
import { trimBlankLines } from '../../src/formats/text';
import { FALLBACKS } from '../../src/model/item';
import { NO_MEMO } from '../../src/model/memoize';
import { NOTHING } from '../../src/model/output';
import { planBlock } from '../../src/plan/block/plan';
import { planList } from '../../src/plan/settings/file-list';
import { HANDS_OFF } from '../../src/plan/state';
import { parseRule, parseSkill } from '../../src/source/item';
import { refOf } from '../../src/source/scaffold';
import { TARGETS } from '../../src/targets/registry';
import { ALL_TARGETS } from '../support/folder';
import { SEEDED, joinedFrom } from '../support/seeded';

const fileOf = (text: string | undefined) =>
  text === undefined ? NOTHING : { type: 'file' as const, bytes: Buffer.from(text) };

/** Writing is complete in one go, and removing gives back the file as it was. */
function isReversible(plan, output, text: string | undefined) {
  const written = plan(output, [], fileOf(text));
  const disk = written.changes.at(-1).after;
  const again = plan(output, written.lock, disk);
  assert.deepEqual([again.state, again.changes, again.lock.length], ['synced', [], written.lock.length]);
  const { after } = plan(undefined, written.lock, disk).changes.at(-1);
  assert.equal(after.bytes?.toString(), text);
}

describe('properties', () => {
  it('any rule text in any hand-written file can be added and taken away again', () => {
    const prose = ['text', ' ', '\n', '\n\n', '```', '```\n', '~~~\n', '- ', '<!--', '-->', '\\', 'é', '$&'];
    const markers = [
      '<!-- ruledeck:end -->',
      '<!-- ruledeck:/section -->',
      '<!-- ruledeck\\:line x -->',
      '# ruledeck:begin',
    ];
    const section = fc.record({
      key: fc.string({ minLength: 1 }).map((name) => `rules/${name}`),
      text: joinedFrom(...prose, ...markers)
        .map(trimBlankLines)
        .filter(Boolean),
      oneLine: fc.constant(false),
    });
    const sections = fc.uniqueArray(section, { minLength: 1, maxLength: 3, selector: ({ key }) => key });
    const plan = (output, lock, disk) => planBlock('AGENTS.md', output, lock, disk, HANDS_OFF, NO_MEMO);
    fc.assert(
      fc.property(fc.option(joinedFrom(...prose, '\r\n'), { nil: undefined }), sections, (text, wanted) =>
        isReversible(plan, { sections: wanted }, text),
      ),
      SEEDED,
    );
  });

  it('list entries can be added to settings of any layout and taken away again', () => {
    const gap = joinedFrom(' ', '\n', '\n  ', '\t', '/* c, */', ' // c,\n');
    const around = (inner: fc.Arbitrary<string>) => fc.tuple(gap, inner, gap).map((parts) => parts.join(''));
    const listed = (open: string, close: string, ...members: fc.Arbitrary<string>[]) =>
      fc
        .tuple(
          fc.shuffledSubarray(members).chain((chosen) => fc.tuple(...chosen.map(around))),
          gap,
        )
        .map(([all, end]) => open + all.join(',') + end + close);
    const member = (name: string, value: fc.Arbitrary<string>) =>
      around(value).map((text) => `"${name}":${text}`);
    const names = fc.oneof(
      fc.constant('"MINE.md"'),
      listed('[', ']', fc.constant('"MINE.md"'), fc.constant('"OTHER.md"')),
    );
    const context = listed('{', '}', member('fileName', names), member('other', fc.constant('1')));
    const settings = around(
      listed('{', '}', member('context', context), member('theme', fc.constant('"dark"'))),
    );

    const { list } = TARGETS.find(({ id }) => id === 'gemini')!;
    const plan = (output, lock, disk) => planList('settings.json', list!, output, lock, disk, HANDS_OFF);
    fc.assert(
      fc.property(settings, (text) => isReversible(plan, { entries: ['A.md', 'B.md'] }, text)),
      SEEDED,
    );
  });

  it('each of the best-known agents gets an item with either fallback, and only a skill in Cursor can arrive twice', () => {
    const need = fc.constantFrom(
      '',
      'globs: a/**',
      'dir: a',
      'activation: auto',
      'activation: manual',
      'skill',
    );
    const someTargets = fc.subarray(ALL_TARGETS, { minLength: 1 });
    const formsSeen = new Set<string>();
    const setup = { links: new Map(), handWritten: new Map(), lists: new Map() };
    fc.assert(
      fc.property(
        someTargets,
        fc.option(someTargets),
        need,
        fc.constantFrom(...FALLBACKS),
        (targets, only, header, fallback) => {
          const bytes = Buffer.from(
            `---\ndescription: d\n${only ? `targets: [${only}]\n` : ''}${header === 'skill' ? '' : header}\n---\nText`,
          );
          const { item } =
            header === 'skill'
              ? parseSkill(refOf('skill', 's'), bytes, [])
              : parseRule(refOf('rule', 'r'), bytes);
          const { receipts } = placer(readersOf(enabledTargets({ targets, variants: {} }), setup), {
            fallback,
            scope: 'project',
          })(item);
          for (const { reader, wanted, slots, copies } of receipts) {
            if (wanted) assert.ok(slots.length > 0, `${reader.target.id} is missed`);
            for (const { form } of slots) {
              assert.ok(form === 'native' || form === fallback, `${reader.target.id} gets ${form}`);
            }
            for (const { form } of slots) formsSeen.add(form);
            if (wanted && copies.length > 1) {
              assert.ok(item.kind === 'skill' && reader.target.id === 'cursor', `${reader.target.id} twice`);
            }
          }
        },
      ),
      SEEDED,
    );
    assert.deepEqual([...formsSeen].sort(), ['index', 'inline', 'native']);
  });
});
