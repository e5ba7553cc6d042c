import { hunksBetween } from '../formats/diff';
import { tryDecode, withLf } from '../formats/text';
import type { DiskEntry } from '../model/output';
import { SOURCE_FOLDER, isUnder } from '../model/paths';
import type { Comparison, Excerpt, Spot } from '../model/report';
import { isDrift, needsChoice } from '../model/state';
import { readPieces } from '../plan/block/sections';
import { planFor } from '../plan/plan-workspace';
import { overwritingAt, type FilePlan } from '../plan/state';
import type { Survey } from '../plan/workspace';
import { channelAt } from '../targets/lookup';
import { survey } from '../workspace/read/load';

/** Disk against what an overwrite would leave, for each drifted file at or below `path`. */
export function compareAll(root: string, path = ''): { comparisons: Comparison[]; isKnown: boolean } {
  const found = survey(root);
  const plans = planFor(found, { overwrites: () => true }).filter(
    (plan) => plan.parts.length > 0 && (path === '' || isUnder(plan.path, path) || isFrom(found, plan, path)),
  );
  const comparisons = plans.filter(({ state }) => isDrift(state)).map((plan) => comparisonOf(found, plan));
  return { comparisons, isKnown: path === '' || plans.length > 0 };
}

/** A source file or an id stands for the outputs that it makes. */
function isFrom({ source }: Survey, { parts }: FilePlan, path: string): boolean {
  const ids = [path, ...source.items.filter(({ file }) => file === path).map(({ id }) => id)];
  return parts.some(({ item }) => item !== undefined && ids.includes(item));
}

/** The same for single spots. With an item, other people's edits elsewhere in the file are no part of it. */
export function compare(root: string, spots: Spot[]): Comparison[] {
  const found = survey(root);
  const plans = new Map(
    planFor(found, { overwrites: overwritingAt(spots) }).map((plan) => [plan.path, plan]),
  );
  return spots.map(({ path, item }) => {
    const plan = plans.get(path);
    const isEdit = plan?.parts.some((part) => needsChoice(part.state) && (item ?? part.item) === part.item);
    // A source file stands for a drifted copy of the item.
    const [own, copy] = [
      found.source.items.find(({ id }) => id === item),
      found.source.items.find(({ file }) => file === path),
    ];
    return own && copy
      ? { path, wanted: `${own.body}\n`, disk: `${copy.body}\n` }
      : { ...comparisonOf(found, plan ?? { path, changes: [] }), isEdit };
  });
}

const EXCERPT_LINES = 12;
const EXCERPT_COLUMNS = 200;

/** In a joined file, an item's excerpt comes from its own section alone. */
export function excerpts(root: string, spots: Spot[]): Excerpt[] {
  return compare(root, spots).map(({ path, wanted, disk, remark, isEdit }, index) => {
    const item = spots[index]?.item;
    const share = (text = ''): string =>
      item && channelAt(path)?.type === 'joined' ? sectionIn(text, item) : text;
    const changed = hunksBetween(share(wanted), share(disk), 0).flatMap(({ lines }) =>
      lines.filter((line) => /^[+-]/.test(line)),
    );
    const lines = changed.slice(0, EXCERPT_LINES).map((line) => line.slice(0, EXCERPT_COLUMNS));
    return {
      path,
      item,
      lines,
      omitted: changed.length - lines.length,
      remark,
      isEdit,
      ofCopy: path.startsWith(`${SOURCE_FOLDER}/`),
    };
  });
}

function sectionIn(text: string, key: string): string {
  const section = readPieces(text.split('\n')).pieces.find((piece) => piece.key === key);
  return section ? `${section.text}\n` : '';
}

function comparisonOf(
  found: Survey,
  plan: Pick<FilePlan, 'path' | 'changes' | 'reason' | 'blocked'>,
): Comparison {
  const { path, reason, blocked } = plan;
  const before = found.readDisk(path);
  const after = plan.changes.at(-1)?.after ?? before;
  const [disk, wanted] = [textOf(before), textOf(after)];
  if (after.type === 'link' && plan.changes.length > 0) {
    return {
      path,
      remark: `It should be a link to ${after.target}.${before.type === 'link' ? ` It leads to ${before.target}.` : ''}`,
    };
  }
  if (blocked ?? (before.type !== 'file' && before.type !== 'none')) {
    return { path, disk, wanted, remark: reason };
  }
  if ((before.type === 'file' && disk === undefined) || (after.type === 'file' && wanted === undefined)) {
    return { path, remark: 'The binary content differs.' };
  }
  const isInvisible = disk === wanted && plan.changes.length > 0;
  return {
    path,
    disk,
    wanted,
    ...(isInvisible && { remark: 'Only the file mode, encoding or line ends differ.' }),
  };
}

function textOf(entry: DiskEntry): string | undefined {
  const text = entry.type === 'file' ? tryDecode(entry.bytes)?.text : undefined;
  return text && withLf(text);
}
