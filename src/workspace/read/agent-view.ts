import fs from 'node:fs';
import { plainText, tryDecode, withLf } from '../../formats/text';
import type { AgentDisk, AgentFile } from '../../insight/loaded-files';
import { diskReader, listFolder, statOf } from '../../io/disk';
import { resolveLinks } from '../../io/links';
import type { Root } from '../../io/root';
import { LIMITS } from '../../model/limits';
import { memoize, once, type Memo } from '../../model/memoize';
import { joinPath } from '../../model/paths';
import type { FilePlan } from '../../plan/state';

/**
 * The disk as an agent sees it: links are followed, but never out of the workspace. Files are cached, so use a new one
 * after a write.
 */
export function agentDisk(root: Root): AgentDisk {
  const resolve = (path: string): { realPath: string; stats: fs.Stats } | undefined => {
    const { realPath } = resolveLinks(root, path);
    if (realPath === undefined) return undefined;
    const stats = realPath === '' ? fs.statSync(root.path) : statOf(root, realPath);
    return stats && { realPath, stats };
  };
  const readDisk = diskReader(root);
  const throughLinks: AgentDisk['file'] = (path) => {
    const found = resolve(path);
    if (!found?.stats.isFile() || found.stats.size > LIMITS.textBytes) return undefined;
    try {
      return textFile(root.cache.read(found.realPath, found.stats), found.realPath, root.memo);
    } catch {
      return undefined;
    }
  };
  return {
    file: once((path) => {
      const entry = readDisk(path);
      if (entry.type === 'none') return undefined;
      if (entry.type !== 'file') return throughLinks(path);
      return entry.bytes.length > LIMITS.textBytes ? undefined : textFile(entry.bytes, path, root.memo);
    }),
    list: (folder) =>
      (resolve(folder) ? listFolder(root, folder) : []).map((entry) => {
        const isFolder = entry.isSymbolicLink()
          ? resolve(joinPath(folder, entry.name))?.stats.isDirectory()
          : entry.isDirectory();
        return isFolder ? `${entry.name}/` : entry.name;
      }),
    isLink: (path) => statOf(root, path)?.isSymbolicLink() ?? false,
  };
}

const memoizedText = memoize<string | undefined>();

function textFile(bytes: Uint8Array, realPath: string, memo: Memo): AgentFile | undefined {
  const text = memoizedText(memo, bytes, [], () => {
    const file = tryDecode(bytes);
    return file && withLf(file.text);
  });
  return text === undefined ? undefined : { text, realPath, bytes };
}

/** The agent's view of the disk as it will be after a sync. In CI the outputs may not be on disk at all. */
export function afterSync(disk: AgentDisk, plans: FilePlan[]): AgentDisk {
  const planned = new Map(plans.flatMap(({ changes }) => changes.map(({ path, after }) => [path, after])));
  const written = [...planned].filter(([, { type }]) => type === 'file').map(([path]) => path);
  return {
    ...disk,
    file(path) {
      const after = planned.get(path);
      if (!after || after.type === 'link') return disk.file(path);
      return after.type === 'file'
        ? { text: plainText(after.bytes), realPath: path, bytes: after.bytes }
        : undefined;
    },
    list: (folder) => {
      const added = written.filter((path) => path.startsWith(`${folder}/`));
      return [
        ...new Set([
          ...disk.list(folder),
          ...added.map((path) => path.slice(folder.length + 1).replace(/\/.*/s, '/')),
        ]),
      ];
    },
  };
}
