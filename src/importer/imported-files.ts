import { SOURCE_FOLDER } from '../model/paths';
import { formatLines, parseLockLines, withTitle } from '../plan/lock-lines';

// The files of other tools' sources that were imported. The list keeps a second import from bringing back what
// was since edited or deleted.

export const IMPORTED_FILE = `${SOURCE_FOLDER}/imported`;
const TITLE = "What Ruledeck imported from other tools' sources: path, name, hash.";

export interface ImportedFile {
  path: string;
  /** A text's name, or the id of a server, a hook or a list. */
  name: string;
  hash: string;
}

export function parseImported(bytes: Uint8Array): ImportedFile[] {
  return parseLockLines(bytes).lines.map(([path, name, hash]) => ({ path, name, hash }));
}

export function formatImported(files: ImportedFile[]): Uint8Array | undefined {
  return withTitle(TITLE, formatLines(files.map(({ path, name, hash }) => [path, name, hash])));
}
