import { combine } from '../formats/merge';
import { sameBytes, tryDecode } from '../formats/text';
import { splitAtHeadings } from '../importer/split';
import type { Root } from '../io/root';
import { ACTIVATIONS, homeOf, isInPlace, type Item } from '../model/item';
import type { Change } from '../model/output';
import { Failure, describeProblem } from '../model/problem';
import type { Outcome } from '../model/report';
import type { Source } from '../plan/workspace';
import { copiesOf } from '../source/drifted';
import { withBody, withField } from '../source/edit-header';
import { refOf } from '../source/scaffold';
import { ACTIVATION_KEYS } from '../targets/dialects/common';
import { readSource } from '../workspace/read/source';
import { creationOf, editOf, referenceEdits } from '../workspace/write/source-changes';
import { applyOrRefuse, requireSaved, transact, type WriteContext } from '../workspace/write/transaction';
import { editsToAgree, type SideFiles } from './in-place/merge';
import { findOne, removalsOf, requireOwn } from './items';
import { syncWithin } from './sync';
import { localEdits } from './toggle';

// Splits one item into several, and merges several into one.

function soundItem(source: Source, id: string): Item {
  const found = findOne(source, id);
  if ('error' in found) {
    throw new Failure('refused', `Fix ${found.id} first. ${describeProblem(found.error)}`);
  }
  if (!found.inPlace) requireOwn(found);
  return found;
}

/** The new rules keep the old rule's front matter and order, in a folder of its name. */
export function splitRule(
  root: Root,
  id: string,
  context: WriteContext = {},
): Promise<Outcome & { ids: string[] }> {
  return transact(root, { label: `split ${id}` }, context, (transaction) => {
    const source = readSource(root);
    const rule = soundItem(source, id);
    requireOwn(rule);
    if (rule.kind !== 'rule') {
      throw new Failure('unusable', `${rule.id} is not a rule. Only rules can be split.`);
    }
    if (copiesOf(rule, source.items).length > 0) {
      throw new Failure('refused', `${rule.id} has a drifted copy. Merge them first.`);
    }

    const removals = removalsOf(root, rule);
    const before = removals[0]?.before;
    if (before?.type !== 'file') {
      throw new Failure('refused', `${rule.file} is a link. Split the file that it leads to by hand.`);
    }
    const parts = splitAtHeadings(before.bytes).map(({ name, bytes }) => ({
      ref: refOf('rule', `${rule.name}/${name}`),
      bytes,
    }));
    if (parts.length === 0) {
      throw new Failure('refused', `${rule.id} has no two headings of one level to cut at. Add some.`);
    }

    const personal = source.personal.toggles.get(rule.id);
    const toggles = new Map(
      personal === undefined
        ? []
        : [[rule.id, undefined], ...parts.map(({ ref }) => [ref.id, personal] as const)],
    );
    requireSaved(removals, context);
    applyOrRefuse(
      transaction,
      parts.flatMap(({ ref, bytes }) => creationOf(root, ref.file, bytes)),
    );
    applyOrRefuse(transaction, [
      ...removals,
      ...localEdits(root, toggles),
      ...referenceEdits(root, source, [rule.file], parts[0]?.ref.file ?? ''),
    ]);
    return { ...syncWithin(transaction), ids: parts.map(({ ref }) => ref.id) };
  });
}

/**
 * Makes an item and its drifted copies one again, under the item's id and for all agents. With `keep`, only
 * the item's own text stays. Otherwise the lines of all copies stay.
 */
export function mergeCopies(
  root: Root,
  id: string,
  keep: boolean,
  context: WriteContext = {},
): Promise<Outcome & { item: Pick<Item, 'id' | 'file'>; merged: string[] }> {
  return transact(root, { label: `merge ${id}`, replacesUserText: true }, context, (transaction) => {
    const source = readSource(root);
    const item = soundItem(source, id);
    const copies = copiesOf(item, source.items);
    if (copies.length === 0) {
      throw new Failure(
        'refused',
        `${item.id} has no drifted copy. "ruledeck status" warns of those that do.`,
      );
    }

    const taken = keep ? [] : copies;
    const merged = { item: { id: item.id, file: item.file }, merged: copies.map((copy) => copy.id) };
    if (isInPlace(item)) {
      applyOrRefuse(
        transaction,
        editsToAgree(root, item, copies.filter(isInPlace), keep, combinedSideFiles([item, ...taken])),
      );
      return { ...syncWithin(transaction), ...merged };
    }
    const body = taken.map((copy) => copy.body).reduce(combine, item.body);
    const borrowed = taken.flatMap((copy) => [
      ...Object.entries(copy.targetKeys).filter(([key]) => !(key in item.targetKeys)),
      ...(item.description || !copy.description ? [] : [['description', copy.description] as const]),
    ]);
    const keys = [
      ['targets', undefined],
      ['drifted', undefined],
      ...widestScope(item, taken),
      ...borrowed,
    ] as const;
    const edits = editOf(
      root,
      item.file,
      (bytes) =>
        bytes &&
        withBody(
          keys.reduce((text, [key, value]) => withField(text, key, value), bytes),
          body,
        ),
    );
    const removals = copies.flatMap((copy) => removalsOf(root, copy));
    requireSaved(removals, context);
    applyOrRefuse(transaction, [...edits, ...mergedSideFiles(root, item, taken)]);
    applyOrRefuse(transaction, [
      ...removals,
      ...referenceEdits(
        root,
        source,
        copies.map(({ file }) => file),
        item.file,
      ),
    ]);
    return { ...syncWithin(transaction), ...merged };
  });
}

/** Text that an agent always had must not become scoped by being combined. */
function widestScope(item: Item, copies: Item[]): (readonly [string, unknown])[] {
  const widest = ACTIVATIONS.find((activation) =>
    [item, ...copies].some((each) => each.activation === activation),
  );
  const globs = widest === 'glob' ? [...new Set([item, ...copies].flatMap((each) => each.globs))] : [];
  if (
    item.kind !== 'rule' ||
    (widest === item.activation && (widest !== 'glob' || globs.length === item.globs.length))
  ) {
    return [];
  }
  const cleared = [...ACTIVATION_KEYS.filter((key) => key !== 'description'), 'activation'].map(
    (key) => [key, undefined] as const,
  );
  return [
    ...cleared,
    widest === 'auto' ? ['activation', widest] : ['globs', globs.length > 0 ? globs : undefined],
  ];
}

/** Only Markdown can be combined line by line. Between two versions of a script or an image, a person must choose. */
function combinedSideFiles(items: Item[]): SideFiles {
  const sideFiles = items.flatMap((each) => (each.kind === 'skill' ? each.sideFiles : []));
  const merged: SideFiles = new Map();
  for (const { path, bytes, mode } of sideFiles) {
    const known = merged.get(path);
    if (known && sameBytes(known.bytes, bytes)) continue;
    const ours = known && tryDecode(known.bytes);
    const theirs = tryDecode(bytes);
    if (known && !(ours && theirs && path.endsWith('.md'))) {
      throw new Failure(
        'refused',
        `The copies have different versions of ${path}. Make them equal, or keep one copy.`,
      );
    }
    merged.set(
      path,
      known && ours && theirs
        ? { ...known, bytes: Buffer.from(combine(ours.text, theirs.text)) }
        : { bytes, mode },
    );
  }
  return merged;
}

function mergedSideFiles(root: Root, item: Item, copies: Item[]): Change[] {
  return [...combinedSideFiles([item, ...copies])].flatMap(([path, { bytes, mode }]) =>
    editOf(root, `${homeOf(item)}/${path}`, () => bytes).map((change) => ({
      ...change,
      after: { type: 'file' as const, bytes, mode },
    })),
  );
}
