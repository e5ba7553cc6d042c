import type { Hint } from '../model/state';
import { needsChoice } from '../model/state';
import type { Spot } from '../model/report';
import { openEnvelope } from '../plan/envelope';
import type { FilePlan } from '../plan/judge';
import { readPieces } from '../plan/sections';
import { tryDecode, withLf } from '../source/text';
import { channelAt } from '../targets/locations';
import type { Channel } from '../targets/types';
import { baseFinder } from './bases';
import { overwritingAt } from './compare';
import { planFor, type Survey } from './survey';

/** An output, or one section of it, that holds something that we did not write. */
export interface FoundEdit {
  path: string;
  channel: Channel;
  /** Empty for text in the block that belongs to no item. */
  item: string;
  /** Absent for a binary file. */
  text?: string;
  bytes: Uint8Array;
  base?: string;
  /** The hashes of what we last wrote there. */
  locked: string[];
  hint?: Hint;
}

/** `refused` are drifted files in which there is nothing that adopting could take. */
export function findEdits(
  found: Survey,
  spots: Spot[] | undefined,
): { edits: FoundEdit[]; refused: FilePlan[] } {
  const isAsked = spots ? overwritingAt(spots) : () => true;
  const findBase = baseFinder(found.root);
  const edits: FoundEdit[] = [];
  const refused: FilePlan[] = [];

  for (const plan of planFor(found)) {
    const { path } = plan;
    const parts = plan.parts.filter(({ state, item }) => needsChoice(state) && isAsked(path, item));
    if (parts.length === 0) continue;
    const [disk, channel] = [found.read(path), channelAt(path)];
    if (disk.type !== 'file' || !channel || plan.blocked || plan.replacesOriginal) {
      refused.push(plan);
      continue;
    }
    const whole = tryDecode(disk.bytes)?.text;
    const sections = channel.type === 'joined' ? sectionsOf(found, path, whole ?? '') : undefined;
    if (sections === null) {
      refused.push(plan);
      continue;
    }
    for (const [item, hint] of new Map(parts.map((part) => [part.item ?? '', part.hint]))) {
      const text = sections ? sections.get(item) : whole && withLf(whole);
      const locked = (found.lock.byPath.get(path) ?? [])
        .filter(({ part }) => !sections || part === item)
        .map(({ hash }) => hash);
      edits.push({
        path,
        channel,
        item,
        text,
        bytes: disk.bytes,
        locked,
        hint,
        base: findBase(path, locked),
      });
    }
  }
  return { edits, refused };
}

/** Null when the markers are damaged. Under the empty key is all the text that is no item's and not ours. */
function sectionsOf({ compiled }: Survey, path: string, text: string): Map<string, string> | null {
  const envelope = openEnvelope(text, true);
  const { pieces, damage } = readPieces(envelope.inside ?? []);
  if (damage ?? envelope.repeated) return null;
  const wanted = compiled.outputs.flatMap((output) =>
    output.path === path && output.format === 'block' ? output.sections : [],
  );
  const strays = pieces
    .filter(({ key, text: own }) => !key?.includes('/') && !wanted.some((section) => section.text === own))
    .map((piece) =>
      piece.text.replace(/^(.*?) ?<!-- ruledeck:line \S+ --> */gm, (line, own: string) =>
        wanted.some((section) => section.text === own) ? '' : `${own} `,
      ),
    );
  return new Map([
    ...pieces.map(({ key = '', text: own }) => [key, own] as const),
    ['', strays.join('\n\n').trim()],
  ]);
}
