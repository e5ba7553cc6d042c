import fs from 'node:fs';
import { compareText } from '../../model/paths';
import { ageOf, fingerprintOf, lstat, matches, type Fingerprint } from './fingerprint';

/** Some disks keep times in steps of two seconds. The content of a younger path is compared, not trusted. */
const TRUSTED_AFTER_MS = 2500;

/** A file's bytes, a folder's names or a link's target. */
export type Content = Buffer | fs.Dirent[] | string;

/** What the disk said about one path that a result was made from. */
export interface Dependency {
  path: string;
  fingerprint: Fingerprint;
  /** The path's `ageOf` when its fingerprint was taken. */
  age: number;
  isFolder: boolean;
  /** Set when the folder was listed. Otherwise a result depends only on a folder's being there. */
  names?: fs.Dirent[];
  /** Absent for a path that the cache does not keep. */
  kept?: CachedPath;
  version: number;
}

export function dependencyOn(path: string, stats: fs.Stats | undefined, kept?: CachedPath): Dependency {
  return {
    path,
    fingerprint: fingerprintOf(stats),
    age: ageOf(stats),
    isFolder: stats?.isDirectory() ?? false,
    kept,
    version: kept?.version ?? 0,
  };
}

/** Everything that a FileCache keeps about one path. */
export class CachedPath {
  stats: fs.Stats | undefined = undefined;
  content: Content | undefined = undefined;
  /** Goes up with each change that a reader could notice. */
  version = 0;
  /** The pass in which the disk was last asked. */
  checkedIn: object | undefined = undefined;
  latest: Dependency;

  constructor(
    readonly path: string,
    readonly file: string,
  ) {
    this.latest = dependencyOn(path, undefined, this);
  }

  /** Asks the disk again. Unchanged content stays the same object, so results made from it stay valid. */
  refresh(): void {
    const stats = lstat(this.file);
    if (this.latest.age > TRUSTED_AFTER_MS && matches(this.latest.fingerprint, stats)) return;
    if (!looksSame(this.stats, stats) || !this.holdsSame(stats)) {
      this.version++;
      this.content = undefined;
    }
    this.stats = stats;
    this.latest = dependencyOn(this.path, stats, this);
  }

  private holdsSame(stats: fs.Stats | undefined): boolean {
    const { content, file } = this;
    if (content === undefined || !stats) return true;
    try {
      if (typeof content === 'string') return content === fs.readlinkSync(file);
      return Array.isArray(content)
        ? areSameNames(content, listSorted(file))
        : content.equals(readSized(file, stats.size));
    } catch {
      // Whoever reads the path next meets the error.
      return false;
    }
  }
}

/** Compares only the stats that callers use: the mode and, except for a folder, the size and modification time. */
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

export function listSorted(folder: string): fs.Dirent[] {
  return fs.readdirSync(folder, { withFileTypes: true }).sort((a, b) => compareText(a.name, b.name));
}

/** Reads a file with one system call fewer than `readFileSync`. Asking for an extra byte shows if it has grown. */
export function readSized(file: string, size: number): Buffer {
  const buffer = Buffer.allocUnsafe(size + 1);
  const descriptor = fs.openSync(file, 'r');
  try {
    if (fs.readSync(descriptor, buffer, 0, size + 1, 0) === size) return buffer.subarray(0, size);
  } finally {
    fs.closeSync(descriptor);
  }
  return fs.readFileSync(file);
}
