import { structuredPatch, type StructuredPatchHunk } from 'diff';
import type { Comparison, Hunk } from '../model/report';

/** Past this many changed lines a search for the shortest diff takes long, and helps nobody. */
const MAX_EDITS = 2000;

export function hunksBetween(from: string, to: string, context: number): Hunk[] {
  const linesOf = (text: string): string[] => (text === '' ? [] : text.replace(/\n$/, '').split('\n'));
  const range = (start: number, length: number): string => `${length === 0 ? start - 1 : start},${length}`;
  const wholesale = (): StructuredPatchHunk[] => {
    const old = linesOf(from);
    const fresh = linesOf(to);
    const lines = [...old.map((line) => `-${line}`), ...fresh.map((line) => `+${line}`)];
    return [{ oldStart: 1, oldLines: old.length, newStart: 1, newLines: fresh.length, lines }];
  };
  const patch = structuredPatch('', '', from, to, '', '', { context, maxEditLength: MAX_EDITS });
  return (patch?.hunks ?? wholesale()).map(({ oldStart, oldLines, newStart, newLines, lines }) => ({
    header: `@@ -${range(oldStart, oldLines)} +${range(newStart, newLines)} @@`,
    lines,
  }));
}

/** A comparison as a unified diff, from what is on disk to what is wanted. */
export function patchLines({ path, disk, wanted, remark }: Comparison): string[] {
  const name = (side: string, text: string | undefined): string =>
    text === undefined && !remark ? '/dev/null' : `${side}/${path}`;
  const hunks = hunksBetween(disk ?? '', wanted ?? '', 3).flatMap(({ header, lines }) => [header, ...lines]);
  return [`--- ${name('a', disk)}`, `+++ ${name('b', wanted)}`, ...(remark ? [remark] : []), ...hunks];
}
