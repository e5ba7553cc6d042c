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

let kept: Map<string, { stats: fs.Stats; content: Buffer | fs.Dirent[] }> | undefined;
let keptBytes = 0;
/** What the disk has said during this pass. */
let seen: Map<string, { stats?: fs.Stats; content?: Buffer | fs.Dirent[] }> | undefined;

export function keepFilesInMemory(): void {
  kept ??= new Map();
  startRemembering();
}

/** Until the next call, the disk is asked once about each path. With false, it is asked every time. */
export function startPass(isOn = true): void {
  seen = isOn ? new Map() : undefined;
}

/** Before and after a write of ours. With no path, for when someone else has had a turn. */
export function lookAgain(file?: string): void {
  if (file === undefined) seen?.clear();
  for (
    let place = file;
    seen && place && place !== nodePath.dirname(place);
    place = nodePath.dirname(place)
  ) {
    seen.delete(place);
  }
}

export function lookAt(file: string): fs.Stats | undefined {
  const known = seen?.get(file);
  if (known) return known.stats;
  const stats = fs.lstatSync(file, { throwIfNoEntry: false });
  traceLook(file, stats, stats !== undefined && !stats.isDirectory());
  // Our own records are written in many ways, and are few.
  if (!/\.ruledeck.\.local/.test(file)) seen?.set(file, { stats });
  return stats;
}

function remembered<Content extends Buffer | fs.Dirent[]>(
  file: string,
  stats: fs.Stats,
  read: () => Content,
): Content {
  const [now, then] = [seen?.get(file), kept?.get(file)];
  if (now?.stats === stats && now.content) return now.content as Content;
  // An edit may keep a file's size and its time of modification. No program can keep its time of change.
  const isUntouched =
    then?.stats.ctimeMs === stats.ctimeMs &&
    then.stats.mtimeMs === stats.mtimeMs &&
    then.stats.size === stats.size &&
    then.stats.ino === stats.ino;
  const content = isUntouched ? (then.content as Content) : read();
  if (now?.stats === stats) now.content = content;
  // FAT has no time of change, and shows that by its coarse steps.
  if (kept && !isUntouched && Date.now() - stats.ctimeMs > SETTLED_AFTER_MS && stats.ctimeMs % 10 !== 0) {
    keptBytes += stats.size;
    if (keptBytes > MOST_BYTES_KEPT) [kept, keptBytes] = [new Map(), 0];
    kept.set(file, { stats, content });
  }
  return content;
}

/** An untouched file gives the very same buffer, which nobody may change. */
export function readWhole(file: string, stats: fs.Stats): Buffer {
  return kept ? remembered(file, stats, () => readSized(file, stats.size)) : readSized(file, stats.size);
}

/** Sorted. The same holds for it. */
export function readNames(folder: string): fs.Dirent[] {
  const read = (): fs.Dirent[] =>
    fs.readdirSync(folder, { withFileTypes: true }).sort((a, b) => compareText(a.name, b.name));
  const stats = kept || isTracing() ? lookAt(folder) : undefined;
  if (stats?.isSymbolicLink()) endTrace();
  traceLook(folder, stats, true);
  const names = kept && stats?.isDirectory() ? remembered(folder, stats, read) : read();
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
