import { parseAnyMarkdown } from '../../formats/front-matter';
import { rootGlobsOf } from '../../formats/globs';
import { dataOf } from '../../formats/yaml';
import { homeOf, isEntryKind, isFor, isText, type TextItem } from '../../model/item';
import { memoize, type Memo } from '../../model/memoize';
import { SKILL_FILE, SOURCE_FOLDER, baseOf, isUnder, parentOf } from '../../model/paths';
import { unlessBadInput } from '../../model/problem';
import { parseBlock } from '../../plan/block/markers';
import type { Workspace } from '../../plan/workspace';
import { STORES_IN, kindOf, nativeAt, readersOfChannel } from '../../targets/lookup';
import { filesBelow, type AgentDisk } from '../loaded-files';
import type { Document, Walk } from './document';
import { linesOf } from './lines';

// The texts that lint reads.

type Read = (path: string) => string | undefined;

function documentAt(
  path: string,
  text: string,
  rest: Pick<Document, 'kind' | 'bases'> & Partial<Document>,
): Document {
  const isMarkdown = rest.kind === 'page' || !isEntryKind(rest.kind);
  const { fields, body } = isMarkdown ? parseAnyMarkdown(text) : { fields: [], body: '' };
  return {
    path,
    text,
    lines: isMarkdown ? linesOf(text) : [],
    header: dataOf(fields),
    body,
    globs: [],
    readers: [],
    ...rest,
  };
}

export function pageAt(path: string, read: Read): Document[] {
  const text = read(path);
  return text === undefined ? [] : [documentAt(path, text, { kind: 'page', bases: [parentOf(path), ''] })];
}

const memoizedDocuments = memoize<Document[]>();

function documentsOf(item: TextItem, targets: string[], read: Read, memo: Memo): Document[] {
  const { id, kind, file, dir, activation } = item;
  const sideFiles = item.kind === 'skill' ? item.sideFiles.map(({ path }) => `${homeOf(item)}/${path}`) : [];
  const pages = sideFiles.filter((path) => path.endsWith('.md'));
  return memoizedDocuments(memo, item, [targets, ...[file, ...pages].map(read)], () => {
    const bases = kind === 'skill' ? [homeOf(item), '', dir ?? ''] : ['', dir ?? ''];
    const globs = (activation === 'glob' ? item.globs : []).map((written) => ({
      written,
      fromRoot: rootGlobsOf({ ...item, globs: [written] }),
    }));
    // Drifted copies have a warning of their own.
    const readers = targets.filter((target) => item.enabled && !item.drifted && isFor(item, target));
    return [
      documentAt(file, read(file) ?? '', { kind, item: id, bases, dir, globs, readers }),
      ...pages
        .flatMap((path) => pageAt(path, read))
        .map((page) => ({ ...page, item: id, bases: [...page.bases, ...bases] })),
    ];
  });
}

export function sourceDocuments({ source, memo }: Workspace, read: Read): Document[] {
  // An item in place is read as the agent's own file that it is.
  const central = source.items.filter((item) => !item.inPlace);
  const ofItems = central
    .filter(isText)
    .flatMap((item) => documentsOf(item, source.config.targets, read, memo));
  const covered = new Set(ofItems.map(({ path }) => path));
  const others = new Set([...central, ...source.broken].map(({ file }) => file));
  // Entries and broken items are searched only for secrets and invisible characters.
  return [
    ...ofItems,
    ...[...others]
      .filter((file) => !covered.has(file))
      .map((file) => documentAt(file, read(file) ?? '', { kind: 'settings', bases: [] })),
  ];
}

/** What people wrote in the agents' own files. A file under several names is read once. */
export function nativeDocuments(
  { lock, compiled, source }: Workspace,
  walk: Walk,
  disk: AgentDisk,
  read: Read,
): { documents: Document[]; names: string[] } {
  const ours = new Set([
    ...lock.byPath.keys(),
    ...lock.importedOriginals.keys(),
    ...compiled.outputs.filter(({ format }) => format === 'link').map(({ path }) => path),
  ]);
  const names = walk.places.flatMap((place) => (disk.file(place) ? [place] : filesBelow(disk, place)));
  const byRealPath = new Map<string, Document>();
  for (const path of new Set(names)) {
    const { channel, dir } = nativeAt(path) ?? { channel: undefined };
    const file = disk.file(path);
    if (
      !channel ||
      !file ||
      isUnder(file.realPath, SOURCE_FOLDER) ||
      lock.importedOriginals.has(path) ||
      (channel.type !== 'joined' && ours.has(path))
    ) {
      continue;
    }
    const isItem =
      channel.type === 'skills'
        ? baseOf(path) === SKILL_FILE
        : !('extension' in channel) || path === channel.path || path.endsWith(channel.extension);
    const known = byRealPath.get(file.realPath);
    const readers = readersOfChannel(channel)
      .filter(({ reads }) =>
        reads.some((each) => each.channel === channel && (!each.listed || !channel.readOnly)),
      )
      .map(({ id }) => id);
    if (known) known.readers.push(...readers);
    if (known ?? (!isItem && !path.endsWith('.md'))) continue;

    const text = withoutOurBlock(read(file.realPath) ?? file.text);
    const header =
      channel.type === 'rules' ? channel.dialect.readHeader(parseAnyMarkdown(text).fields) : undefined;
    const globs = (header?.activation === 'glob' ? header.globs : []).map((written) => ({
      written,
      fromRoot: [undefined, ...(dir ? [dir] : [])].flatMap((folder) =>
        rootGlobsOf({ activation: 'glob', globs: [written], dir: folder }),
      ),
    }));
    const home =
      channel.type === 'skills'
        ? path.split('/', (dir ? `${dir}/${channel.path}` : channel.path).split('/').length + 1).join('/')
        : '';
    const bases = [parentOf(file.realPath), parentOf(path), home, dir ?? '', ''];
    byRealPath.set(
      file.realPath,
      documentAt(file.realPath, text, {
        kind: isItem ? kindOf(channel) : 'page',
        bases,
        dir,
        globs,
        readers,
      }),
    );
  }
  const settings = [...new Set(STORES_IN[source.config.scope].flatMap(({ files }) => files))].flatMap(
    (path) => {
      const text = read(path);
      return text === undefined ? [] : [documentAt(path, text, { kind: 'settings', bases: [] })];
    },
  );
  return { documents: [...byRealPath.values(), ...settings], names: names.filter((path) => !ours.has(path)) };
}

function withoutOurBlock(text: string): string {
  const block = unlessBadInput(() => parseBlock(text));
  if (!block?.inside || block.repeated) return text;
  if (block.after.trim() === '') return block.before;
  return block.before + '\n'.repeat(block.inside.length + 1) + block.after;
}
