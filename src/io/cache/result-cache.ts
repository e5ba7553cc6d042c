import { createHash, type Hash } from 'node:crypto';
import fs from 'node:fs';
import nodePath from 'node:path';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { LOCK_FILE, PRIVATE_FOLDER, SOURCE_FOLDER } from '../../model/paths';
import type { Dependency } from './cached-path';
import { lstat, matches, type Fingerprint } from './fingerprint';

// This module loads nothing of the pipeline, so a stored result can be shown before the pipeline has loaded.

/** One step of the clock by which disks stamp changes. A younger file could change again unnoticed. */
export const CLOCK_STEP_MS = 16;
const PATHS_PER_LINE = 1000;
const LONGEST_TURN_MS = 15;
const LINE_END = 10;

type Stored = [path: string, ...fingerprint: Fingerprint];

/**
 * One line of the cache file, short enough to read and check quickly. After the last line comes the seal, a hash over
 * them all.
 */
type Line<Chunk> = { sourceNames: string } | { paths: Stored[] } | { chunk: Chunk };

/**
 * One result on disk, in chunks, for a later process. It is valid while its dependencies keep their
 * fingerprints, and the folder and the `key` are the same. The key tells this build from any other.
 */
export class ResultCache<Chunk> {
  constructor(
    private readonly folder: string,
    private readonly file: string,
    private readonly key: string,
  ) {}

  /** Stores nothing if a dependency is too young to be trusted. */
  write(chunks: Chunk[], dependencies: Dependency[]): void {
    const names = dependencies.find(({ path, names }) => path === SOURCE_FOLDER && names)?.names;
    const paths = storedPaths(dependencies);
    if (!names || !paths) return;
    const lines: Line<Chunk>[] = [{ sourceNames: sourceNamesOf(names) }];
    for (let start = 0; start < paths.length; start += PATHS_PER_LINE) {
      lines.push({ paths: paths.slice(start, start + PATHS_PER_LINE) });
    }
    lines.push(...chunks.map((chunk) => ({ chunk })));
    const text = lines.map((line) => `${JSON.stringify(line)}\n`).join('');
    fs.mkdirSync(nodePath.dirname(this.file), { recursive: true });
    // The seal exposes a file that was cut short, so the write need not be atomic. 'wx' never follows a link.
    fs.rmSync(this.file, { force: true });
    fs.writeFileSync(this.file, text + this.startSeal().update(text).digest('hex'), { flag: 'wx' });
  }

  /** The stored chunks, or undefined in any doubt. Pauses now and then, so that other work can run. */
  async read(): Promise<Chunk[] | undefined> {
    try {
      if (!lstat(this.file)?.isFile()) return undefined;
      const bytes = fs.readFileSync(this.file);
      const body = bytes.subarray(0, bytes.lastIndexOf(LINE_END) + 1);
      if (this.startSeal().update(body).digest('hex') !== bytes.toString('latin1', body.length)) {
        return undefined;
      }
      const chunks: Chunk[] = [];
      let turnStarted = Date.now();
      for (let start = 0; start < body.length;) {
        const end = body.indexOf(LINE_END, start);
        const line = JSON.parse(body.toString('utf8', start, end)) as Line<Chunk>;
        if ('chunk' in line) chunks.push(line.chunk);
        else if (!this.stillHolds(line)) return undefined;
        start = end + 1;
        if (Date.now() - turnStarted > LONGEST_TURN_MS) {
          await nextTurn();
          turnStarted = Date.now();
        }
      }
      return chunks;
    } catch {
      return undefined;
    }
  }

  private startSeal(): Hash {
    return createHash('sha256').update(`${this.key}\n${this.folder}\n`);
  }

  private stillHolds(line: Exclude<Line<Chunk>, { chunk: Chunk }>): boolean {
    if ('sourceNames' in line) {
      const names = fs.readdirSync(`${this.folder}/${SOURCE_FOLDER}`, { withFileTypes: true });
      return sourceNamesOf(names) === line.sourceNames;
    }
    return line.paths.every((stored) =>
      matches(stored.slice(1) as Fingerprint, lstat(`${this.folder}/${stored[0]}`)),
    );
  }
}

/**
 * Our own writes keep changing the source folder's fingerprint, so the folder is compared by the names in it, without
 * the lock and `.local/`.
 */
function sourceNamesOf(names: fs.Dirent[]): string {
  return names
    .map(({ name }) => name)
    .filter((name) => ![LOCK_FILE, PRIVATE_FOLDER].includes(`${SOURCE_FOLDER}/${name}`))
    .sort()
    .join('/');
}

/** The fingerprint of each path from its first read. Undefined if a path was then too young to be trusted. */
function storedPaths(dependencies: Dependency[]): Stored[] | undefined {
  const byPath = new Map<string, Stored>();
  for (const { path, fingerprint, age, isFolder, names } of dependencies) {
    const isRead = !isFolder || (names !== undefined && path !== SOURCE_FOLDER);
    if (isRead && age < CLOCK_STEP_MS) return undefined;
    const known = byPath.get(path);
    const wasOnlySeen = known?.length === 2;
    if (!known || (isRead && wasOnlySeen)) {
      byPath.set(path, [path, ...(isRead ? fingerprint : fingerprint.slice(0, 1))]);
    }
  }
  return [...byPath.values()];
}
