import { sameBytes } from '../formats/text';
import { isInPlace, type Item } from '../model/item';
import { NOTHING, type DiskEntry } from '../model/output';
import { CONFIG_FILE, foldersAbove } from '../model/paths';
import { channelAt, formatAt, joinedPaths } from '../targets/lookup';
import { planIgnoreBlock } from './ignored-outputs';
import { withOriginal } from './imported-originals';
import { involves, mirrorFilesOf, planMirror } from './in-place/mirrors';
import { planMoves } from './in-place/moves';
import { stacked, stepsOn, type Steps } from './in-place/steps';
import { entriesOfType } from './lock-entry';
import { plan } from './plan';
import { afterReplacements } from './replacements';
import { HANDS_OFF, type FilePlan, type Policy } from './state';
import type { Workspace } from './workspace';

export function planFor(
  workspace: Workspace,
  choices: Pick<Policy, 'overwrites' | 'accepts'> = HANDS_OFF,
): FilePlan[] {
  const { compiled, lock, source } = workspace;
  const policy = { ...choices, ...holding(workspace) };
  const { read, plans: inPlace } = planInPlace(workspace, policy);
  const disk = new Map<string, DiskEntry>();
  for (const output of compiled.outputs) {
    const entry = read(output.path);
    // Most files hold what is wanted. Letting go of the second copy at once keeps memory down.
    if (output.format === 'file' && entry.type === 'file' && sameBytes(entry.bytes, output.bytes)) {
      entry.bytes = output.bytes;
    }
    // The copies in a folder go before a link takes its place.
    const isCleared = output.format === 'link' && workspace.isFolder(output.path);
    disk.set(output.path, isCleared ? NOTHING : entry);
  }
  const others = [
    ...lock.byPath.keys(),
    ...lock.importedOriginals.keys(),
    ...lock.mirrors.keys(),
    ...inPlace.keys(),
    ...joinedPaths(source.config.scope),
    ...nestedPathsOf(source.items),
  ];
  for (const path of others) if (!disk.has(path)) disk.set(path, read(path));
  const plans = plan(
    {
      outputs: compiled.outputs,
      lock: lock.byPath,
      disk,
      sourceFiles:
        source.config.inPlace.size > 0
          ? new Set([...source.linkedFiles, ...wholeFilesInPlace(source.items)])
          : source.linkedFiles,
      memo: workspace.memo,
    },
    policy,
  );
  return [
    planIgnoreBlock(workspace, plans, policy),
    ...afterReplacements(
      plans.map((each) =>
        withOriginal(stacked(inPlace.get(each.path), each), workspace.originals.get(each.path), policy),
      ),
      workspace.originals,
    ),
  ];
}

/** Moves and mirrors. `clean` leaves both as they are. */
function planInPlace({ source, off, lock, read, view }: Workspace, policy: Policy): Steps {
  const steps = stepsOn(read);
  if (view === 'nobody' || source.config.inPlace.size === 0) return steps;
  const away = new Set(off.moves.filter(({ toOff }) => toOff).map(({ item }) => item));
  for (const item of source.items.filter(isInPlace).filter(({ kind }) => kind !== 'hook')) {
    for (const mirror of mirrorFilesOf(item, lock, read)) {
      if (item.inPlace.isOff || away.has(item.id)) steps.add(mirror.path, { lock: mirror.locked });
      else planMirror(steps, mirror, policy);
    }
  }
  // A typo in a file hides its items for now, and must not end their mirrors.
  for (const [path, entries] of source.broken.length > 0 ? lock.mirrors : []) {
    steps.add(path, {
      lock: entries.filter((entry) => source.broken.some(({ file }) => involves(entry, file))),
    });
  }
  planMoves(steps, off.moves, off.files);
  return steps;
}

/** The files of items in place that hold nothing of ours, and so are never an output. */
function wholeFilesInPlace(items: Item[]): string[] {
  return items
    .filter(isInPlace)
    .flatMap(({ inPlace }) => (inPlace.isOff ? [] : inPlace.holders.map(({ path }) => path)))
    .filter((path) => formatAt(path) === 'file');
}

/** Where a block of ours may be that the lock has forgotten. */
function nestedPathsOf(items: Item[]): string[] {
  const folders = new Set(items.flatMap(({ dir }) => dir ?? []));
  return [...folders]
    .flatMap((folder) => joinedPaths('project').map((name) => `${folder}/${name}`))
    .filter((path) => channelAt(path)?.type === 'joined');
}

function holding({ broken, view, source, lock, compiled }: Workspace): Omit<Policy, 'overwrites'> {
  // A broken folder keeps the last outputs of all items that were in it.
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
    holdsSupport:
      ids.size > 0 &&
      entriesOfType([...lock.byPath.values()].flat(), 'content').some(({ part }) => isHeld(part)),
  };
}
