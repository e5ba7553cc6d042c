import { diffArrays } from 'diff';

// Line merges. Unlike diff3, changes on neighbouring lines do not clash: rules are mostly lists.

/** Lines `start` up to `end` of the base become `lines`. */
interface Patch {
  start: number;
  end: number;
  lines: string[];
}

const MAX_EDITS = 5000;
const OPENING = '<<<<<<< in the source';
const CLOSING = '>>>>>>> edited in ';

function patchesOf(base: string[], changed: string[]): Patch[] {
  const parts = diffArrays(base, changed, { maxEditLength: MAX_EDITS });
  if (!parts) return [{ start: 0, end: base.length, lines: changed }];
  const patches: Patch[] = [];
  let at = 0;
  let open: Patch | undefined;
  for (const { added, removed, value } of parts) {
    if (!added && !removed) open = undefined;
    else if (!open) patches.push((open = { start: at, end: at, lines: [] }));
    if (!added) at += value.length;
    if (open) Object.assign(open, { end: at, lines: added ? [...open.lines, ...value] : open.lines });
  }
  return patches;
}

function patched(base: string[], start: number, end: number, patches: Patch[]): string[] {
  let at = start;
  const lines = patches.flatMap((patch) => {
    const kept = base.slice(at, patch.start);
    at = patch.end;
    return [...kept, ...patch.lines];
  });
  return [...lines, ...base.slice(at, end)];
}

function clash(ours: string[], theirs: string[], path: string): string[] {
  return [OPENING, ...ours, '=======', ...theirs, CLOSING + path];
}

export function hasClash(text: string): boolean {
  return text.includes(OPENING) || text.includes(CLOSING);
}

/** Where both sides changed the same lines differently, the result has git's conflict markers. */
export function mergeThree(
  baseText: string,
  oursText: string,
  theirsText: string,
  path: string,
): { text: string; isClean: boolean } {
  const base = baseText.split('\n');
  const ours = new Set(patchesOf(base, oursText.split('\n')));
  const all = [...ours, ...patchesOf(base, theirsText.split('\n'))].sort(
    (a, b) => a.start - b.start || a.end - b.end,
  );

  const groups: { start: number; end: number; patches: Patch[] }[] = [];
  for (const patch of all) {
    const last = groups.at(-1);
    // Two insertions at one place overlap too, since their order is a choice.
    if (last && (patch.start < last.end || (patch.end === last.start && last.start === last.end))) {
      last.end = Math.max(last.end, patch.end);
      last.patches.push(patch);
    } else {
      groups.push({ start: patch.start, end: patch.end, patches: [patch] });
    }
  }

  let isClean = true;
  const merged = groups.map(({ start, end, patches }): Patch => {
    const side = (isOurs: boolean): string[] =>
      patched(
        base,
        start,
        end,
        patches.filter((patch) => ours.has(patch) === isOurs),
      );
    const mine = side(true);
    const other = side(false);
    if (patches.length === 1 || mine.join('\n') === other.join('\n')) {
      return { start, end, lines: patches.some((patch) => ours.has(patch)) ? mine : other };
    }
    isClean = false;
    return { start, end, lines: clash(mine, other, path) };
  });
  return { text: patched(base, 0, base.length, merged).join('\n'), isClean };
}

function mergeTwo(
  ours: string,
  theirs: string,
  settle: (ours: string[], theirs: string[]) => string[],
): string {
  const lines = ours.split('\n');
  const patches = patchesOf(lines, theirs.split('\n')).map((patch) => ({
    ...patch,
    lines: settle(lines.slice(patch.start, patch.end), patch.lines),
  }));
  return patched(lines, 0, lines.length, patches).join('\n');
}

/** Marks every difference as a conflict, because with no base nobody can tell an addition from a deletion. */
export function markDifferences(ours: string, theirs: string, path: string): string {
  return mergeTwo(ours, theirs, (mine, other) => clash(mine, other, path));
}

/** Merges two texts without conflicts: their shared lines once, and all other lines of both. */
export function combine(ours: string, theirs: string): string {
  return mergeTwo(ours, theirs, (mine, other) => {
    // Two spellings of one fence would turn the code after them inside out.
    const isFence = (line: string): boolean => /^\s*(```|~~~)/.test(line);
    const flipsCode = (lines: string[]): boolean => lines.filter(isFence).length % 2 === 1;
    const twin = flipsCode(mine) && flipsCode(other) ? other.findLastIndex(isFence) : -1;
    const at = twin < 0 ? mine.length : mine.findLastIndex(isFence);
    return twin < 0
      ? [...mine, ...other]
      : [...mine.slice(0, at), ...other.slice(0, twin), ...mine.slice(at), ...other.slice(twin + 1)];
  });
}

export function mergeText(
  base: string | undefined,
  ours: string,
  theirs: string,
  path: string,
): { text: string; isClean: boolean } {
  return base === undefined
    ? { text: markDifferences(ours, theirs, path), isClean: ours === theirs }
    : mergeThree(base, ours, theirs, path);
}
