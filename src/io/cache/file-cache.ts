import fs from 'node:fs';
import nodePath from 'node:path';
import { MIB } from '../../model/limits';
import { startRemembering } from '../../model/memoize';
import { compareText } from '../../model/paths';
import { dependOn, dependOnUnknown, setMoment, untilTouched, type Fact } from './derived';
import { endTrace, isTracing, traceLook, traceNames } from './trace';

// For the editor, which reads the same files again and again. Every pass asks the disk about every file, and
// reads only those that have changed. Nothing of this is ever stored.

/** Disks keep times in steps of up to two seconds, so a file that is younger could change again unnoticed. */
const SETTLED_AFTER_MS = 2500;
const MAX_BYTES_KEPT = 192 * MIB;
/** About what it takes to know a path. */
const BYTES_A_PATH = 1000;

type Content = Buffer | fs.Dirent[];

let kept: Map<string, KnownPath> | undefined;
let keptBytes = 0;
let pass: object | undefined;

class KnownPath implements Fact {
  stats: fs.Stats | undefined = undefined;
  content: Content | undefined = undefined;
  version = 0;
  askedIn: object | undefined = undefined;
  /** Any later change will show in `stats`. */
  private isSettled = false;
  private readonly keptIn = kept;

  constructor(private readonly file: string) {}

  /** Content that is still the same stays the same object, and so does all that is made from it. */
  ask(): fs.Stats | undefined {
    if (pass && this.askedIn === pass) return this.stats;
    const [then, now] = [this.stats, fs.lstatSync(this.file, { throwIfNoEntry: false })];
    if (!this.isSettled || !isUntouched(then, now)) {
      if (!looksSame(then, now) || !this.holdsSame(now)) {
        this.version++;
        this.keep(undefined);
      }
      this.stats = now;
      this.isSettled = now !== undefined && isSettled(now);
    }
    this.askedIn = pass;
    return this.stats;
  }

  private holdsSame(now: fs.Stats | undefined): boolean {
    const { content, file } = this;
    if (!content || !now) return true;
    try {
      return Array.isArray(content)
        ? areSameNames(content, listSorted(file))
        : content.equals(readSized(file, now.size));
    } catch {
      // Whoever reads it next meets the error.
      return false;
    }
  }

  keep(content: Content | undefined): void {
    keptBytes += (content?.length ?? 0) - (this.content?.length ?? 0);
    this.content = content;
  }

  versionNow(): number {
    try {
      this.ask();
      return this.keptIn === kept ? this.version : NaN;
    } catch {
      return NaN;
    }
  }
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
function isSettled({ ctimeMs }: fs.Stats): boolean {
  return Date.now() - ctimeMs > SETTLED_AFTER_MS && ctimeMs % 10 !== 0;
}

/** In all that we use of them. Of a folder that is its kind and mode. */
function looksSame(then: fs.Stats | undefined, now: fs.Stats | undefined): boolean {
  if (!then || !now) return then === now;
  return (
    then.mode === now.mode && (now.isDirectory() || (then.size === now.size && then.mtimeMs === now.mtimeMs))
  );
}

function areSameNames(then: fs.Dirent[], now: fs.Dirent[]): boolean {
  const isSame = (entry: fs.Dirent, other: fs.Dirent | undefined): boolean =>
    entry.name === other?.name &&
    entry.isDirectory() === other.isDirectory() &&
    entry.isSymbolicLink() === other.isSymbolicLink() &&
    entry.isFile() === other.isFile();
  return then.length === now.length && then.every((entry, index) => isSame(entry, now[index]));
}

export function keepFilesInMemory(): void {
  kept ??= new Map();
  startRemembering();
}

export const currentPass = (): object | undefined => pass;

/** Until the next call, the disk is asked once about each path. With false, it is asked every time. */
export function startPass(isOn = true): void {
  if (kept && keptBytes > MAX_BYTES_KEPT) [kept, keptBytes] = [new Map(), 0];
  pass = isOn && kept ? {} : undefined;
  setMoment(pass);
}

/** Before and after a write of ours. With no path, for when someone else has had a turn. */
export function lookAgain(file?: string): void {
  if (!pass) return;
  if (file === undefined) pass = {};
  setMoment({});
  for (let place = file; place && place !== nodePath.dirname(place); place = nodePath.dirname(place)) {
    const known = kept?.get(place);
    if (known) known.askedIn = undefined;
  }
}

/** `untilTouched` for each path that it is called with. */
export function byPathUntilTouched<Result>(make: (path: string) => Result): (path: string) => Result {
  const results = new Map<string, () => Result>();
  let keptIn = kept;
  return (path) => {
    if (!pass) return make(path);
    if (keptIn !== kept) {
      results.clear();
      keptIn = kept;
    }
    let result = results.get(path);
    if (!result) results.set(path, (result = untilTouched(() => make(path))));
    return result();
  };
}

/** Whatever goes wrong on the disk may go right the next time. */
function asking<Answer>(ask: () => Answer): Answer {
  try {
    return ask();
  } catch (error) {
    dependOnUnknown();
    throw error;
  }
}

export function lookAt(file: string): fs.Stats | undefined {
  const known = pathKnownAs(file);
  if (!known) dependOnUnknown();
  const stats = known ? asking(() => known.ask()) : fs.lstatSync(file, { throwIfNoEntry: false });
  traceLook(file, stats, stats !== undefined && !stats.isDirectory());
  if (stats?.isSymbolicLink()) dependOnUnknown();
  else if (known) dependOn(known, known.version);
  return stats;
}

function pathKnownAs(file: string): KnownPath | undefined {
  let known = kept?.get(file);
  // Our own records are written in many ways, and are few.
  if (kept && !known && !/\.ruledeck.\.local/.test(file)) {
    kept.set(file, (known = new KnownPath(file)));
    keptBytes += BYTES_A_PATH;
  }
  return known;
}

function contentAt<Kind extends Content>(file: string, stats: fs.Stats, read: () => Kind): Kind {
  const known = kept?.get(file);
  if (known?.stats !== stats) {
    dependOnUnknown();
    return read();
  }
  if (!known.content) known.keep(asking(read));
  return known.content as Kind;
}

/** `stats` are from `lookAt`. An untouched file gives the very same buffer, which nobody may change. */
export function readWhole(file: string, stats: fs.Stats): Buffer {
  return contentAt(file, stats, () => readSized(file, stats.size));
}

/** Sorted. The same holds for it. */
export function readNames(folder: string): fs.Dirent[] {
  const stats = kept || isTracing() ? lookAt(folder) : undefined;
  if (stats?.isSymbolicLink()) endTrace();
  traceLook(folder, stats, true);
  const names = stats?.isDirectory()
    ? contentAt(folder, stats, () => listSorted(folder))
    : listSorted(folder);
  traceNames(folder, names);
  return names;
}

function listSorted(folder: string): fs.Dirent[] {
  return fs.readdirSync(folder, { withFileTypes: true }).sort((a, b) => compareText(a.name, b.name));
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
