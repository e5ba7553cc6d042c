import { posix } from 'node:path';
import { decodedLink, importsIn, linksIn } from '../../formats/markdown';
import type { Walk } from '../../insight/lint/document';
import { git, namesIn } from '../../io/git';
import type { Root } from '../../io/root';
import { once } from '../../model/memoize';
import { SOURCE_FOLDER, baseOf, isUnder, parentOf } from '../../model/paths';
import type { ImportPreview } from '../../model/report';
import type { FilePlan } from '../../plan/state';
import { nativeAt, skillFolderAt } from '../../targets/lookup';
import { agentDisk } from '../../workspace/read/agent-view';
import { diskView, plannedFiles } from '../../workspace/read/disk-view';

// Finds the texts that name a path which a sync removes.

/** The files that `plans` remove for good, and the skill folders that go with them. */
export function goneWith(root: Root, plans: FilePlan[]): string[] {
  const planned = plannedFiles(plans);
  const view = diskView(root, planned);
  const removed = [...planned.keys()].filter((path) => !view.at(path));
  const isMain = (path: string): boolean => /^skill\.md$/i.test(baseOf(path));
  const folders = removed.filter(isMain).flatMap((path) => skillFolderAt(path) ?? []);
  return [...removed, ...folders.filter((folder) => !view.list(folder).some(isMain))];
}

/** The paths that the links and imports of a Markdown file lead to. */
export function pathsLinkedFrom(file: string, text: string): string[] {
  return [...linksIn(text).map(decodedLink), ...importsIn(text)].map((link) =>
    posix.join(parentOf(file), link).replace(/\/$/, ''),
  );
}

/** What may stand before a path from the root: no other folder, but `./`, `../` or a variable. */
const BEFORE_A_PATH = /(^|[^\w./~-]|(^|[^\w/])(\.\.?\/)+|(\$\w+|[})"])\/)$/;

/** Whether `text` has the path as a whole, and not as part of another path or of an address. */
export function spellsOut(text: string, path: string): boolean {
  for (let at = text.indexOf(path); at >= 0; at = text.indexOf(path, at + 1)) {
    const goesOn = /^([\w-]|\.\w)/.test(text.slice(at + path.length, at + path.length + 2));
    if (!goesOn && BEFORE_A_PATH.test(text.slice(Math.max(0, at - 40), at))) return true;
  }
  return false;
}

export type MentionFinder = (gone: string[]) => ImportPreview['namedIn'];

/** Returns a function that lists the project's files which name any of some agents' files. */
export function mentionFinder(root: Root, walk: Walk): MentionFinder {
  const disk = agentDisk(root);
  // Each such path holds that of its channel, so one search narrows all questions to a few files.
  const words = [...new Set(walk.places.map((path) => nativeAt(path)?.channel.path ?? path))];
  const textOf = (path: string): string => disk.file(path)?.text ?? '';
  const search = (): string[] => {
    const found = git(root.path, [
      'grep',
      '--untracked',
      '-I',
      '-l',
      '-z',
      '-F',
      ...words.flatMap((word) => ['-e', word]),
    ]);
    return (found.ok || found.error === '' ? namesIn(found) : walk.files).filter(
      (path) =>
        !isUnder(path, SOURCE_FOLDER) &&
        !disk.isLink(path) &&
        words.some((word) => textOf(path).includes(word)),
    );
  };
  const linksOf = once((path: string) =>
    /\.md[cx]?$/.test(path) ? pathsLinkedFrom(path, textOf(path)) : [],
  );
  let files: string[] | undefined;
  return (gone) => {
    if (gone.length === 0 || words.length === 0 || walk.files.length === 0) return [];
    files ??= search();
    return files
      .filter((path) => !gone.includes(path))
      .map((path) => ({
        path,
        names: gone.filter((each) => spellsOut(textOf(path), each) || linksOf(path).includes(each)),
      }))
      .filter(({ names }) => names.length > 0);
  };
}
