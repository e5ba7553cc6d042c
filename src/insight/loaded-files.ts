import { posix } from 'node:path';
import { minimatch } from 'minimatch';
import { parseAnyMarkdown } from '../formats/front-matter';
import { fixedFolderOf, matchesGlobs } from '../formats/globs';
import { importsIn } from '../formats/markdown';
import { syntaxOf } from '../formats/settings/syntax';
import { valueAt } from '../formats/yaml';
import { memoizeByText, type Memo } from '../model/memoize';
import { SKILL_FILE, baseOf, foldersAbove, isUnder, joinPath, parentOf } from '../model/paths';
import { listOf } from '../model/phrases';
import { unlessBadInput } from '../model/problem';
import { nests } from '../targets/lookup';
import type { Channel, Read, RuleChannel, Target } from '../targets/types';

// Which files an agent loads, worked out from its `Target` and from the disk as it is.

export interface AgentFile {
  /** The file's text, with LF line ends. */
  text: string;
  realPath: string;
  /** What the text was decoded from. */
  bytes: Uint8Array;
}

/** The workspace as an agent sees it, with links followed. */
export interface AgentDisk {
  file(path: string): AgentFile | undefined;
  /** The names in a folder. A subfolder's name ends with a slash. */
  list(folder: string): string[];
  isLink(path: string): boolean;
}

export interface LoadedFile extends AgentFile {
  path: string;
  /** Where the text that is sent starts. */
  bodyStart?: number;
  when: 'start' | 'on-demand';
  why: string;
  /** The agent loads this text because of the file that it works on. */
  isForFile?: boolean;
  read?: Read;
}

export interface Looking {
  target: Target;
  disk: AgentDisk;
  /** The file being worked on. */
  file?: string;
  /** The subfolder that the agent is started in. */
  cwd?: string;
  memo: Memo;
}

const MAX_IMPORT_HOPS = 4;
const MAX_FOLDER_DEPTH = 8;

export function loadedFiles(looking: Looking): LoadedFile[] {
  const { target, disk } = looking;
  const names = listedNames(looking);
  const joined = joinedReads(looking, names);
  const rules = target.reads.flatMap((read) =>
    read.channel.type === 'rules' ? rulesAlongTheWay(looking, read, read.channel) : [],
  );
  const personal = (target.personalFiles ?? []).flatMap((path) =>
    load(disk, path, 'start', 'Your personal instruction file', joined[0]),
  );
  const all = [
    ...startFolders(looking).flatMap((folder) => joined.flatMap((read) => startFile(looking, read, folder))),
    ...namedInSettings(looking, names),
    ...withoutNamesakes(
      target,
      rules.filter(({ when }) => when === 'start'),
    ),
    ...personal,
    ...joined.flatMap((read) => nestedFiles(looking, read)),
    ...rules.filter(({ when }) => when !== 'start'),
  ];
  return withoutRepeats(target, all).flatMap((loaded, _index, roots) => withImports(looking, loaded, roots));
}

/** The folders whose main files the agent sends at start, the root first. */
function startFolders({ target, cwd }: Looking): string[] {
  if (!cwd) return [''];
  return target.missesFromSubfolder === 'all' ? [cwd] : ['', ...foldersAbove(cwd), cwd];
}

/** Where the agent looks for a folder of rules, skills, commands or subagents. */
export function folderPaths(looking: Looking, channel: Channel): string[] {
  const { target, cwd } = looking;
  const folders = cwd && target.missesFromSubfolder ? [cwd] : startFolders(looking);
  return folders
    .filter((folder) => folder === '' || nests(channel) || target.missesFromSubfolder)
    .map((folder) => joinPath(folder, channel.path));
}

function load(
  disk: AgentDisk,
  path: string,
  when: LoadedFile['when'],
  why: string,
  read?: Read,
): LoadedFile[] {
  const found = disk.file(path);
  return found?.text.trim() ? [{ ...found, path, when, why, read }] : [];
}

function listedNames({ target: { list, missesFromSubfolder }, disk, cwd = '' }: Looking): string[] {
  const path = list?.files
    .map((each) => joinPath(missesFromSubfolder ? cwd : '', each))
    .find((each) => disk.file(each));
  const value =
    list && path && unlessBadInput(() => valueAt(syntaxOf(path).read(disk.file(path)?.text ?? ''), list.key));
  return value
    ? [value].flat().flatMap((name) => (typeof name === 'string' ? posix.normalize(name) : []))
    : (list?.defaults ?? []);
}

/** The joined files that the agent reads, in the order in which it sends them. */
function joinedReads(looking: Looking, names: string[]): Read[] {
  const { target, disk } = looking;
  const { reads, fallbacks = [], personalFiles = [], loadOrder = [] } = target;
  const holdsText = (path: string): boolean => {
    const text = disk.file(path)?.text;
    return (
      text !== undefined &&
      (target.stripsComments !== 'all' || text.replace(/<!--.*?-->/gs, '').trim() !== '')
    );
  };
  const fallingBack = fallbacks
    .filter(
      ({ unless }) =>
        ![...unless, ...personalFiles].some((path) =>
          startFolders(looking).some((folder) => holdsText(joinPath(folder, path))),
        ),
    )
    .map(({ path }): Read => ({ ...reads.find(({ nested }) => nested), channel: { type: 'joined', path } }));
  const usual = reads.filter(
    ({ channel, listed }) =>
      channel.type === 'joined' &&
      (!listed || names.includes(channel.path)) &&
      !fallbacks.some(({ path }) => path === channel.path),
  );
  const order = target.list && usual.every(({ listed }) => listed) ? names : loadOrder;
  return [...usual, ...fallingBack].sort(
    (a, b) => order.indexOf(a.channel.path) - order.indexOf(b.channel.path),
  );
}

function startFile({ target, disk }: Looking, read: Read, folder: string): LoadedFile[] {
  const { channel, hiddenBy, listed } = read;
  const isRead = read.nested !== undefined || (channel.path.includes('/') && nests(channel));
  if (folder && !isRead && !target.missesFromSubfolder) return [];
  const hiding = hiddenBy
    ? load(disk, joinPath(folder, hiddenBy), 'start', `Read in place of ${channel.path}`, read)
    : [];
  const fallback = target.fallbacks?.find(({ path }) => path === channel.path);
  const why = fallback
    ? `Read because there is no ${listOf(fallback.unless, 2)}`
    : listed
      ? 'Always on, by its settings'
      : 'Always on';
  if (hiding.length > 0) return hiding;
  return load(disk, joinPath(folder, channel.path), 'start', folder ? `Started in ${folder}/` : why, read);
}

/** The files in the agent's list of instruction files that are no channel of ours. The list may hold globs. */
function namedInSettings({ target, disk }: Looking, names: string[]): LoadedFile[] {
  const like = target.reads.find(({ listed }) => listed);
  return names
    .filter((name) => !target.reads.some(({ channel, listed }) => listed && channel.path === name))
    .flatMap((name) => {
      const folder = fixedFolderOf(name);
      const depth = name.includes('**') ? MAX_FOLDER_DEPTH : name.slice(folder.length).split('/').length;
      return /[*?[{]/.test(name)
        ? filesBelow(disk, folder, depth).filter((path) => minimatch(path, name, { dot: true }))
        : name;
    })
    .flatMap((path) => load(disk, path, 'start', `Named in ${target.list?.files[0] ?? ''}`, like));
}

function nestedFiles({ disk, file }: Looking, read: Read): LoadedFile[] {
  const folders = read.nested === 'on-demand' && file ? foldersAbove(file) : [];
  return folders.flatMap((folder) =>
    load(disk, joinPath(folder, read.channel.path), 'on-demand', `When work reaches ${folder}/`, read).map(
      (loaded) => ({ ...loaded, isForFile: true }),
    ),
  );
}

export function filesBelow(disk: AgentDisk, folder: string, depth = MAX_FOLDER_DEPTH): string[] {
  return disk.list(folder).flatMap((name) => {
    const path = joinPath(folder, name.replace(/\/$/, ''));
    return name.endsWith('/')
      ? depth > 1 && !/^(node_modules|\.git)\/$/.test(name)
        ? filesBelow(disk, path, depth - 1)
        : []
      : path;
  });
}

const fieldsIn = memoizeByText((header) => parseAnyMarkdown(header).fields);

function rulesAlongTheWay(looking: Looking, read: Read, channel: RuleChannel): LoadedFile[] {
  const { target, cwd } = looking;
  const leadsOut = ({ path, realPath }: LoadedFile): boolean =>
    Boolean(target.importsStayInside && cwd && realPath !== path && !isUnder(realPath, cwd));
  return (read.staysAtRoot ? [channel.path] : folderPaths(looking, channel))
    .flatMap((path) => rulesIn(looking, read, { ...channel, path }))
    .filter((rule) => !leadsOut(rule));
}

function rulesIn({ target, disk, file, memo }: Looking, read: Read, channel: RuleChannel): LoadedFile[] {
  // A single file in place of the rule folder is that folder's older form.
  if (disk.file(channel.path)) return load(disk, channel.path, 'start', 'Always on', read);
  const endings = [channel.extension, ...(channel.otherExtensions ?? [])];
  return filesBelow(disk, channel.path, channel.flat ? 1 : undefined)
    .filter(
      (path) => endings.some((ending) => path.endsWith(ending)) && !(read.ignoresLinks && disk.isLink(path)),
    )
    .flatMap((path) => load(disk, path, 'start', 'Always on', read))
    .flatMap((loaded): LoadedFile[] => {
      // A header counts only at the very top of the file. Anywhere else it is text.
      const header = /^---[ \t]*\n(.*?\n)?---[ \t]*(\n|$)/s.exec(loaded.text)?.[0] ?? '';
      const { scopeKeys, readHeader, activations } = channel.dialect;
      const fields = fieldsIn(memo, header);
      const { activation, globs, description } = readHeader(
        fields.filter(({ key }) => scopeKeys?.includes(key.toLowerCase()) ?? true),
      );
      const sent = { ...loaded, bodyStart: (read.sendsAll ?? read.sendsHeader) ? 0 : header.length };
      if (fields.some(({ key, value }) => key === target.switchOffKey && value === true)) return [];
      if (activation === 'always' || read.sendsAll) return [sent];
      if (
        !activations.includes(activation) ||
        (activation === 'glob' && file && !matchesGlobs(file, globs))
      ) {
        return [];
      }
      const why = {
        glob: `For files that match ${globs.join(', ')}`,
        auto: `When the model picks it: ${description}`,
        manual: 'When you ask for it',
      };
      return [{ ...sent, when: 'on-demand', why: why[activation], isForFile: activation === 'glob' }];
    });
}

/** Of two rule files with one name in two folders, some agents send only the later. */
function withoutNamesakes({ mergesNamesakes }: Target, rules: LoadedFile[]): LoadedFile[] {
  return mergesNamesakes ? [...new Map(rules.map((rule) => [baseOf(rule.path), rule])).values()] : rules;
}

function withoutRepeats({ mergesLinks, mergesEqualFiles }: Target, all: LoadedFile[]): LoadedFile[] {
  const seen = new Set<string>();
  return all.filter(({ path, realPath, text, read }) => {
    const keys = [
      mergesLinks ? realPath : path,
      ...(mergesEqualFiles && read?.channel.type === 'joined' ? [text] : []),
    ];
    const isNew = !keys.some((key) => seen.has(key));
    for (const key of keys) seen.add(key);
    return isNew;
  });
}

function withImports(
  looking: Looking,
  loaded: LoadedFile,
  roots: LoadedFile[],
  above: string[] = [],
): LoadedFile[] {
  const { target, disk } = looking;
  if (!loaded.read?.imports || above.length >= MAX_IMPORT_HOPS) return [loaded];
  const resolve = (written: string): string => posix.join(parentOf(loaded.path), written);
  const paths = importsIn(loaded.text, (written) => disk.file(resolve(written)) !== undefined).map(resolve);
  const chain = [...above, loaded.realPath];
  const imported = [...new Set(paths)]
    .filter((path) => !(target.importsStayInside && looking.cwd) || isUnder(path, looking.cwd))
    .flatMap((path) =>
      load(disk, path, loaded.when, `Imported by ${loaded.path}`, {
        ...loaded.read,
        channel: { type: 'joined', path },
      }),
    )
    .filter(
      ({ realPath }) =>
        !chain.includes(realPath) &&
        !(target.importsOnce && roots.some((root) => root.realPath === realPath)),
    );
  return [
    loaded,
    ...imported.flatMap((each) =>
      withImports(looking, { ...each, isForFile: loaded.isForFile }, roots, chain),
    ),
  ];
}

export function skillFiles(looking: Looking): LoadedFile[] {
  const { target, disk } = looking;
  const found = target.reads
    .filter(({ channel }) => channel.type === 'skills')
    .flatMap((read) =>
      folderPaths(looking, read.channel)
        .flatMap((path) => disk.list(path).map((name) => joinPath(path, name.replace(/\/$/, ''))))
        .filter((folder) => !(read.ignoresLinks && disk.isLink(folder)))
        .flatMap((folder) =>
          load(disk, `${folder}/${SKILL_FILE}`, 'on-demand', 'When the skill is used', read),
        ),
    );
  const firsts = new Map<string, LoadedFile>();
  for (const skill of found) {
    const key = target.sameSkill === 'once' ? baseOf(parentOf(skill.path)) : skill.realPath;
    if (!firsts.has(key) || skill.read?.wins) firsts.set(key, skill);
  }
  return [...firsts.values()];
}
