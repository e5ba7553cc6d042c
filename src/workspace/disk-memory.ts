import fs from 'node:fs';
import nodePath from 'node:path';
import { MIB } from '../model/limits';
import { compareText } from '../model/paths';
import { startRemembering } from '../model/remember';
import { endTrace, isTracing, traceLook, traceNames } from './trace';

// For the editor, which reads the same files again and again. Every pass asks the disk about every file, and
// reads only those that have changed. Nothing of this is ever stored.

/** Disks keep times in steps of up to two seconds, so a file that is younger could change again unnoticed. */
const SETTLED_AFTER_MS = 2500;
const MOST_BYTES_KEPT = 128 * MIB;
/** About what it takes to know a path. */
const BYTES_A_PATH = 400;

type Content = Buffer | fs.Dirent[];

interface Known {
  /** The pass in which the disk was last asked. */
  pass?: number;
  stats?: fs.Stats;
  /** Any later change will show in `stats`. */
  isSettled: boolean;
  read?: { content: Content; at: fs.Stats };
}

let kept: Map<string, Known> | undefined;
let keptBytes = 0;
let passes = 0;
let pass: number | undefined;

export function keepFilesInMemory(): void {
  kept ??= new Map();
  startRemembering();
}

/** Until the next call, the disk is asked once about each path. With false, it is asked every time. */
export function startPass(isOn = true): void {
  pass = isOn ? ++passes : undefined;
  if (kept && keptBytes > MOST_BYTES_KEPT) [kept, keptBytes] = [new Map(), 0];
}

/** Before and after a write of ours. With no path, for when someone else has had a turn. */
export function lookAgain(file?: string): void {
  if (file === undefined && pass !== undefined) pass = ++passes;
  for (
    let place = file;
    kept && place && place !== nodePath.dirname(place);
    place = nodePath.dirname(place)
  ) {
    const known = kept.get(place);
    if (known) known.pass = undefined;
  }
}

/** An untouched path gives the very same object. */
export function lookAt(file: string): fs.Stats | undefined {
  const known = kept?.get(file);
  if (known && pass !== undefined && known.pass === pass) return known.stats;
  const stats = fs.lstatSync(file, { throwIfNoEntry: false });
  traceLook(file, stats, stats !== undefined && !stats.isDirectory());
  if (known) {
    known.pass = pass;
    if (known.isSettled && isUntouched(known.stats, stats)) return known.stats;
    known.stats = stats;
    known.isSettled = isSettled(stats);
    // Our own records are written in many ways, and are few.
  } else if (kept && !/\.ruledeck.\.local/.test(file)) {
    kept.set(file, { pass, stats, isSettled: isSettled(stats), read: undefined });
    keptBytes += BYTES_A_PATH;
  }
  return stats;
}

/** An edit may keep a file's size and its time of modification. No program can keep its time of change. */
function isUntouched(then: fs.Stats | undefined, now: fs.Stats | undefined): boolean {
  return (
    now !== undefined &&
    then?.ctimeMs === now.ctimeMs &&
    then.mtimeMs === now.mtimeMs &&
    then.size === now.size &&
    then.ino === now.ino
  );
}

/** FAT has no time of change, and shows that by its coarse steps. */
function isSettled(stats: fs.Stats | undefined): boolean {
  return stats !== undefined && Date.now() - stats.ctimeMs > SETTLED_AFTER_MS && stats.ctimeMs % 10 !== 0;
}

/** Content that is read again and is still the same stays the same object, and so does all that is made from it. */
function contentAt<Kind extends Content>(file: string, stats: fs.Stats, read: () => Kind): Kind {
  const known = kept?.get(file);
  if (known?.stats !== stats) return read();
  const last = known.read;
  if (last?.at === stats) return last.content as Kind;
  const content = read();
  known.read = { content: last && isSameContent(last.content, content) ? last.content : content, at: stats };
  keptBytes += stats.size - (last?.at.size ?? 0);
  return known.read.content as Kind;
}

function isSameContent(a: Content, b: Content): boolean {
  if (!Array.isArray(a) || !Array.isArray(b)) return Buffer.isBuffer(a) && Buffer.isBuffer(b) && a.equals(b);
  const isSameEntry = (entry: fs.Dirent, other: fs.Dirent | undefined): boolean =>
    entry.name === other?.name &&
    entry.isFile() === other.isFile() &&
    entry.isDirectory() === other.isDirectory() &&
    entry.isSymbolicLink() === other.isSymbolicLink();
  return a.length === b.length && a.every((entry, index) => isSameEntry(entry, b[index]));
}

/** An untouched file gives the very same buffer, which nobody may change. */
export function readWhole(file: string, stats: fs.Stats): Buffer {
  return contentAt(file, stats, () => readSized(file, stats.size));
}

/** Sorted. The same holds for it. */
export function readNames(folder: string): fs.Dirent[] {
  const read = (): fs.Dirent[] =>
    fs.readdirSync(folder, { withFileTypes: true }).sort((a, b) => compareText(a.name, b.name));
  const stats = kept || isTracing() ? lookAt(folder) : undefined;
  if (stats?.isSymbolicLink()) endTrace();
  traceLook(folder, stats, true);
  const names = stats?.isDirectory() ? contentAt(folder, stats, read) : read();
  traceNames(folder, names);
  return names;
}

/** One call fewer than `readFileSync`. Asking for a byte more shows a file that has grown since. */
function readSized(file: string, size: number): Buffer {
  const buffer = Buffer.allocUnsafe(size + 1);
  const descriptor = fs.openSync(file, 'r');
  try {
    if (fs.readSync(descriptor, buffer, 0, size + 1, 0) === size) return buffer.subarray(0, size);
  } finally {
    fs.closeSync(descriptor);
  }
  return fs.readFileSync(file);
}
