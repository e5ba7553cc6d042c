import { hunksBetween } from '../formats/diff';
import { tryDecode, withLf } from '../formats/text';
import type { Root } from '../io/root';
import { homeOf, isInPlace, type Item } from '../model/item';
import type { DiskEntry } from '../model/output';
import { isUnder } from '../model/paths';
import type { Comparison, Excerpt, OutputRef } from '../model/report';
import { isDrift, needsChoice } from '../model/state';
import { readPieces } from '../plan/block/sections';
import { planFor } from '../plan/plan-workspace';
import { overwritingAt, type FilePlan } from '../plan/state';
import { copiesOf } from '../source/drifted';
import { channelAt } from '../targets/lookup';
import { loadAnyWorkspace, loadWorkspace, type DiskWorkspace } from '../workspace/read/load';
import { survey, workspaceOf } from './in-place/survey';

/** Compares the disk with what an overwrite would leave, for each drifted file at or below `path`. */
export function compareAll(root: Root, path = ''): { comparisons: Comparison[]; isKnown: boolean } {
  const workspace = loadWorkspace(root);
  const plans = planFor(workspace, { overwrites: () => true }).filter(
    (plan) =>
      plan.parts.length > 0 && (path === '' || isUnder(plan.path, path) || isFrom(workspace, plan, path)),
  );
  const comparisons = plans
    .filter(({ state }) => isDrift(state))
    .map((plan) => comparisonOf(workspace, plan));
  const { items } = workspace.source;
  const named = items
    .filter(isInPlace)
    .filter(({ id, inPlace }) => id === path || inPlace.paths.some((each) => isUnder(each, path)));
  const ofCopies = named.flatMap((item) =>
    copiesOf(item, items).flatMap((copy) => compareCopies(item, copy)),
  );
  return {
    comparisons: [...comparisons, ...ofCopies],
    isKnown: path === '' || plans.length + named.length > 0,
  };
}

/** How a drifted copy differs from `own`: first in its main file, then in a skill's other files. */
function compareCopies(own: Item, copy: Item): [Comparison, ...Comparison[]] {
  const mainOf = (item: Item): string => {
    if (item.kind === 'mcp') return JSON.stringify(item.server, null, 2);
    return item.kind === 'skill' && item.inPlace ? item.text.trimEnd() : item.body;
  };
  const [ours, theirs] = [own, copy].map(
    (item) =>
      new Map(
        item.kind === 'skill'
          ? item.sideFiles.map(({ path, bytes }) => [path, textOf({ type: 'file', bytes })])
          : [],
      ),
  );
  const others = [...new Set([...(ours?.keys() ?? []), ...(theirs?.keys() ?? [])])]
    .map((name) => ({
      path: `${homeOf(copy)}/${name}`,
      wanted: ours?.get(name),
      disk: theirs?.get(name),
      ofCopy: true,
    }))
    .filter(({ wanted, disk }) => wanted !== disk);
  return [
    { path: copy.file, wanted: `${mainOf(own)}\n`, disk: `${mainOf(copy)}\n`, ofCopy: true },
    ...others,
  ];
}

/** A source file or an id stands for the outputs that it makes. */
function isFrom({ source }: DiskWorkspace, { parts }: FilePlan, path: string): boolean {
  const ids = [path, ...source.items.filter(({ file }) => file === path).map(({ id }) => id)];
  return parts.some(({ item }) => item !== undefined && ids.includes(item));
}

/**
 * Compares the disk with what an overwrite of `outputRefs` would leave. For a ref with an item, edits elsewhere in the
 * file are left out.
 */
export function compare(root: Root, outputRefs: OutputRef[]): Comparison[] {
  // The panel shows items in place, and their drifted copies, before any of them is managed.
  const loaded = loadAnyWorkspace(root);
  const workspace =
    loaded.source.items.length > 0 || outputRefs.every(({ path }) => loaded.lock.byPath.has(path))
      ? loaded
      : workspaceOf(survey(root));
  const plans = new Map(
    planFor(workspace, { overwrites: overwritingAt(outputRefs) }).map((plan) => [plan.path, plan]),
  );
  return outputRefs.map(({ path, item }) => {
    const plan = plans.get(path);
    const isEdit = plan?.parts.some((part) => needsChoice(part.state) && (item ?? part.item) === part.item);
    // A source file stands for a drifted copy of the item.
    const own = workspace.source.items.find(({ id }) => id === item);
    const copy = own && copiesOf(own, workspace.source.items).find(({ file }) => file === path);
    const versions = own && copy && compareCopies(own, copy);
    return versions
      ? (versions.find(({ wanted, disk }) => wanted !== disk) ?? versions[0])
      : { ...comparisonOf(workspace, plan ?? { path, changes: [] }), isEdit };
  });
}

const EXCERPT_LINES = 12;
const EXCERPT_COLUMNS = 200;

/** In a joined file, an item's excerpt comes from its own section alone. */
export function excerpts(root: Root, outputRefs: OutputRef[]): Excerpt[] {
  return compare(root, outputRefs).map(({ path, wanted, disk, remark, isEdit, ofCopy = false }, index) => {
    const item = outputRefs[index]?.item;
    // A mirror has its item's text outside our block.
    const isSectioned =
      !ofCopy &&
      channelAt(path)?.type === 'joined' &&
      [wanted, disk].some((text) => sectionIn(text ?? '', item ?? ''));
    const excerptOf = (text = ''): string => (item && isSectioned ? sectionIn(text, item) : text);
    const changed = hunksBetween(excerptOf(wanted), excerptOf(disk), 0).flatMap(({ lines }) =>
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
      ofCopy,
    };
  });
}

function sectionIn(text: string, key: string): string {
  const section = readPieces(text.split('\n')).pieces.find((piece) => piece.key === key);
  return section ? `${section.text}\n` : '';
}

export function comparisonOf(
  workspace: DiskWorkspace,
  plan: Pick<FilePlan, 'path' | 'changes' | 'reason' | 'blocked'>,
): Comparison {
  const { path, reason, blocked } = plan;
  const before = workspace.readDisk(path);
  const after = plan.changes.at(-1)?.after ?? before;
  const disk = textOf(before);
  const wanted = textOf(after);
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
