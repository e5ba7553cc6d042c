import { posix } from 'node:path';
import { codeSpan, looksLikeFile, mapImports, mapLinks } from '../formats/markdown';
import { SOURCE_FOLDER, parentOf } from '../model/paths';
import { ALL_RECORDS } from '../targets/registry';
import type { Channel } from '../targets/types';

// Paths in the source start at the root, but agents resolve some of them from the file that holds them.
// `movedTo` and `movedBack` convert between the two, and both keep the number of lines.

const EXPANDS_IMPORTS = new Set(
  ALL_RECORDS.flatMap(({ reads }) => reads.filter(({ imports }) => imports).map(({ channel }) => channel)),
);

export function asImport(path: string): string {
  return looksLikeFile(path) ? `@${path}` : `@./${path}`;
}

function mapPaths(channel: Channel, path: string, text: string, move: (path: string) => string): string {
  if (parentOf(path) === '') return text;
  const withImports = EXPANDS_IMPORTS.has(channel.movedFrom ?? channel)
    ? mapImports(text, (file) => asImport(move(file)))
    : text;
  const isNested = channel.type === 'joined' && path !== channel.path;
  if (!isNested && !channel.linksFromFile) return withImports;
  return mapLinks(withImports, (file) => (file.startsWith('mdc:') ? file : move(file)));
}

export function movedTo(channel: Channel, path: string, body: string): string {
  // An import of another rule is quoted. If expanded, that rule would arrive twice, and even while switched off.
  const text = mapImports(
    body,
    codeSpan,
    (file) => file.startsWith(`${SOURCE_FOLDER}/rules/`) && looksLikeFile(file),
  );
  // Any root will do, as long as it is deep enough for a path that climbs out of the workspace.
  const root = '/_'.repeat(16);
  return mapPaths(
    channel,
    path,
    text,
    (file) => posix.relative(posix.join(root, parentOf(path)), posix.join(root, file)) || '.',
  );
}

/** The inverse of `movedTo`. A line that came from `source` comes back exactly as `source` has it. */
export function movedBack(channel: Channel, path: string, text: string, source: string): string {
  const sourceLines = source.split('\n');
  const known = new Set(sourceLines);
  const origins = new Map(
    movedTo(channel, path, source)
      .split('\n')
      .map((line, index) => [line, sourceLines[index]]),
  );
  const fresh = mapPaths(channel, path, text, (file) => posix.join(parentOf(path), file)).split('\n');
  return text
    .split('\n')
    .map((line, index) =>
      fresh[index] === line && known.has(line) ? line : (origins.get(line) ?? fresh[index]),
    )
    .join('\n');
}
