import { tryDecode } from '../../formats/text';
import { overLimit, withSetting } from '../../insight/size-limits';
import { listFolder } from '../../io/disk';
import type { Root } from '../../io/root';
import { foldersAbove, joinPath } from '../../model/paths';
import type { Problem } from '../../model/problem';
import type { FilePlan } from '../../plan/state';
import type { SizeLimit } from '../../targets/types';
import type { DiskWorkspace } from '../read/load';

const MAX_FOLDERS_SEARCHED = 2000;

export function sizeWarnings(workspace: DiskWorkspace, plans: FilePlan[]): Problem[] {
  const bytesOnDisk = (path: string): Uint8Array | undefined => {
    const disk = workspace.read(path);
    return disk.type === 'file' ? disk.bytes : undefined;
  };
  const bytesAfterSync = ({ path, changes }: FilePlan): Uint8Array | undefined => {
    const after = changes.at(-1)?.after;
    return after ? (after.type === 'file' ? after.bytes : undefined) : bytesOnDisk(path);
  };

  return workspace.targets.flatMap((target) =>
    (target.limits ?? []).flatMap((standard) => {
      const settings = standard.setting && bytesOnDisk(standard.setting.file);
      const limit = withSetting(standard, settings && tryDecode(settings)?.text);
      const files = new Map<string, Uint8Array>();
      const add = (path: string, bytes: Uint8Array | undefined): void => {
        if (bytes && !files.has(path)) files.set(path, bytes);
      };
      const ours = plans.filter(({ path, parts }) => parts.length > 0 && path.includes(limit.channel.path));
      for (const plan of ours) add(plan.path, bytesAfterSync(plan));
      if (limit.of === 'chain') {
        const theirs = chainFiles(workspace.root, limit, files).filter(
          (path) => !ours.some((plan) => plan.path === path),
        );
        for (const path of theirs) add(path, bytesOnDisk(path));
      }
      return overLimit(target, limit, files);
    }),
  );
}

/**
 * Hand-written files count towards a chain too. The files above ours are known by path. Finding the files below
 * takes a search, which is bounded and only made when our root file leaves them little room.
 */
function chainFiles(root: Root, { channel, max }: SizeLimit, ours: Map<string, Uint8Array>): string[] {
  const folders = [...ours.keys()].flatMap((path) => ['', ...foldersAbove(path)]);
  const rootSize = ours.get(channel.path)?.length ?? 0;
  const queue = rootSize > max / 4 && rootSize <= max ? [''] : [];
  for (const [index, folder] of queue.entries()) {
    if (index >= MAX_FOLDERS_SEARCHED) break;
    for (const entry of listFolder(root, folder)) {
      if (entry.name === channel.path) folders.push(folder);
      if (entry.isDirectory() && !/^(\.|node_modules$)/.test(entry.name)) {
        queue.push(joinPath(folder, entry.name));
      }
    }
  }
  return folders.map((folder) => joinPath(folder, channel.path));
}
