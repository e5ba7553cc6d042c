import { enabledTargets } from '../../compile/readers';
import { fixedFolderOf } from '../../formats/globs';
import { canonical } from '../../formats/hash';
import { reportingTo } from '../../importer/copy';
import type { OwnedIn } from '../../importer/find-entries';
import { discover } from '../../importer/in-place/discover';
import { findScripts } from '../../importer/in-place/owners';
import type { Tree } from '../../importer/tree';
import type { AgentDisk } from '../../insight/loaded-files';
import { arrivalsAt } from '../../insight/reach';
import { diskReader } from '../../io/disk';
import type { Root } from '../../io/root';
import type { Config } from '../../model/config';
import { offPath } from '../../model/in-place';
import { KIND_FOLDERS, type BrokenItem, type InPlaceItem, type Kind } from '../../model/item';
import { createMemo } from '../../model/memoize';
import { NOTHING } from '../../model/output';
import { foldersAbove, joinPath, parentOf } from '../../model/paths';
import { warning, type Problem } from '../../model/problem';
import { involves } from '../../plan/in-place/mirrors';
import { entriesOfType } from '../../plan/lock-entry';
import { findClaims } from '../../plan/settings/ownership';
import type { Lockfile } from '../../plan/workspace';
import { isGlob, sharingFor } from '../../source/in-place-record';
import {
  CHANNELS_IN,
  formatAt,
  kindOf,
  nativeAt,
  nests,
  skillFolderAt,
  storesAt,
} from '../../targets/lookup';
import { bystandersOf } from '../../targets/registry';
import { agentDisk } from './agent-view';
import { diskView, type Overrides } from './disk-view';
import { fileTree } from './file-tree';
import { ignoredPaths } from './git-ignored';
import { readLock } from './lockfile';
import { liesInOffFolder, withAllOn } from './off-folder';
import { walkProject } from './project-files';
import { holdsOnlyShares } from './shared-blocks';

export interface FoundInPlace {
  /** Managed or not. */
  items: InPlaceItem[];
  /** For each shared file that cannot be read, its whole kind, so that the last outputs stay. */
  broken: BrokenItem[];
  /** A warning for each item that has outputs, and can no longer be shared. */
  withdrawn: Problem[];
  /** What was passed over, and why. */
  problems: Problem[];
  /** The folders whose entries decide what is found. */
  folders: string[];
}

/** Looks in the root and in the folders that the record names, or with `everywhere` in the whole project. */
export function findInPlace(root: Root, config: Config, usedIds: string[], everywhere = false): FoundInPlace {
  const lock = readLock(root);
  const allOn = withAllOn(root);
  const problems: Problem[] = [];
  const report = reportingTo(problems);
  const view = diskView(root, allOn);
  const places = placesOf(root, config, allOn, everywhere);
  const tree = fileTree(root, places, report, new Set(), allOn);
  const ours = ownFiles(root, lock);
  const units = new Set(
    [...ours.keys(), ...lock.importedOriginals.keys()].map((path) => skillFolderAt(path) ?? path),
  );
  const found = discover({
    tree,
    report,
    usedIds,
    scope: config.scope,
    record: config.inPlace,
    mirrors: lock.mirrors,
    listed: new Map(),
    scripts: config.scope === 'project' ? findScripts(tree, (folder) => view.list(folder)) : [],
    isOurs: (path) => !allOn.has(path) && [path, ...foldersAbove(path)].some((each) => units.has(each)),
    ownedIn: ownedIn(lock),
    ignoredAmong: (paths) =>
      ignoredPaths(
        root,
        paths.filter((path) => !allOn.has(path)),
      ),
  });
  const items = withAudiences(root, config, found, new Map([...ours, ...sharedBlocks(root, lock, usedIds)]));
  const homes = items.flatMap(({ inPlace: { holders } }) =>
    holders.flatMap(({ path, sideFiles }) => [path, ...sideFiles.map((name) => `${parentOf(path)}/${name}`)]),
  );
  const folders = new Set([...places.places.filter((path) => !tree.isFile(path)), ...homes.map(parentOf)]);
  return {
    items,
    problems,
    broken: brokenKinds(problems, config, lock),
    withdrawn: withdrawnShares(items, lock),
    folders: [...folders],
  };
}

function placesOf(
  root: Root,
  { inPlace, scope }: Config,
  allOn: Overrides,
  everywhere: boolean,
): Pick<Tree, 'places' | 'folders'> {
  const patterns = [...inPlace.keys()].map((pattern) => pattern.replace(/#.*|\/\*+$/s, ''));
  const view = diskView(root, allOn);
  const isOpen = (pattern: string): boolean =>
    isGlob(pattern) && !view.at(pattern) && !nativeAt(fixedFolderOf(pattern));
  const walk = scope === 'project' && (everywhere || patterns.some(isOpen)) ? walkProject(root) : undefined;
  const named = scope === 'project' ? [...patterns, ...allOn.keys(), ...(walk?.places ?? [])] : [];
  const dirs = [...new Set(named.flatMap((path) => nativeAt(path)?.dir ?? []))].filter((dir) => view.at(dir));
  const places = ['', ...dirs.sort()].flatMap((dir) =>
    CHANNELS_IN[scope]
      .filter((channel) => dir === '' || nests(channel))
      .map(({ path }) => joinPath(dir, path)),
  );
  const exists = (path: string): boolean => view.at(view.resolve(path).realPath ?? path) !== undefined;
  return { places: [...new Set(places)].filter(exists), folders: ['', ...dirs] };
}

/** The files and links that are ours as a whole, each as if it were not there. */
function ownFiles(root: Root, { byPath }: Lockfile): Overrides {
  const read = diskReader(root);
  const isWhole = (path: string): boolean => formatAt(path) === 'file' || read(path).type === 'link';
  return new Map(
    [...byPath]
      .filter(([path, entries]) => entriesOfType(entries, 'content').length > 0 && isWhole(path))
      .map(([path]) => [path, NOTHING]),
  );
}

/** The joined files that hold nothing but what was shared, each as if it were not there. */
function sharedBlocks(root: Root, { byPath }: Lockfile, centralIds: string[]): Overrides {
  const read = diskReader(root);
  const central = new Set(centralIds);
  return new Map(
    [...byPath]
      .filter(([path]) => nativeAt(path)?.channel.type === 'joined')
      .filter(([path, entries]) => holdsOnlyShares(read(path), entries, (id) => !central.has(id)))
      .map(([path]) => [path, NOTHING]),
  );
}

function ownedIn({ byPath }: Lockfile): OwnedIn {
  return (path, data) => {
    const { claims } = findClaims([], byPath.get(path) ?? [], data);
    const ours = claims.flatMap(({ key, found }) => (found ? canonical([key, found.value]) : []));
    return ({ key, value }) => ours.includes(canonical([key, value]));
  };
}

/** Adds where each item lies now, and which agents get it without our help. */
function withAudiences(root: Root, config: Config, found: InPlaceItem[], ours: Overrides): InPlaceItem[] {
  const read = diskReader(root);
  const items = found.map((item) =>
    liesInOffFolder(item, read)
      ? { ...item, file: offPath(item.file), inPlace: { ...item.inPlace, isOff: true } }
      : item,
  );
  const personal = personalFiles(root, items);
  const memo = createMemo();
  const targets = [...enabledTargets(config), ...bystandersOf(config)];
  const findersOn = (disk: AgentDisk): { id: string; find: ReturnType<typeof arrivalsAt> }[] =>
    targets.map((target) => ({ id: target.id, find: arrivalsAt(target, disk, memo) }));
  const here = findersOn(agentDisk(root, ours));
  // The team's outputs must be the same in every clone, and so cannot depend on one person's files.
  const inClone = personal.size > 0 ? findersOn(agentDisk(root, new Map([...ours, ...personal]))) : here;
  return items.map((item) => {
    // An agent that has another version of the text must not be given this one on top.
    const versions = item.drifted ? items.filter(({ drifted }) => drifted === item.drifted) : [item];
    const isPersonal = personal.has(item.inPlace.holders[0].path);
    const has: Record<string, string[]> = {};
    for (const { id, find } of isPersonal ? here : inClone) {
      const paths = versions
        .map((version) => find(version))
        .flatMap(({ texts, pointers }) => (texts.length > 0 ? texts : pointers));
      if (paths.length > 0) has[id] ??= paths;
    }
    return { ...item, inPlace: { ...item.inPlace, has } };
  });
}

/** The files of texts that git ignores, each as if it were not there. The record has none, so git is rarely asked. */
function personalFiles(root: Root, items: InPlaceItem[]): Overrides {
  const unrecorded = items
    .filter(({ inPlace }) => !inPlace.isOff && !inPlace.owner)
    .flatMap(({ inPlace: { holders, sharing } }) =>
      holders.filter(({ role, entries }) => !entries && (!sharing || role === 'copy')),
    )
    .map(({ path }) => path);
  return new Map(
    [...(unrecorded.length > 0 ? ignoredPaths(root, unrecorded) : [])].map((path) => [path, NOTHING]),
  );
}

function withdrawnShares(items: InPlaceItem[], { byPath }: Lockfile): Problem[] {
  const bound = items.filter(({ inPlace }) => inPlace.whyBound);
  const written = new Set(
    bound.length > 0 ? entriesOfType([...byPath.values()].flat(), 'setting').map(({ item }) => item) : [],
  );
  return bound
    .filter(({ id }) => written.has(id))
    .map(({ id, file, inPlace }) => ({
      ...warning(
        'not-shared',
        file,
        `${id} is taken from the agents that it was shared with. ${inPlace.whyBound ?? ''}`,
      ),
      items: [id],
    }));
}

function brokenKinds(problems: Problem[], { inPlace }: Config, { mirrors }: Lockfile): BrokenItem[] {
  const isShared = (file: string): boolean =>
    [...mirrors.values()].flat().some((entry) => involves(entry, file)) ||
    Boolean(sharingFor(inPlace, file)?.with.length) ||
    [...inPlace].some(([key, sharing]) => key.startsWith(`${file}#`) && sharing && sharing.with.length > 0);
  return problems
    .filter(({ severity, file }) => severity === 'warning' && isShared(file))
    .flatMap((problem) => {
      const channel = nativeAt(problem.file)?.channel;
      const kinds: Kind[] = channel ? [kindOf(channel)] : storesAt(problem.file).map(({ kind }) => kind);
      const error: Problem = { ...problem, severity: 'error', code: 'bad-source' };
      return [...new Set(kinds)].map((kind) => ({
        id: KIND_FOLDERS[kind],
        kind,
        name: problem.file,
        file: problem.file,
        error,
      }));
    });
}
