import type { Config } from '../model/config';
import { PRIORITIES, type Item, type Rule } from '../model/item';
import type { BlockOutput, Delivery, FileOutput, Output, Section } from '../model/output';
import { compareText, diskKey } from '../model/paths';
import { InputError, type Problem } from '../model/problem';
import { foldRepeats, notesOn } from './notes';
import { needsSignpost, placer, type Layout, type Slot } from './place';
import { enabledTargets, readersOf, type Surroundings } from './readers';
import { INDEX_HEADING, joinedPath, renderRuleFile, renderSection } from './render-rule';
import { mergeKeys, renderSkill } from './render-skill';
import { hiddenFiles, listOutputs, placeholders } from './side-effects';

export interface Compiled {
  outputs: Output[];
  deliveries: Delivery[];
  /** An error here names an item that could not be rendered, which then counts as broken. */
  problems: Problem[];
}

interface Rendered {
  files: FileOutput[];
  sections: { path: string; section: Section }[];
  deliveries: Delivery[];
}

/** From the selected items to every file that we want on disk. */
export function compile(selected: Item[], config: Config, around: Surroundings): Compiled {
  const readers = readersOf(enabledTargets(config), around);
  const place = placer(readers, config.fallback);
  const items = selected.filter((item) => item.kind !== 'rule' || item.body !== '').sort(inReadingOrder);

  const rendered: Rendered[] = [];
  const problems: Problem[] = [];
  const owners = new Map<string, FileOutput>();
  for (const item of items) {
    try {
      const layout = place(item);
      const result = renderItem(item, layout);
      claimPaths(result.files, owners);
      rendered.push(result);
      problems.push(...notesOn(item, layout));
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      problems.push({ ...error.inFile(item.file), items: [item.id] });
    }
  }

  const blocks = joinSections(rendered.flatMap(({ sections }) => sections));
  const targetsOf = new Map(items.map(({ id, targets }) => [id, targets]));
  const isFor = (item: string, target: string): boolean => targetsOf.get(item)?.includes(target) ?? true;
  const joined = [...blocks, ...placeholders(readers, blocks, around, isFor)];
  return {
    outputs: [...owners.values(), ...joined, ...listOutputs(readers, joined, around)],
    deliveries: rendered.flatMap(({ deliveries }) => deliveries),
    problems: [...foldRepeats(problems), ...hiddenFiles(readers, joined, around)],
  };
}

function inReadingOrder(a: Item, b: Item): number {
  const rank = (item: Item): number =>
    item.kind === 'rule' ? PRIORITIES.indexOf(item.priority) : PRIORITIES.length;
  return rank(a) - rank(b) || compareText(a.id, b.id);
}

function renderItem(item: Item, layout: Layout): Rendered {
  const result: Rendered = { files: [], sections: [], deliveries: [] };
  for (const slot of layout.slots) {
    const { channel, form } = slot;
    const served = layout.receipts
      .filter(({ slots }) => slots.includes(slot))
      .map(({ reader }) => reader.target);
    const targets = [...new Set(served.map(({ id }) => id))];
    const keys = mergeKeys(targets.toReversed().map((id) => item.targetKeys[id] ?? {}));

    if (item.kind === 'rule' && channel.type === 'joined') {
      addSections(result, item, slot, layout, targets);
      continue;
    }
    const files: FileOutput[] = [];
    if (item.kind === 'rule' && channel.type === 'rules') {
      files.push(renderRuleFile(item, channel, form, keys));
    }
    if (item.kind === 'skill' && channel.type === 'skills') {
      files.push(...renderSkill(item, channel, served, keys));
    }
    result.files.push(...files);
    result.deliveries.push(...files.map(({ path }) => ({ item: item.id, path, form, targets })));
  }
  return result;
}

function addSections(result: Rendered, rule: Rule, slot: Slot, layout: Layout, targets: string[]): void {
  const add = (where: Slot, served: string[]): void => {
    const path = joinedPath(rule, where);
    result.sections.push({ path, section: renderSection(rule, where) });
    result.deliveries.push({ item: rule.id, path, form: where.form, targets: served });
  };
  add(slot, targets);

  const needIndexLine = layout.receipts
    .filter(
      ({ wanted, copies }) => wanted && copies.some((copy) => copy.slot === slot && needsSignpost(copy)),
    )
    .map(({ reader }) => reader.target.id);
  const hasIndexLine = layout.slots.some(({ channel, nested }) => channel === slot.channel && !nested);
  if (needIndexLine.length > 0 && !hasIndexLine) {
    add({ ...slot, form: 'index', nested: false }, needIndexLine);
  }
}

/** One writer a path, also on a disk that ignores letter case. */
function claimPaths(files: FileOutput[], owners: Map<string, FileOutput>): void {
  const claimed = new Map<string, FileOutput>();
  for (const file of files) {
    const key = diskKey(file.path);
    const other = owners.get(key) ?? claimed.get(key);
    if (other) {
      const message = `${file.path} would be the same file as ${other.path} of ${other.item}. Rename one of them.`;
      throw new InputError('collision', message);
    }
    claimed.set(key, file);
  }
  for (const [key, file] of claimed) owners.set(key, file);
}

/** Full texts first, and then the index. */
function joinSections(placed: Rendered['sections']): BlockOutput[] {
  const byPath = new Map<string, Section[]>();
  for (const { path, section } of placed) {
    const sections = byPath.get(path) ?? [];
    sections.push(section);
    byPath.set(path, sections);
  }
  return [...byPath].map(([path, sections]) => {
    const index = sections.filter(({ oneLine }) => oneLine);
    const texts = sections.filter(({ oneLine }) => !oneLine);
    return {
      format: 'block',
      path,
      sections: index.length > 0 ? [...texts, INDEX_HEADING, ...index] : texts,
    };
  });
}
