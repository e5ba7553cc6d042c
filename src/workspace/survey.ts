import { isDeepStrictEqual } from 'node:util';
import { compile, type Compiled } from '../compile/compile';
import { withLinks } from '../compile/links';
import { driftedCopies } from '../compile/notes';
import { enabledTargets, type Surroundings } from '../compile/readers';
import { isEnabled, select } from '../compile/select';
import type { BrokenItem, Item } from '../model/item';
import { NOTHING, type DiskEntry } from '../model/output';
import { CONFIG_FILE, LOCAL_FILE, foldersAbove, isUnder } from '../model/paths';
import type { Problem } from '../model/problem';
import { listOf } from '../model/wording';
import { HANDS_OFF, type FilePlan, type Policy } from '../plan/judge';
import { withoutPackNamesakes } from '../plan/pack-items';
import { plan } from '../plan/plan';
import { findOriginals, withOriginal, withoutOriginals, type Original } from '../plan/taken';
import { sameBytes } from '../source/text';
import { channelAt } from '../targets/locations';
import type { Target } from '../targets/types';
import { diskReader, once, statOf, type DiskReader } from './disk';
import { planIgnoreBlock } from './ignored-outputs';
import { isClearable, wantsLinks } from './links';
import { readLock, type LockOnDisk } from './read-lock';
import { emptySource, readSource, type Source } from './read-source';
import { joinedPaths, readSurroundings } from './surroundings';

/** Whose wishes count: this machine's, the team's without personal toggles, or nobody's (to clean up). */
export type View = 'machine' | 'team' | 'nobody';

/** Everything that a plan is made from, read in one pass. */
export interface Survey {
  root: string;
  view: View;
  source: Source;
  targets: Target[];
  around: Surroundings;
  compiled: Compiled;
  /** The same, before links take the place of copies. */
  copies: Compiled;
  /** Those of the source, and those that could not be rendered. */
  broken: BrokenItem[];
  lock: LockOnDisk;
  /** Remembers what it has read, so that every step sees the same disk. */
  readDisk: DiskReader;
  /** The same, as if the originals that import took were gone already. */
  read: DiskReader;
  originals: Map<string, Original>;
  problems: Problem[];
}

export function survey(root: string, view: View = 'machine'): Survey {
  return surveyWith(root, view, readSource(root), readLock(root));
}

/** Also of a project that has no source. */
export function surveyAny(
  root: string,
  view: View = 'machine',
  unsaved: Record<string, string> = {},
): Survey {
  return surveyWith(
    root,
    view,
    statOf(root, CONFIG_FILE) ? readSource(root, unsaved) : emptySource(root),
    readLock(root),
  );
}

/** Import previews a source and a lock that are not on disk yet. `earlier` is from the same source and view. */
export function surveyWith(
  root: string,
  view: View,
  source: Source,
  lock: LockOnDisk,
  earlier?: Pick<Survey, 'around' | 'copies'>,
): Survey {
  const readDisk = once(diskReader(root));
  // An original stays for as long as nothing takes its place.
  const isReplaced = (item: string): boolean =>
    view !== 'nobody' && !source.broken.some(({ id }) => isUnder(item, id));
  const originals = findOriginals(lock.taken, readDisk, isReplaced);
  const read = withoutOriginals(readDisk, originals);
  const around = readSurroundings(root, read, lock.byPath, source.config.scope);

  const { items: selected, problems: namesakes } = withoutPackNamesakes(
    view === 'nobody' ? [] : select(source.items, view === 'team' ? new Map() : source.local),
  );
  const targets = enabledTargets(source.config);
  const copies =
    earlier && isDeepStrictEqual(earlier.around, around)
      ? earlier.copies
      : compile(selected, view === 'nobody' ? { ...source.config, custom: [] } : source.config, around);
  const compiled = wantsLinks(root, source.config)
    ? withLinks(copies, selected, targets, readDisk, (folder) => isClearable(root, folder, lock, readDisk))
    : copies;
  const unrendered = compiled.problems
    .filter(({ severity }) => severity === 'error')
    .flatMap((error) =>
      selected.filter(({ id }) => error.items?.includes(id)).map((item) => ({ ...item, error })),
    );

  const problems = [
    ...source.broken.map(({ error }) => error),
    ...source.problems,
    ...namesakes,
    ...driftedCopies(source.items),
    ...compiled.problems,
    ...lock.problems,
    ...personalToggleWarning(source),
  ];
  const broken = [...source.broken, ...unrendered];
  return {
    root,
    view,
    source,
    targets,
    around,
    compiled,
    copies,
    broken,
    lock,
    read,
    readDisk,
    originals,
    problems,
  };
}

function personalToggleWarning({ items, local, personal, config }: Source): Problem[] {
  const ids = items.filter((item) => isEnabled(item, local) !== item.enabled).map(({ id }) => id);
  if (ids.length === 0 || config.outputs === 'ignored' || config.scope === 'user') return [];
  const cause = `Your personal ${personal.profile ? 'profile and ' : ''}toggles of ${listOf(ids, 5)} change files that the team commits.`;
  const message = `${cause} Take them back before you commit, or set "outputs: ignored" in the config.`;
  return [{ severity: 'warning', code: 'personal-toggles', file: LOCAL_FILE, line: 1, message, items: ids }];
}

export function planFor(
  found: Survey,
  choices: Pick<Policy, 'overwrites' | 'accepts'> = HANDS_OFF,
): FilePlan[] {
  const { compiled, lock, read, source } = found;
  const disk = new Map<string, DiskEntry>();
  for (const output of compiled.outputs) {
    const entry = read(output.path);
    // Most files hold what is wanted. Letting go of the second copy at once keeps memory down.
    if (output.format === 'file' && entry.type === 'file' && sameBytes(entry.bytes, output.bytes)) {
      entry.bytes = output.bytes;
    }
    // The copies in a folder go before a link takes its place.
    const isCleared = output.format === 'link' && statOf(found.root, output.path)?.isDirectory();
    disk.set(output.path, isCleared ? NOTHING : entry);
  }
  const others = [
    ...lock.byPath.keys(),
    ...lock.taken.keys(),
    ...joinedPaths(source.config.scope),
    ...nestedPathsOf(source.items),
  ];
  for (const path of others) if (!disk.has(path)) disk.set(path, read(path));
  const policy = { ...choices, ...holding(found) };
  const plans = plan(
    { outputs: compiled.outputs, lock: lock.byPath, disk, sourceFiles: source.linkedFiles },
    policy,
  );
  return [
    planIgnoreBlock(found, plans, policy),
    ...plans.map((each) => withOriginal(each, found.originals.get(each.path), policy)),
  ];
}

/** Where a block of ours may be that the lock has forgotten. */
function nestedPathsOf(items: Item[]): string[] {
  const folders = new Set(items.flatMap(({ dir }) => dir ?? []));
  return [...folders]
    .flatMap((folder) => joinedPaths('project').map((name) => `${folder}/${name}`))
    .filter((path) => channelAt(path)?.type === 'joined');
}

function holding({ broken, view, source, lock, compiled }: Survey): Omit<Policy, 'overwrites'> {
  // A broken folder holds all that was in it.
  const ids = new Set(view === 'nobody' ? [] : broken.map(({ id }) => id));
  const isBroken = (item: string): boolean =>
    ids.size > 0 &&
    [item, ...foldersAbove(item), item.slice(0, item.indexOf(':') + 1)].some((id) => ids.has(id));
  const isHeld = (item: string): boolean =>
    isBroken(item) && (view === 'team' || source.local.get(item) !== false);
  const holdsCustom = compiled.problems.some(
    ({ severity, file }) => severity === 'error' && file === CONFIG_FILE,
  );
  return {
    isHeld,
    holdsCustom,
    holdsSupport: ids.size > 0 && [...lock.byPath.values()].flat().some(({ part }) => isHeld(part)),
  };
}
