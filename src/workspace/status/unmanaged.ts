import { entriesIn } from '../../importer/find-entries';
import { diskReader, filesUnder, listFolder, statOf } from '../../io/disk';
import { cachedByPath, type Root } from '../../io/root';
import type { Scope } from '../../model/config';
import { SKILL_FILE, isJunk } from '../../model/paths';
import { CHANNELS_IN, STORES_IN, nativeAt } from '../../targets/lookup';
import type { Channel } from '../../targets/types';

/** People's own files in the places that agents read. `managed` are the paths that the plan speaks for. */
export function findUnmanaged(root: Root, managed: ReadonlySet<string>, scope: Scope): string[] {
  // A folder of hooks, say, may lie inside a folder of rules.
  const isOfChannel = (channel: Channel, path: string): boolean =>
    nativeAt(path)?.channel.path === channel.path &&
    !(
      channel.type === 'rules' &&
      channel.otherFolders?.includes(
        path
          .slice(channel.path.length + 1)
          .split('/', 1)
          .join(''),
      )
    );
  const inChannels = CHANNELS_IN[scope].flatMap((channel) =>
    candidatesIn(root, channel, managed).filter((path) => !managed.has(path) && isOfChannel(channel, path)),
  );
  return [...new Set([...inChannels, ...filesWithEntries(root, managed, scope)])];
}

/** Settings files count only while they hold something that import could take. */
function filesWithEntries(root: Root, managed: ReadonlySet<string>, scope: Scope): string[] {
  const read = diskReader(root);
  return STORES_IN[scope].flatMap(({ files, kind, dialect }) =>
    files.filter((path) => {
      const disk = managed.has(path) || dialect.join ? undefined : read(path);
      return (
        disk?.type === 'file' &&
        entriesIn({ path, bytes: disk.bytes }, kind, dialect, () => undefined).length > 0
      );
    }),
  );
}

function candidatesIn(root: Root, channel: Channel, managed: ReadonlySet<string>): string[] {
  const stats = statOf(root, channel.path);
  if (!stats) return [];
  if (!stats.isDirectory()) return [channel.path];
  if (channel.type !== 'skills') return filesIn(root, channel.path);
  // Someone's own skill is listed once. In a skill of ours, each extra file is listed.
  return skillsIn(root, channel.path).flatMap(({ path, main }) =>
    main !== undefined && (main === path || !managed.has(main)) ? main : filesOfSkill(root, path),
  );
}

const filesIn = cachedByPath((root, folder) =>
  filesUnder(root, folder, (name) => isJunk(name) || name.startsWith('.')),
);

const filesOfSkill = cachedByPath((root, folder) =>
  filesUnder(root, folder, (name) => isJunk(name) || name === 'node_modules'),
);

/** `main` is the skill's main file, or the entry itself if that is no folder. */
const skillsIn = cachedByPath((root, folder): { path: string; main?: string }[] => {
  return listFolder(root, folder)
    .filter(({ name }) => !name.startsWith('.'))
    .map((entry) => {
      const path = `${folder}/${entry.name}`;
      if (!entry.isDirectory()) return { path, main: path };
      const main = listFolder(root, path).find(({ name }) => name.toLowerCase() === SKILL_FILE.toLowerCase());
      return { path, main: main && `${path}/${main.name}` };
    });
});
