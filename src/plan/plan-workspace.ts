import { sameBytes } from '../formats/text';
import type { Item } from '../model/item';
import { NOTHING, type DiskEntry } from '../model/output';
import { CONFIG_FILE, foldersAbove } from '../model/paths';
import { channelAt, joinedPaths } from '../targets/lookup';
import { planIgnoreBlock } from './ignored-outputs';
import { withOriginal } from './imported-originals';
import { entriesOfType } from './lock-entry';
import { plan } from './plan';
import { HANDS_OFF, type FilePlan, type Policy } from './state';
import type { Workspace } from './workspace';

export function planFor(
  workspace: Workspace,
  choices: Pick<Policy, 'overwrites' | 'accepts'> = HANDS_OFF,
): FilePlan[] {
  const { compiled, lock, read, source } = workspace;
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
    ...joinedPaths(source.config.scope),
    ...nestedPathsOf(source.items),
  ];
  for (const path of others) if (!disk.has(path)) disk.set(path, read(path));
  const policy = { ...choices, ...holding(workspace) };
  const plans = plan(
    {
      outputs: compiled.outputs,
      lock: lock.byPath,
      disk,
      sourceFiles: source.linkedFiles,
      memo: workspace.memo,
    },
    policy,
  );
  return [
    planIgnoreBlock(workspace, plans, policy),
    ...plans.map((each) => withOriginal(each, workspace.originals.get(each.path), policy)),
  ];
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
