/** A file as an agent finds it, with links followed. */
export interface TreeFile {
  path: string;
  realPath: string;
  /** The links on the way, in order. Some may be text files, where git could not make a link. */
  links: string[];
  bytes: Uint8Array;
  mode: number;
}

/** The repository, as far as finding items needs it. `fileTree` reads it, and reports what it cannot read. */
export interface Tree {
  /** The path of every channel on disk, in the root and in subfolders. */
  places: string[];
  /** The folders of the project, the root first. */
  folders: string[];
  exists(path: string): boolean;
  isFile(path: string): boolean;
  /** The file at `path`, or all files below it. */
  files(path: string): TreeFile[];
}
