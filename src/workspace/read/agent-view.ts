import { tryDecode, withLf } from '../../formats/text';
import type { AgentDisk, AgentFile } from '../../insight/loaded-files';
import { diskReader, listFolder } from '../../io/disk';
import type { Root } from '../../io/root';
import { LIMITS } from '../../model/limits';
import { memoize, once, type Memo } from '../../model/memoize';
import { joinPath } from '../../model/paths';
import { diskView, type Overrides } from './disk-view';

/**
 * The disk as an agent sees it: links are followed, but never out of the workspace. Files are cached, so use a new one
 * after a write.
 */
export function agentDisk(root: Root, overrides: Overrides = new Map()): AgentDisk {
  const view = diskView(root, overrides);
  const readDisk = diskReader(root);
  const throughLinks: AgentDisk['file'] = (path) => {
    const { realPath } = view.resolve(path);
    const entry = realPath === undefined ? undefined : view.at(realPath);
    if (realPath === undefined || entry?.type !== 'file' || entry.size > LIMITS.textBytes) return undefined;
    try {
      return textFile(entry.read(), realPath, root.memo);
    } catch {
      return undefined;
    }
  };
  const isFolder = (path: string): boolean => {
    const { realPath } = view.resolve(path);
    return realPath !== undefined && view.at(realPath)?.type === 'folder';
  };
  const list: AgentDisk['list'] = (folder) => {
    const { realPath } = view.resolve(folder);
    if (realPath === undefined) return [];
    // Without overrides the listing itself says what is a folder, which spares a look at each of thousands of files.
    const names =
      overrides.size > 0
        ? view.list(realPath).map((name) => ({ name, isFolder: isFolder(joinPath(realPath, name)) }))
        : listFolder(root, realPath).map((entry) => ({
            name: entry.name,
            isFolder: entry.isSymbolicLink() ? isFolder(joinPath(realPath, entry.name)) : entry.isDirectory(),
          }));
    return names.map((each) => (each.isFolder ? `${each.name}/` : each.name));
  };
  return {
    file: once((path) => {
      const entry = overrides.size > 0 ? undefined : readDisk(path);
      if (entry?.type === 'none') return undefined;
      if (entry?.type !== 'file') return throughLinks(path);
      return entry.bytes.length > LIMITS.textBytes ? undefined : textFile(entry.bytes, path, root.memo);
    }),
    list: once(list),
    isLink: (path) => view.at(path)?.type === 'link',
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
