import type { Root } from '../../io/root';
import {
  ENTRY_KINDS,
  KINDS,
  KIND_FOLDERS,
  KIND_NOUNS,
  TEXT_KINDS,
  type BrokenItem,
  type EntryKind,
  type Item,
  type ItemRef,
  type Kind,
  type SideFile,
  type TextKind,
} from '../../model/item';
import { LIMITS, describeSize } from '../../model/limits';
import { memoize } from '../../model/memoize';
import { DEPENDENCY_FOLDERS, SKILL_FILE, isUnder } from '../../model/paths';
import { Failure, InputError, type Problem } from '../../model/problem';
import { parseEntries } from '../../source/entries';
import { parseSkill, parseText, type Parsed } from '../../source/item';
import { sourceFileOf } from '../../source/scaffold';
import { TARGET_IDS } from '../../targets/registry';
import { childrenOf, readEntry, type SourceEntry } from './source-tree';

// Reads the items of one tree: the source's own, or a pack's.

export interface Reading {
  root: Root;
  /** By path: unsaved editor texts, which are read in place of their files. */
  unsaved: Record<string, string>;
  agents: string[];
  items: Item[];
  broken: BrokenItem[];
  problems: Problem[];
  /** Real paths of the files that links bring in from elsewhere in the workspace. */
  linkedFiles: Set<string>;
  /** Real paths of the folders that were read. */
  folders: Set<string>;
  /** The number and size of the text files read so far, in all trees. */
  total: { files: number; bytes: number };
}

export function newReading(start: Pick<Reading, 'root' | 'unsaved' | 'agents' | 'total'>): Reading {
  const { root, unsaved, agents, total } = start;
  const found = {
    items: [],
    broken: [],
    problems: [],
    linkedFiles: new Set<string>(),
    folders: new Set<string>(),
  };
  return { root, unsaved, agents, total, ...found };
}

export function entryNamed(entries: SourceEntry[], name: string): SourceEntry | undefined {
  return (
    entries.find((entry) => entry.name === name) ?? entries.find((entry) => entry.name.toLowerCase() === name)
  );
}

/** Adds the items of one tree to `reading`. `top` lists the entries of the tree's top folder. */
export function readItems(reading: Reading, top: SourceEntry[]): void {
  const named = (name: string): SourceEntry | undefined => entryNamed(top, name);
  for (const kind of TEXT_KINDS) {
    const folder = named(KIND_FOLDERS[kind]);
    if (folder) addKind(reading, kind, folder);
  }
  for (const kind of ENTRY_KINDS) {
    const name = sourceFileOf(kind);
    const [file, other] = [...new Set([name, name.replace(/yaml$/, 'yml')])].flatMap(
      (each) => named(each) ?? [],
    );
    if (other) skip(reading, other, `${name} is read in place of this. Put both in that file.`);
    if (file) readEntries(reading, kind, file);
  }
  for (const entry of top.filter(({ name }) =>
    /^(agents|prompts|workflows|(mcp|hooks|permissions|settings)\.jsonc?)$/i.test(name),
  )) {
    skip(
      reading,
      entry,
      `No agent gets this. The source has ${KINDS.map((kind) => sourceFileOf(kind).split('/')[0]).join(', ')}.`,
    );
  }
}

const memoizedKind = memoize<() => Reading>();

/** Each kind is read by itself, so that a changed rule does not have the skills read again. */
function addKind(reading: Reading, kind: TextKind, folder: SourceEntry): void {
  const { root, unsaved, agents } = reading;
  const readKind = (): Reading => {
    const id = KIND_FOLDERS[kind];
    const own = newReading({ root, unsaved, agents, total: { files: 0, bytes: 0 } });
    attempt(own, { id, kind, name: id, file: folder.path }, () =>
      kind === 'skill' ? readSkills(own, folder) : readTexts(own, kind, folder),
    );
    return own;
  };
  const hasUnsaved = Object.keys(unsaved).some((path) => isUnder(path, folder.path));
  const own = hasUnsaved
    ? readKind()
    : memoizedKind(root.memo, folder, agents, () => root.cache.cached(readKind))();
  count(reading, folder, own.total);
  reading.items = reading.items.concat(own.items);
  reading.broken = reading.broken.concat(own.broken);
  reading.problems = reading.problems.concat(own.problems);
  for (const path of own.linkedFiles) reading.linkedFiles.add(path);
  for (const path of own.folders) reading.folders.add(path);
}

export function open(reading: Reading, folder: SourceEntry): SourceEntry[] {
  const children = childrenOf(reading.root, folder);
  reading.folders.add(folder.realPath);
  return children;
}

export function read(reading: Reading, entry: SourceEntry, limit: number): ReturnType<typeof readEntry> {
  if (entry.realPath !== entry.path) reading.linkedFiles.add(entry.realPath);
  const file = readEntry(reading.root, entry, limit);
  const text = reading.unsaved[entry.path];
  if (limit === LIMITS.textBytes) count(reading, entry, { files: 1, bytes: file.bytes.length });
  return text === undefined ? file : { ...file, bytes: Buffer.from(text) };
}

function count({ total }: Reading, { path }: SourceEntry, { files, bytes }: Reading['total']): void {
  total.files += files;
  total.bytes += bytes;
  if (total.files <= LIMITS.items && total.bytes <= LIMITS.allTextBytes) return;
  const limit =
    total.files > LIMITS.items ? `${LIMITS.items} items` : `${describeSize(LIMITS.allTextBytes)} of text`;
  throw new Failure(
    'unusable',
    `${path}: With this the source is over the limit of ${limit}. Move some of it out.`,
  );
}

export function attempt(reading: Reading, ref: ItemRef, work: () => void): void {
  try {
    work();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    reading.broken.push({ ...ref, error: { ...error.inFile(ref.file), items: [ref.id] } });
  }
}

const memoizedParsed = memoize<Parsed<Item>>();

function parsed(reading: Reading, ref: ItemRef, entry: SourceEntry, sideFiles?: SideFile[]): Parsed<Item> {
  const { bytes } = read(reading, entry, LIMITS.textBytes);
  const { agents } = reading;
  const inputs = [
    ref.file,
    ...agents.slice(TARGET_IDS.length),
    ...(sideFiles?.flatMap((file) => [file.path, file.bytes, file.mode, file.modified]) ?? []),
  ];
  return memoizedParsed(reading.root.memo, bytes, inputs, () =>
    sideFiles ? parseSkill(ref, bytes, sideFiles, agents) : parseText(ref, bytes, agents),
  );
}

function keep(reading: Reading, { item, problems }: Parsed<Item>): void {
  reading.items.push(item);
  reading.problems.push(...problems);
}

export function skip(reading: Reading, { path }: SourceEntry, message: string): void {
  reading.problems.push({ severity: 'warning', code: 'not-read', file: path, line: 1, message });
}

/** Names are normalized to NFC, because macOS may hand out accents decomposed. */
function refFor(kind: Kind, name: string, file: string): ItemRef {
  const composed = name.normalize('NFC').replace(/\p{Cc}/gu, '?');
  return { id: `${KIND_FOLDERS[kind]}/${composed}`, kind, name: composed, file };
}

/** A file that cannot be read at all stands for every entry that it had. */
function readEntries(reading: Reading, kind: EntryKind, file: SourceEntry): void {
  const id = KIND_FOLDERS[kind];
  attempt(reading, { id, kind, name: id, file: file.path }, () => {
    const { items, broken, problems } = parseEntries(
      kind,
      file.path,
      read(reading, file, LIMITS.textBytes).bytes,
      reading.agents,
    );
    reading.items.push(...items);
    reading.broken.push(...broken);
    reading.problems.push(...problems);
  });
}

const memoizedRef = memoize<ItemRef>();

function readTexts(reading: Reading, kind: TextKind, folder: SourceEntry, prefix = ''): void {
  for (const entry of open(reading, folder).filter(({ name }) => !name.startsWith('.'))) {
    const isItem = !entry.isFolder && /\.md$/i.test(entry.name);
    const ref = memoizedRef(reading.root.memo, entry, [], () =>
      refFor(kind, prefix + (isItem ? entry.name.slice(0, -3) : entry.name), entry.path),
    );
    attempt(reading, ref, () => {
      if (isItem) keep(reading, parsed(reading, ref, entry));
      else if (entry.isFolder || entry.error) readTexts(reading, kind, entry, `${ref.name}/`);
      else {
        skip(
          reading,
          entry,
          `Only .md files are ${KIND_NOUNS[kind]}s, so no agent gets this. Rename it, or move it out.`,
        );
      }
    });
  }
}

function readSkills(reading: Reading, folder: SourceEntry): void {
  for (const entry of open(reading, folder).filter(({ name }) => !name.startsWith('.'))) {
    const ref = refFor('skill', entry.name, entry.path);
    if (entry.isFolder || entry.error) attempt(reading, ref, () => readSkill(reading, entry));
    else {
      skip(
        reading,
        entry,
        `A skill is a folder, so no agent gets this. Move it to skills/<name>/${SKILL_FILE}.`,
      );
    }
  }
}

function readSkill(reading: Reading, folder: SourceEntry): void {
  const children = open(reading, folder);
  const mains = children.filter(({ name }) => name.toLowerCase() === SKILL_FILE.toLowerCase());
  const main = mains.find(({ name }) => name === SKILL_FILE) ?? mains[0];
  const others = children.filter((child) => child !== main);
  const sideFiles = (): SideFile[] => others.flatMap((child) => readSideFiles(reading, folder, child));
  if (!main) {
    // Git leaves empty folders behind when a branch has no such skill.
    if (sideFiles().length === 0) return;
    throw new InputError('no-skill-file', `A skill needs a ${SKILL_FILE} directly in its folder. Add one.`);
  }
  const ref = refFor('skill', folder.name, main.path);
  attempt(reading, ref, () => keep(reading, parsed(reading, ref, main, sideFiles())));
}

export function readSideFiles(reading: Reading, skill: SourceEntry, entry: SourceEntry): SideFile[] {
  const path = entry.path.slice(skill.path.length + 1).normalize('NFC');
  if (DEPENDENCY_FOLDERS.includes(entry.name)) {
    skip(reading, entry, 'Installed dependencies are not copied to agents. Have the skill install them.');
    return [];
  }
  let children: SourceEntry[];
  try {
    if (!entry.isFolder) return [{ path, ...read(reading, entry, LIMITS.assetBytes) }];
    children = open(reading, entry);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(error.code, `Its side file ${path}: ${error.message}`);
  }
  return children.flatMap((child) => readSideFiles(reading, skill, child));
}
