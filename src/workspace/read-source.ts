import type { Config, LocalToggles } from '../model/config';
import { ENTRY_KINDS, KINDS, KIND_FOLDERS, KIND_NOUNS, TEXT_KINDS } from '../model/item';
import type { BrokenItem, EntryKind, Item, ItemRef, Kind, SideFile, TextKind } from '../model/item';
import { LIMITS } from '../model/limits';
import { CONFIG_FILE, LOCAL_FILE, SKILL_FILE, SOURCE_FOLDER, baseOf, compareText } from '../model/paths';
import { InputError, orFail, type Problem } from '../model/problem';
import { parseConfig, parseLocal } from '../source/config';
import { agentIds } from '../source/custom-targets';
import { parseEntries } from '../source/entries';
import { parseSkill, parseText, type Parsed } from '../source/item';
import { sourceFileOf } from '../source/scaffold';
import { childrenOf, readEntry, topEntry, type SourceEntry } from './source-tree';

export interface Source {
  config: Config;
  local: LocalToggles;
  items: Item[];
  broken: BrokenItem[];
  problems: Problem[];
  /** Real paths of the files that links bring in from elsewhere in the workspace. */
  linkedFiles: Set<string>;
  /** Real paths of the folders that were read. */
  folders: Set<string>;
}

interface Reading extends Omit<Source, 'config' | 'local'> {
  root: string;
  unsaved: Record<string, string>;
  agents: string[];
}

/** Installed dependencies belong to one machine, and can be huge. */
const DEPENDENCY_FOLDERS = ['node_modules', '.venv'];

export function emptySource(): Source {
  const { config } = parseConfig(Buffer.from('targets: []'));
  return {
    config,
    local: new Map(),
    items: [],
    broken: [],
    problems: [],
    linkedFiles: new Set(),
    folders: new Set(),
  };
}

/** A bad item never stops the rest. Only an unusable config does. `unsaved` texts stand in for their files. */
export function readSource(root: string, unsaved: Record<string, string> = {}): Source {
  const reading: Reading = {
    root,
    unsaved,
    agents: [],
    items: [],
    broken: [],
    problems: [],
    linkedFiles: new Set(),
    folders: new Set(),
  };
  const top = orFail('unusable', SOURCE_FOLDER, () => open(reading, topEntry(root, SOURCE_FOLDER)));
  const named = (name: string): SourceEntry | undefined =>
    top.find((entry) => entry.name === name) ?? top.find((entry) => entry.name.toLowerCase() === name);

  const { config, problems } = orFail('unusable', CONFIG_FILE, () => {
    const entry = named(baseOf(CONFIG_FILE));
    if (!entry) throw new InputError('no-config', 'The file is missing. Run "ruledeck init" to create it.');
    return parseConfig(read(reading, entry, LIMITS.textBytes).bytes);
  });
  reading.problems.push(...problems);
  reading.agents = agentIds(config);
  const localEntry = named(baseOf(LOCAL_FILE));
  const local = orFail('unusable', LOCAL_FILE, () =>
    localEntry ? parseLocal(read(reading, localEntry, LIMITS.textBytes).bytes) : new Map<string, boolean>(),
  );

  for (const kind of TEXT_KINDS) {
    const id = KIND_FOLDERS[kind];
    const folder = named(id);
    if (folder) {
      attempt(reading, { id, kind, name: id, file: folder.path }, () =>
        kind === 'skill' ? readSkills(reading, folder) : readTexts(reading, kind, folder),
      );
    }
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
  const { broken, linkedFiles, folders } = reading;
  return {
    config,
    local,
    items: withoutNamesakes(reading),
    broken,
    problems: reading.problems,
    linkedFiles,
    folders,
  };
}

function open(reading: Reading, folder: SourceEntry): SourceEntry[] {
  const children = childrenOf(reading.root, folder);
  reading.folders.add(folder.realPath);
  return children;
}

function read(reading: Reading, entry: SourceEntry, limit: number): ReturnType<typeof readEntry> {
  if (entry.realPath !== entry.path) reading.linkedFiles.add(entry.realPath);
  const text = reading.unsaved[entry.path];
  return {
    ...readEntry(reading.root, entry, limit),
    ...(text !== undefined && { bytes: Buffer.from(text) }),
  };
}

function attempt(reading: Reading, ref: ItemRef, work: () => void): void {
  try {
    work();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    reading.broken.push({ ...ref, error: { ...error.inFile(ref.file), items: [ref.id] } });
  }
}

function keep(reading: Reading, { item, problems }: Parsed<Item>): void {
  reading.items.push(item);
  reading.problems.push(...problems);
}

function skip(reading: Reading, { path }: SourceEntry, message: string): void {
  reading.problems.push({ severity: 'warning', code: 'not-read', file: path, line: 1, message });
}

/** Ids are composed, because macOS may hand out accents decomposed. */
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

function readTexts(reading: Reading, kind: TextKind, folder: SourceEntry, prefix = ''): void {
  for (const entry of open(reading, folder).filter(({ name }) => !name.startsWith('.'))) {
    const isItem = !entry.isFolder && /\.md$/i.test(entry.name);
    const ref = refFor(kind, prefix + (isItem ? entry.name.slice(0, -3) : entry.name), entry.path);
    attempt(reading, ref, () => {
      if (isItem) keep(reading, parseText(ref, read(reading, entry, LIMITS.textBytes).bytes, reading.agents));
      else if (entry.isFolder || entry.fault) readTexts(reading, kind, entry, `${ref.name}/`);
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
    if (entry.isFolder || entry.fault) attempt(reading, ref, () => readSkill(reading, entry));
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
  attempt(reading, ref, () =>
    keep(reading, parseSkill(ref, read(reading, main, LIMITS.textBytes).bytes, sideFiles(), reading.agents)),
  );
}

function readSideFiles(reading: Reading, skill: SourceEntry, entry: SourceEntry): SideFile[] {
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

/** `a.md` beside `a.MD` would be two items with one id. */
function withoutNamesakes({ items, problems }: Reading): Item[] {
  const byId = new Map<string, Item>();
  for (const item of items) {
    const other = byId.get(item.id);
    if (other) {
      problems.push(
        new InputError('collision', `${other.file} has the same id. Rename one.`).inFile(item.file),
      );
    } else byId.set(item.id, item);
  }
  return [...byId.values()].sort((a, b) => compareText(a.id, b.id));
}
