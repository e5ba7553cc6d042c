import { EMPTY_TEXT_FILE, decode, encode, sameBytes, type TextFile } from '../formats/text';
import { NOTHING, type Change, type Stored } from '../model/output';
import { worstState, type State } from '../model/state';
import type { PartPlan } from './state';

// What the kinds of file that we share with people have in common.

export function readShared(disk: Stored): TextFile | undefined {
  return disk.type === 'file' ? decode(disk.bytes) : undefined;
}

/** The change that gives a file `text`, in the encoding and mode that it has. No text means no file. */
export function changeTo(
  path: string,
  disk: Stored,
  file: TextFile | undefined,
  text: string | undefined,
): Change[] {
  if (text === undefined) return disk.type === 'none' ? [] : [{ path, before: disk, after: NOTHING }];
  const bytes = encode({ ...(file ?? EMPTY_TEXT_FILE), text });
  if (disk.type === 'file' && sameBytes(disk.bytes, bytes)) return [];
  return [
    {
      path,
      before: disk,
      after: { type: 'file', bytes, mode: disk.type === 'file' ? disk.mode : undefined },
    },
  ];
}

/** A file that only gains or loses some of its parts is stale, not missing or an orphan. */
export function stateOfParts(parts: Pick<PartPlan, 'state'>[]): State {
  const worst = worstState(parts.map(({ state }) => state));
  const isPartial = (worst === 'missing' || worst === 'orphan') && parts.some(({ state }) => state !== worst);
  return isPartial ? 'stale' : worst;
}
