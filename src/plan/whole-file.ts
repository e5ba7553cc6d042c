import { hashOf } from '../formats/hash';
import { sameBytes } from '../formats/text';
import { NOTHING, type FileOutput, type Stored } from '../model/output';
import { HINTS, type Hint } from '../model/state';
import { hintForFile } from './formatting-only';
import {
  contentEntry,
  contentHashes,
  entriesOfType,
  type ContentEntry,
  type FormattedEntry,
} from './lock-entry';
import { decide, emptyPlan, reasonFor, type FilePlan, type Policy } from './state';

type FileEntry = ContentEntry | FormattedEntry;
type DiskFile = Extract<Stored, { type: 'file' }>;

/** A file made from several items has one state for all of them, and stays as it is while one of them is broken. */
export function planWholeFile(
  path: string,
  output: FileOutput | undefined,
  lock: FileEntry[],
  file: DiskFile | undefined,
  policy: Policy,
): FilePlan {
  const locked = [...new Set(lock.map(({ part }) => part))];
  if (output ? !output.sharedWith : locked.length < 2) return planOneItem(path, output, lock, file, policy);

  const wanted =
    output && !locked.some(policy.isHeld) ? [output.item, ...(output.sharedWith ?? [])] : undefined;
  const all = [...new Set([...(wanted ?? []), ...locked])];
  const forAll = {
    ...policy,
    isHeld: () => all.some(policy.isHeld),
    overwrites: () => all.some((item) => policy.overwrites(path, item)),
  };
  const plan = planOneItem(path, wanted && output, lock, file, forAll);
  const shown = plan.state === 'synced' ? (wanted ?? all) : all;
  const kept = plan.parts[0]?.settled ? (wanted ?? []) : locked;
  return {
    ...plan,
    parts: plan.parts.flatMap((part) => shown.map((item) => ({ ...part, item }))),
    lock: kept.flatMap((part) =>
      entriesOfType(plan.lock, 'content', 'formatted').map((entry) => ({ ...entry, part })),
    ),
  };
}

function planOneItem(
  path: string,
  output: FileOutput | undefined,
  lock: FileEntry[],
  file: DiskFile | undefined,
  policy: Policy,
): FilePlan {
  const item = output?.item ?? lock[0]?.part;
  if (item === undefined) return emptyPlan(path);

  const wanted = output && hashOf(output.bytes);
  const isIdentical = output && file && sameBytes(output.bytes, file.bytes);
  const hashes = {
    wanted,
    disk: isIdentical ? wanted : file && hashOf(file.bytes),
    locked: contentHashes(lock),
  };
  const hintNow = (): Hint | undefined =>
    output && file && !output.original ? hintForFile(path, output.bytes, file.bytes) : undefined;
  const formatted = entriesOfType(lock, 'formatted');
  const { disk = '' } = hashes;
  const isAccepted =
    (hashes.locked.includes(disk) &&
      formatted.some(({ hash, wantedHash }) => hash === disk && wantedHash === wanted)) ||
    (policy.accepts?.(path) && disk !== wanted && hintNow() === 'formatted');
  if (isAccepted && wanted) {
    const proof = contentEntry(path, item, disk);
    return {
      ...emptyPlan(path, [proof, { ...proof, type: 'formatted', wantedHash: wanted }]),
      parts: [{ item, state: 'synced', settled: true }],
    };
  }

  const decision = decide(path, item, hashes, policy);
  const entries = [
    ...decision.hashes.map((hash) => contentEntry(path, item, hash)),
    ...formatted
      .filter(({ hash }) => hash !== wanted && decision.hashes.includes(hash))
      .map((entry) => ({ ...entry, part: item })),
  ];
  if (!decision.part) return emptyPlan(path, entries);

  const needsCopying = decision.part.state === 'synced' && output && file && lagsItsOriginal(output, file);
  const hint = decision.part.state === 'edited' ? hintNow() : undefined;
  const part = needsCopying ? { ...decision.part, state: 'stale' as const } : { ...decision.part, hint };
  const after: Stored = output
    ? { type: 'file', bytes: output.bytes, mode: output.isScript ? 0o755 : output.original?.mode }
    : NOTHING;
  const changes =
    part.settled && part.state !== 'synced'
      ? [{ path, before: file ?? NOTHING, after, modeIsOurs: !output || output.original !== undefined }]
      : [];
  return {
    path,
    parts: [part],
    state: part.state,
    changes,
    lock: entries,
    reason: hint ? HINTS[hint].meaning : reasonFor(hashes),
  };
}

/**
 * Hashes leave out modes and line ends, which differ between systems. A side file still has to follow
 * when its original is made executable, or has its line ends fixed.
 */
function lagsItsOriginal({ original, bytes, isScript }: FileOutput, file: DiskFile): boolean {
  const isExecutable = (mode = 0): boolean => (mode & 0o100) !== 0;
  if (!original) return isScript === true && file.mode !== undefined && !isExecutable(file.mode);
  if (isExecutable(original.mode) !== isExecutable(file.mode)) return true;
  return original.modified > (file.modified ?? Infinity) && !sameBytes(bytes, file.bytes);
}
