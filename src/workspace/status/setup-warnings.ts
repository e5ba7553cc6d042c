import { posix } from 'node:path';
import { minimatch } from 'minimatch';
import { importsIn } from '../../formats/markdown';
import { encodingOf } from '../../formats/text';
import { listFolder, relative } from '../../io/disk';
import { resolveLinks } from '../../io/links';
import type { Root } from '../../io/root';
import { SOURCE_FOLDER, baseOf, joinPath, parentOf } from '../../model/paths';
import { listOf } from '../../model/phrases';
import { warning, type Problem } from '../../model/problem';
import { handWrittenText } from '../../plan/block/markers';
import { channelAt, targetsAt } from '../../targets/lookup';
import type { Target } from '../../targets/types';
import type { DiskWorkspace } from '../read/load';

// Things in people's own set-up that undo "exactly once", and that placing cannot plan around.

export function setUpWarnings(workspace: DiskWorkspace): Problem[] {
  const blocks = workspace.compiled.outputs
    .filter(({ format }) => format === 'block')
    .map(({ path }) => path);
  return [
    ...blocks.flatMap((path) => [...detoursTo(workspace, path), ...foreignEncoding(workspace, path)]),
    ...rulesThatImport(workspace, blocks),
    ...listedTwice(workspace),
    ...sourceReadDirectly(workspace),
    ...emptyFolders(workspace),
    ...movedFolders(workspace.root, workspace.targets),
  ];
}

/**
 * Warns of personal files, and of neighbours of a nested file, that lead an agent to `path` or hide it. Placing already
 * handles the shared files in the root.
 */
function detoursTo({ root, targets, read }: DiskWorkspace, path: string): Problem[] {
  const folder = channelAt(path)?.path === path ? '' : parentOf(path);
  const leadsHere = (file: string): boolean =>
    (read(file).type === 'link' && resolveLinks(root, file).realPath === path) ||
    importsIn(handWrittenText(read(file), root.memo)).some((to) => posix.join(folder, to) === path);

  return targets.flatMap(({ name, reads, personalFiles = [] }) => {
    const nested = folder ? reads.filter((each) => each.nested) : [];
    const detours = [...personalFiles, ...nested.map(({ channel }) => channel.path)]
      .map((file) => joinPath(folder, file))
      .filter((file) => file !== path && leadsHere(file))
      .map((file) =>
        warning(
          'twice',
          file,
          `This leads ${name} to ${path}, whose rules it may get already. Remove the link or import.`,
        ),
      );
    const hiding = nested
      .flatMap(({ channel, hiddenBy }) =>
        hiddenBy && channel.path === baseOf(path) ? joinPath(folder, hiddenBy) : [],
      )
      .filter((file) => read(file).type !== 'none')
      .map((file) =>
        warning('hidden', file, `${name} reads this instead of ${path}. Make it a rule, or remove it.`),
      );
    return [...detours, ...hiding];
  });
}

function foreignEncoding({ read }: DiskWorkspace, path: string): Problem[] {
  const disk = read(path);
  const encoding = (disk.type === 'file' && encodingOf(disk.bytes)) || 'UTF-8';
  return encoding === 'UTF-8'
    ? []
    : [warning('encoding', path, `This file is in ${encoding}, and agents expect UTF-8. Save it as UTF-8.`)];
}

function rulesThatImport({ source }: DiskWorkspace, blocks: string[]): Problem[] {
  return source.items
    .filter(
      ({ kind, body, inPlace }) => !inPlace && (kind === 'rule' || kind === 'skill') && body.includes('@'),
    )
    .flatMap(({ id, file, body }) => {
      const ours = importsIn(body).filter((path) => blocks.includes(posix.normalize(path)));
      const message = `This imports ${listOf(ours)}, whose rules the agents get already. Remove the import.`;
      return ours.length > 0 ? [{ ...warning('twice', file, message), items: [id] }] : [];
    });
}

/** A list of instruction files may have globs that catch other agents' outputs. */
function listedTwice({ targets, setup, compiled }: DiskWorkspace): Problem[] {
  return targets.flatMap(({ id, name, reads }) => {
    const { file, entries = [] } = setup.lists.get(id) ?? {};
    return entries
      .filter((entry) => !reads.some(({ channel, listed }) => listed && channel.path === entry))
      .filter((entry) =>
        compiled.outputs.some(({ path }) => minimatch(path, posix.normalize(entry), { dot: true })),
      )
      .map((entry) =>
        warning(
          'twice',
          file ?? '',
          `"${entry}" makes ${name} load generated files on top of its own. Remove that entry.`,
        ),
      );
  });
}

function sourceReadDirectly({ setup, source, targets }: DiskWorkspace): Problem[] {
  const intoSource = [...setup.links]
    .filter(([, end]) => end.startsWith(`${SOURCE_FOLDER}/`))
    .map(([path]) => path);
  const inAgentsView = [...source.linkedFiles].filter(
    (path) => channelAt(path)?.type !== 'skills' && targetsAt(path, targets).length > 0,
  );
  const message =
    'A link makes this part of the source, so agents read it whatever its toggle says. Remove the link.';
  return [...intoSource, ...inAgentsView].map((path) => warning('twice', path, message));
}

function emptyFolders({ root, source }: DiskWorkspace): Problem[] {
  const isEmpty = (dir: string): boolean =>
    listFolder(root, dir).every(({ name }) => channelAt(`${dir}/${name}`));
  const empty = new Set([...new Set(source.items.flatMap(({ dir }) => dir ?? []))].filter(isEmpty));
  return source.items
    .filter(({ dir, inPlace }) => !inPlace && dir !== undefined && empty.has(dir))
    .map(({ id, file, dir = '' }) => ({
      ...warning('empty-dir', file, `There is nothing in ${dir}/ for it to apply to. Check "dir".`),
      items: [id],
    }));
}

export function movedFolders(root: Root, targets: Target[]): Problem[] {
  return targets.flatMap(({ name, movedBy }): Problem[] => {
    const [variable = '', folder = ''] = movedBy ?? [];
    const value = process.env[variable];
    if (!value || relative(root.path, value) === folder) return [];
    const message = `${variable} makes ${name} look in ${value}, so it misses what is written here. Link that folder to this one.`;
    return [warning('hidden', folder, message)];
  });
}
