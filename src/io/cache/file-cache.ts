import fs from 'node:fs';
import { PRIVATE_FOLDER, foldersAbove, isUnder } from '../../model/paths';
import {
  CachedPath,
  dependencyOn,
  listSorted,
  readSized,
  type Content,
  type Dependency,
} from './cached-path';
import { lstat } from './fingerprint';
import { nativePath } from './native-path';

/** Roughly the memory that one cached path takes, without its content. */
const BYTES_PER_PATH = 1000;

/** A result, with the paths that it was made from. */
export interface Recorded<Result> {
  result: Result;
  /** Absent when the result also depends on something that no fingerprint covers. */
  dependencies: Dependency[] | undefined;
}

interface Recording {
  dependencies: Dependency[];
  isCacheable: boolean;
}

/**
 * Reads the paths below one folder, and records what each result was made from. With `keepsFiles` it also keeps
 * contents and results, which are valid while the paths that were read keep their fingerprints.
 */
export class FileCache {
  /** Roughly how many bytes the cache holds. */
  size = 0;
  private readonly paths: Map<string, CachedPath> | undefined;
  private readonly results = new Map<object, Map<string, () => unknown>>();
  private recording: Recording | undefined;
  /** Identifies the current pass, within which the disk is asked once about each path. */
  private pass: object | undefined;
  /** Goes up with each pass and each write. A result that was valid in this epoch needs no new check. */
  private epoch = 0;

  constructor(
    private readonly folder: string,
    keepsFiles = false,
  ) {
    this.paths = keepsFiles ? new Map() : undefined;
  }

  get isInPass(): boolean {
    return this.pass !== undefined;
  }

  /** Starts a pass, for work that only reads, or that calls `invalidate` around each of its writes. */
  startPass(): void {
    this.pass = this.paths && {};
    this.epoch++;
  }

  /** From here on, the disk is asked every time. */
  endPass(): void {
    this.pass = undefined;
  }

  /** Makes the pass ask the disk again about `path` and the folders above it, or with no `path` about every path. */
  invalidate(path?: string): void {
    if (!this.pass) return;
    this.epoch++;
    if (path === undefined) this.pass = {};
    for (const each of path === undefined ? [] : ['', ...foldersAbove(path), path]) {
      const kept = this.paths?.get(each);
      if (kept) kept.checkedIn = undefined;
    }
  }

  /** Does not follow a link at the end of the path. */
  stat(path: string): fs.Stats | undefined {
    const kept = this.keptAt(path);
    try {
      const stats = kept ? this.check(kept).stats : lstat(nativePath(this.folder, path));
      this.recording?.dependencies.push(kept?.latest ?? dependencyOn(path, stats));
      return stats;
    } catch (error) {
      this.markUncacheable();
      throw error;
    }
  }

  /** `stats` are from `stat`. An untouched file gives the very same buffer, which nobody may change. */
  read(path: string, stats: fs.Stats): Buffer {
    return this.contentAt(path, stats, (file) => readSized(file, stats.size));
  }

  /** `stats` are from `stat`. */
  readLink(path: string, stats: fs.Stats): string {
    return this.contentAt(path, stats, (file) => fs.readlinkSync(file));
  }

  /** The folder's entries, sorted by name. An untouched folder gives the very same array. */
  list(path: string): fs.Dirent[] {
    const stats = this.paths || this.recording ? this.stat(path) : undefined;
    if (stats?.isSymbolicLink()) this.markUncacheable();
    if (!stats?.isDirectory()) return listSorted(nativePath(this.folder, path));
    const names = this.contentAt(path, stats, listSorted);
    const ofFolder = this.recording?.dependencies.pop();
    if (ofFolder) this.recording?.dependencies.push({ ...ofFolder, names });
    return names;
  }

  /**
   * Keeps the current result out of the caches. Call it for what no fingerprint covers, such as where a link leads, or
   * an error that may be gone the next time.
   */
  markUncacheable(): void {
    if (this.recording) this.recording.isCacheable = false;
  }

  /** Runs `make`, and lists the paths that it asked the disk about. */
  record<Result>(make: () => Result): Recorded<Result> {
    const outer = this.recording;
    const own: Recording = (this.recording = { dependencies: [], isCacheable: true });
    try {
      const result = make();
      return { result, dependencies: own.isCacheable ? own.dependencies : undefined };
    } finally {
      this.recording = outer;
      // The caller depends on the same paths, also if it catches an error.
      this.dependOn(own.isCacheable ? own.dependencies : undefined);
    }
  }

  /**
   * Wraps `make` so that, within passes, it runs again only if a path that it read has changed. Nobody may change its
   * result.
   */
  cached<Result>(make: () => Result): () => Result {
    let last: Recorded<Result> | undefined;
    let validIn: number | undefined;
    return () => {
      if (!this.pass) return make();
      if (last && (validIn === this.epoch || last.dependencies?.every((each) => this.isCurrent(each)))) {
        validIn = this.epoch;
        this.dependOn(last.dependencies);
        return last.result;
      }
      const fresh = this.record(make);
      last = fresh.dependencies?.every(({ kept }) => kept) ? fresh : undefined;
      validIn = this.epoch;
      return fresh.result;
    };
  }

  /** Like `cached`, but keeps one result for each `table` and `path`. */
  cachedAt<Result>(table: object, path: string, make: () => Result): Result {
    if (!this.pass) return make();
    let byPath = this.results.get(table);
    if (!byPath) this.results.set(table, (byPath = new Map<string, () => unknown>()));
    let result = byPath.get(path);
    if (!result) byPath.set(path, (result = this.cached(make)));
    return result() as Result;
  }

  private dependOn(dependencies: Dependency[] | undefined): void {
    if (!this.recording) return;
    if (!dependencies) this.markUncacheable();
    for (const each of dependencies ?? []) this.recording.dependencies.push(each);
  }

  private keptAt(path: string): CachedPath | undefined {
    let kept = this.paths?.get(path);
    // Our own records in .local/ are few, and are written without `invalidate`.
    if (this.paths && !kept && !isUnder(path, PRIVATE_FOLDER)) {
      this.paths.set(path, (kept = new CachedPath(path, nativePath(this.folder, path))));
      this.size += BYTES_PER_PATH;
    }
    return kept;
  }

  private check(kept: CachedPath): CachedPath {
    if (this.pass && kept.checkedIn === this.pass) return kept;
    const before = kept.content;
    kept.refresh();
    kept.checkedIn = this.pass;
    if (before !== kept.content) this.size -= before?.length ?? 0;
    return kept;
  }

  private isCurrent({ kept, version }: Dependency): boolean {
    try {
      return kept !== undefined && this.check(kept).version === version;
    } catch {
      // The caller then makes the result again, and meets the error there.
      return false;
    }
  }

  private contentAt<Kind extends Content>(path: string, stats: fs.Stats, read: (file: string) => Kind): Kind {
    const kept = this.paths?.get(path);
    try {
      if (kept?.stats !== stats) {
        // The path has changed since the caller's `stat`.
        if (kept) this.markUncacheable();
        return read(nativePath(this.folder, path));
      }
      if (kept.content === undefined) {
        kept.content = read(kept.file);
        this.size += kept.content.length;
      }
      return kept.content as Kind;
    } catch (error) {
      this.markUncacheable();
      throw error;
    }
  }
}
