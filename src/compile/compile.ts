import type { Config } from '../model/config';
import {
  KINDS,
  PRIORITIES,
  isEntry,
  isFor,
  isInPlace,
  type Item,
  type Keys,
  type Rule,
  type TextItem,
} from '../model/item';
import { memoize, memoizeByText, type Memo } from '../model/memoize';
import type { BlockOutput, Delivery, FileOutput, LinkOutput, Output, Section } from '../model/output';
import { compareText, diskKey } from '../model/paths';
import { InputError, type Problem } from '../model/problem';
import { bystandersOf } from '../targets/registry';
import type { Gap, Target } from '../targets/types';
import { INDEX_HEADING } from './index-line';
import { claimKeys, outputsOf } from './merge-settings';
import { reachesOnlyByIndex, type Layout, type Slot } from './place';
import { lacking, needsOutputs } from './place-in-place';
import { placingAround, usualPlacing, type Placing } from './placers';
import { enabledTargets, type AgentSetup } from './readers';
import { isBlank, renderEntry, type Contribution } from './render-entry';
import { copiedTo, renderLink } from './render-link';
import { renderCommandAsSkill, renderPrompt } from './render-prompt';
import { joinedPath, renderRuleFile, renderSection } from './render-rule';
import { mergeKeys, renderSkill } from './render-skill';
import { renderTemplates } from './render-template';
import { hiddenFiles, listOutputs, placeholders } from './support-files';
import { foldRepeats, gapProblems, layoutProblems, problemOn } from './warnings';

export interface Compiled {
  outputs: Output[];
  deliveries: Delivery[];
  /** An error names either a template, or an item that could not be rendered and so counts as broken. */
  problems: Problem[];
}

interface Rendered {
  files: (FileOutput | LinkOutput)[];
  sections: { path: string; section: Section }[];
  deliveries: Delivery[];
  problems: Problem[];
}

/** All that rendering an item depends on, besides the item. */
interface RenderContext extends Placing {
  targets: Target[];
  config: Config;
  setup: AgentSetup;
}

const memoizedContext = memoize<RenderContext>();
const memoizedCompiled = memoize<Compiled>();
const memoizedRendered = memoize<Rendered>();

/** Places and renders the selected items, which gives every output that we want on disk. */
export function compile(selected: Item[], config: Config, setup: AgentSetup, memo: Memo): Compiled {
  const spelled = JSON.stringify(setup, (_key, value: unknown) =>
    value instanceof Map || value instanceof Set ? [...value] : value,
  );
  const context = memoizedContext(memo, config, [spelled], () => {
    const targets = enabledTargets(config);
    return { targets, config, setup, ...usualPlacing(targets, config, setup) };
  });
  return memoizedCompiled(memo, context, selected, () => compileIn(context, selected, memo));
}

function compileIn(context: RenderContext, selected: Item[], memo: Memo): Compiled {
  const { targets, config, setup } = context;
  const items = selected.filter((item) => hasContent(item) && needsOutputs(item)).sort(inReadingOrder);
  const { readers, place } = items.some(isInPlace) ? placingAround(items, targets, config, setup) : context;
  const skillNames = new Set(selected.filter(({ kind }) => kind === 'skill').map(({ name }) => name));

  const sections: Rendered['sections'] = [];
  const deliveries: Delivery[] = [];
  const contributions: Contribution[] = [];
  const problems: Problem[] = [];
  const owners = new Map<string, Output>();
  for (const item of items) {
    try {
      if (isEntry(item)) {
        const result = renderEntry(item, targets, setup, bystandersOf(config));
        claimKeys(result.contributions, contributions);
        deliveries.push(...result.deliveries);
        problems.push(...result.problems);
      } else {
        const render = (): Rendered => renderText(item, place(item), skillNames);
        // The name that a command gets as a skill depends on the other items.
        const result = item.kind === 'command' ? render() : memoizedRendered(memo, item, [place], render);
        claimPaths(result.files, owners, memo);
        sections.push(...result.sections);
        deliveries.push(...result.deliveries);
        problems.push(...result.problems);
      }
      if (!item.inPlace && targets.length > 0 && !targets.some(({ id }) => isFor(item, id))) {
        problems.push(
          problemOn(
            item,
            'info',
            'no-target',
            'None of the agents in its "targets" is switched on, so no agent gets this.',
          ),
        );
      }
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      problems.push(problemOn(item, 'error', error.code, error.message));
    }
  }

  const blocks = joinSections(sections);
  const byId = new Map(items.map((item) => [item.id, item]));
  const joined = [
    ...blocks,
    ...placeholders(readers, blocks, setup, (id, target) => isFor(byId.get(id) ?? {}, target)),
  ];
  for (const output of [...joined, ...outputsOf(contributions, listOutputs(readers, joined, setup))]) {
    owners.set(diskKey(output.path), output);
  }
  for (const target of targets.filter(({ templates }) => templates?.length)) {
    const result = renderTemplates(
      target,
      items.filter((item) => !isInPlace(item) || lacking(item).includes(target.id)),
      (files) => claimPaths(files, owners, memo),
    );
    problems.push(...result.problems);
    for (const { path, item, sharedWith = [] } of result.files) {
      deliveries.push(
        ...[item, ...sharedWith].map((id): Delivery => ({
          item: id,
          path,
          form: 'native',
          targets: [target.id],
        })),
      );
    }
  }
  return {
    outputs: [...owners.values()],
    deliveries,
    problems: [...foldRepeats(problems), ...hiddenFiles(readers, joined, setup)],
  };
}

export function hasContent(item: Item): boolean {
  return isEntry(item) ? !isBlank(item) : item.kind === 'skill' || item.body !== '';
}

function inReadingOrder(a: Item, b: Item): number {
  const rank = (item: Item): number =>
    item.kind === 'rule' ? PRIORITIES.indexOf(item.priority) : PRIORITIES.length + KINDS.indexOf(item.kind);
  return rank(a) - rank(b) || compareText(a.id, b.id);
}

function renderText(item: TextItem, layout: Layout, skillNames: ReadonlySet<string>): Rendered {
  const result: Rendered = {
    files: [],
    sections: [],
    deliveries: [],
    problems: item.inPlace ? [] : layoutProblems(item, layout),
  };
  const allGaps: { target: Target; gap: Gap }[] = [];
  const wouldHide = layout.receipts.some(
    ({ reader, copies }) => reader.target.skillHidesCommand && copies.length > 1,
  );
  const isTaken = (name: string): boolean => wouldHide || skillNames.has(name);
  for (const slot of layout.slots) {
    const { channel, form } = slot;
    const served = layout.receipts
      .filter(({ slots, wanted }) => slots.includes(slot) && (wanted || !item.inPlace))
      .map(({ reader }) => reader.target);
    const targets = [...new Set(served.map(({ id }) => id))];
    const keys = mergeKeys(targets.toReversed().map((id) => item.targetKeys[id] ?? {}));

    if (slot.isLink) {
      const link = renderLink(item, slot);
      result.files.push(link);
      result.deliveries.push({ item: item.id, path: link.path, form, targets });
      continue;
    }
    if (item.kind === 'rule' && channel.type === 'joined') {
      addSections(result, item, slot, layout, targets);
      continue;
    }
    const { files, gaps = [] } = renderFiles(item, slot, served, keys, isTaken);
    result.files.push(...files);
    allGaps.push(...served.flatMap((target) => gaps.map((gap) => ({ target, gap }))));
    result.deliveries.push(...files.map(({ path }) => ({ item: item.id, path, form, targets })));
  }
  if (allGaps.length > 0) result.problems.push(...gapProblems(item, allGaps));
  return result;
}

function renderFiles(
  item: TextItem,
  { channel, form }: Slot,
  served: Target[],
  keys: Keys,
  isTaken: (skill: string) => boolean,
): { files: FileOutput[]; gaps?: Gap[] } {
  if (item.kind === 'rule') {
    return { files: channel.type === 'rules' ? [renderRuleFile(item, channel, form, keys)] : [] };
  }
  if (channel.type === 'skills') {
    return item.kind === 'skill'
      ? {
          files: renderSkill(
            item.inPlace ? copiedTo(item, `${channel.path}/${item.name}`) : item,
            channel,
            served,
            keys,
          ),
        }
      : renderCommandAsSkill(item, channel, served, keys, isTaken);
  }
  const isPromptChannel = channel.type === 'commands' || channel.type === 'subagents';
  return item.kind !== 'skill' && isPromptChannel ? renderPrompt(item, channel, keys) : { files: [] };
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
      ({ wanted, copies }) => wanted && copies.some((copy) => copy.slot === slot && reachesOnlyByIndex(copy)),
    )
    .map(({ reader }) => reader.target.id);
  const hasIndexLine = layout.slots.some(({ channel, nested }) => channel === slot.channel && !nested);
  if (needIndexLine.length > 0 && !hasIndexLine) {
    add({ ...slot, form: 'index', nested: false }, needIndexLine);
  }
}

const memoizedKey = memoizeByText(diskKey);

/** Gives each path one owner, also on a disk that ignores letter case. Claims all of `files` or none. */
function claimPaths(files: Rendered['files'], owners: Map<string, Output>, memo: Memo): void {
  for (const [index, file] of files.entries()) {
    const key = memoizedKey(memo, file.path);
    const other = owners.get(key);
    if (other) {
      for (const { path } of files.slice(0, index)) owners.delete(diskKey(path));
      const message = `${file.path} would be the same file as ${other.path} of ${'item' in other ? other.item : 'another agent'}. Rename one of them.`;
      throw new InputError('collision', message);
    }
    owners.set(key, file);
  }
}

/** Makes one block for each joined file, with the full texts first and then the index. */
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
