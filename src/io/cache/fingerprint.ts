import fs from 'node:fs';

// How FileCache and ResultCache tell that a path is untouched, without reading it.

/**
 * A path's mode, inode, size and times, or empty if the path does not exist. A fingerprint of the mode alone holds
 * while the mode is unchanged.
 */
export type Fingerprint = number[];

/** Includes the change time (ctime), which no program can keep. An edit may keep the size and modification time. */
export function fingerprintOf(stats: fs.Stats | undefined): Fingerprint {
  return stats ? [stats.mode, stats.ino, stats.size, stats.ctimeMs, stats.mtimeMs] : [];
}

export function matches(fingerprint: Fingerprint, stats: fs.Stats | undefined): boolean {
  if (!stats) return fingerprint.length === 0;
  return (
    fingerprint[0] === stats.mode &&
    (fingerprint.length === 1 ||
      (fingerprint[1] === stats.ino &&
        fingerprint[2] === stats.size &&
        fingerprint[3] === stats.ctimeMs &&
        fingerprint[4] === stats.mtimeMs))
  );
}

/**
 * The milliseconds since the path last changed. A young path could change again within one step of the disk's
 * clock, and keep its fingerprint. Round times show a coarse clock, such as FAT's, on which all paths are young.
 */
export function ageOf(stats: fs.Stats | undefined): number {
  if (!stats) return Infinity;
  return stats.ctimeMs % 10 === 0 ? 0 : Date.now() - stats.ctimeMs;
}

/** Undefined for a path that does not exist, also where a file stands in place of one of its folders. */
export function lstat(file: string): fs.Stats | undefined {
  try {
    return fs.lstatSync(file, { throwIfNoEntry: false });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === 'ENOTDIR') return undefined;
    throw error;
  }
}
