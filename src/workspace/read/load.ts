import { isDeepStrictEqual } from 'node:util';
import { compile } from '../../compile/compile';
import { withLinks } from '../../compile/links';
import { enabledTargets } from '../../compile/readers';
import { isEnabled, select } from '../../compile/select';
import { diskReader, statOf } from '../../io/disk';
import type { Root } from '../../io/root';
import { isInPlace } from '../../model/item';
import { once } from '../../model/memoize';
import { CONFIG_FILE, LOCAL_FILE, SOURCE_FOLDER, isUnder } from '../../model/paths';
import { listOf } from '../../model/phrases';
import type { Problem } from '../../model/problem';
import { findOriginals, withoutOriginals } from '../../plan/imported-originals';
import { withoutPackNamesakes } from '../../plan/packs/approval';
import type { Lockfile, Source, View, Workspace } from '../../plan/workspace';
import { driftedCopies } from '../../source/drifted';
import { readAgentSetup, setupAround } from './agent-setup';
import { readLock } from './lockfile';
import { movesFor, offFiles } from './off-folder';
import { emptySource, readSource } from './source';
import { isClearable, wantsLinks } from './symlinks';

/** A workspace with the folder that it was loaded from, for code that reads more of the disk, or writes. */
export interface DiskWorkspace extends Workspace {
  root: Root;
}

export function loadWorkspace(root: Root, view: View = 'machine'): DiskWorkspace {
  return loadWorkspaceWith(root, view, readSource(root), readLock(root));
}

/** Like `loadWorkspace`, but also loads a project that has no source. */
export function loadAnyWorkspace(
  root: Root,
  view: View = 'machine',
  unsaved: Record<string, string> = {},
): DiskWorkspace {
  return loadWorkspaceWith(
    root,
    view,
    statOf(root, CONFIG_FILE) ? readSource(root, unsaved) : emptySource(root),
    readLock(root),
  );
}

/**
 * Loads with a given source and lock, which in import's preview are not on disk yet. `earlier` must come from the same
 * source and view.
 */
export function loadWorkspaceWith(
  root: Root,
  view: View,
  source: Source,
  lock: Lockfile,
  earlier?: Pick<Workspace, 'setup' | 'copies'>,
): DiskWorkspace {
  const readDisk = once(diskReader(root));
  // An original stays for as long as nothing takes its place.
  const isReplaced = (item: string): boolean =>
    view !== 'nobody' && !source.broken.some(({ id }) => isUnder(item, id));
  const originals = findOriginals(lock.importedOriginals, readDisk, isReplaced);
  const read = withoutOriginals(readDisk, originals);
  const inPlace = source.items.filter(isInPlace);
  const usual = readAgentSetup(root, read, lock.byPath, source.config.scope);
  const setup =
    source.config.inPlace.size > 0
      ? setupAround(inPlace, usual, root, read, lock.byPath, source.config.scope)
      : usual;
  const toggles = view === 'team' ? new Map<string, boolean>() : source.local;

  const { items: selected, problems: namesakes } = withoutPackNamesakes(
    view === 'nobody' ? [] : select(source.items, toggles),
  );
  const targets = enabledTargets(source.config);
  const copies =
    earlier && isDeepStrictEqual(earlier.setup, setup)
      ? earlier.copies
      : compile(
          selected,
          view === 'nobody' ? { ...source.config, custom: [] } : source.config,
          setup,
          root.memo,
        );
  const linked = wantsLinks(root, source.config)
    ? selected.filter((item) => item.inPlace?.sharing?.mode !== 'copy')
    : selected.filter((item) => item.inPlace?.sharing?.mode === 'link' && setup.inPlace?.canLink);
  const compiled =
    linked.length > 0
      ? withLinks(copies, linked, targets, readDisk, (folder) => isClearable(root, folder, lock, readDisk))
      : copies;
  const unrendered = compiled.problems
    .filter(({ severity }) => severity === 'error')
    .flatMap((error) =>
      selected.filter(({ id }) => error.items?.includes(id)).map((item) => ({ ...item, error })),
    );

  const problems = [
    ...new Set(source.broken.map(({ error }) => error)),
    ...source.problems,
    ...namesakes,
    ...driftedCopies(source.items),
    // What an agent cannot express of an item in place is said by `share`, since nothing in the file can mend it.
    ...compiled.problems.filter(
      ({ code, file }) => code !== 'not-expressible' || isUnder(file, SOURCE_FOLDER),
    ),
    ...lock.problems,
    ...personalToggleWarning(source),
  ];
  const broken = [...source.broken, ...unrendered];
  return {
    root,
    memo: root.memo,
    view,
    source,
    targets,
    setup,
    compiled,
    copies,
    broken,
    lock,
    read,
    readDisk,
    isFolder: (path) => statOf(root, path)?.isDirectory() ?? false,
    originals,
    off:
      inPlace.length > 0
        ? { moves: movesFor(root, inPlace, toggles), files: offFiles(root) }
        : { moves: [], files: [] },
    problems,
  };
}

function personalToggleWarning({ items, local, personal, config }: Source): Problem[] {
  // An item in place is moved, whether or not the outputs are committed.
  const toggled = items.filter(
    (item) => isEnabled(item, local) !== item.enabled && (item.inPlace ?? config.outputs !== 'ignored'),
  );
  const ids = toggled.map(({ id }) => id);
  if (ids.length === 0 || config.scope === 'user') return [];
  const cause = `Your personal ${personal.profile ? 'profile and ' : ''}toggles of ${listOf(ids, 5)} change files that the team commits.`;
  const message = `${cause} Take them back before you commit${toggled.some(isInPlace) ? '' : ', or set "outputs: ignored" in the config'}.`;
  return [{ severity: 'warning', code: 'personal-toggles', file: LOCAL_FILE, line: 1, message, items: ids }];
}
