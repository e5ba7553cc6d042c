import fs from 'node:fs';
import { plainText, tryDecode, withLf } from '../../formats/text';
import type { AgentDisk } from '../../insight/loaded-files';
import { absolute, diskReader, listFolder, once, relative, statOf } from '../../io/disk';
import { LIMITS } from '../../model/limits';
import { rememberer } from '../../model/memoize';
import { isSafePath, joinPath } from '../../model/paths';
import type { FilePlan } from '../../plan/state';

/** Follows links as an agent does, but never out of the workspace. It remembers, so use one for one pass. */
export function agentDisk(root: string): AgentDisk {
  const realRoot = fs.realpathSync(root);
  const resolve = (path: string): { realPath: string; stats: fs.Stats } | undefined => {
    try {
      const realPath = relative(realRoot, fs.realpathSync(absolute(root, path)));
      return realPath === '' || (realPath && isSafePath(realPath))
        ? { realPath, stats: fs.statSync(absolute(root, path)) }
        : undefined;
    } catch {
      return undefined;
    }
  };
  const readDisk = diskReader(root);
  const throughLinks: AgentDisk['file'] = (path) => {
    const found = resolve(path);
    if (!found?.stats.isFile() || found.stats.size > LIMITS.textBytes) return undefined;
    try {
      return textFile(fs.readFileSync(absolute(root, path)), found.realPath);
    } catch {
      return undefined;
    }
  };
  return {
    file: once((path) => {
      const entry = readDisk(path);
      if (entry.type === 'none') return undefined;
      if (entry.type !== 'file') return throughLinks(path);
      return entry.bytes.length > LIMITS.textBytes ? undefined : textFile(entry.bytes, path);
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

const rememberText = rememberer<string | undefined>();

function textFile(bytes: Uint8Array, realPath: string): ReturnType<AgentDisk['file']> {
  const text = rememberText(bytes, [], () => {
    const file = tryDecode(bytes);
    return file && withLf(file.text);
  });
  return text === undefined ? undefined : { text, realPath };
}

/** As it will be after a sync. In CI the outputs may not be there at all. */
export function afterSync(disk: AgentDisk, plans: FilePlan[]): AgentDisk {
  const planned = new Map(plans.flatMap(({ changes }) => changes.map(({ path, after }) => [path, after])));
  const written = [...planned].filter(([, { type }]) => type === 'file').map(([path]) => path);
  return {
    ...disk,
    file(path) {
      const after = planned.get(path);
      if (!after || after.type === 'link') return disk.file(path);
      return after.type === 'file' ? { text: plainText(after.bytes), realPath: path } : undefined;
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
