import { posix } from 'node:path';
import { sameBytes } from '../formats/text';
import { homeOf, isText, type Item } from '../model/item';
import type { DiskEntry, FileOutput, LinkOutput } from '../model/output';
import { SKILL_FILE, parentOf } from '../model/paths';
import { channelAmong, skillFolderAt } from '../targets/lookup';
import type { Target } from '../targets/types';
import type { Compiled } from './compile';

/**
 * Puts a link in place of each copy that equals its source, if every agent that reads the copy follows links.
 * A skill is linked as a whole folder, since some agents skip a linked SKILL.md.
 */
export function withLinks(
  compiled: Compiled,
  items: Item[],
  targets: Target[],
  read: (path: string) => DiskEntry,
  isClearable: (folder: string) => boolean,
): Compiled {
  const byId = new Map(items.filter(isText).map((item) => [item.id, item]));
  const units = new Map<string, FileOutput[]>();
  for (const output of compiled.outputs) {
    const channel = channelAmong(targets, output.path);
    const isSkipped = targets.some(({ reads }) =>
      reads.some((each) => each.channel === channel && each.ignoresLinks),
    );
    if (output.format !== 'file' || !channel || isSkipped) continue;
    const unit = skillFolderAt(output.path, channel) ?? output.path;
    units.set(unit, [...(units.get(unit) ?? []), output]);
  }

  const links = new Map<string, LinkOutput>();
  for (const [path, files] of units) {
    const item = byId.get(files[0]?.item ?? '');
    if (!item || (item.inPlace && isLostFromSubfolder(path, targets))) continue;
    const isFolder = files.some((file) => file.path === `${path}/${SKILL_FILE}`);
    const equalsSource = (file: FileOutput): boolean => {
      const source = read(homeOf(item) + file.path.slice(path.length));
      return source.type === 'file' && sameBytes(source.bytes, file.bytes);
    };
    if (
      isFolder !== (item.kind === 'skill') ||
      !files.every(equalsSource) ||
      (isFolder && !isClearable(path))
    ) {
      continue;
    }
    const target = posix.relative(`/${parentOf(path)}`, `/${homeOf(item)}`);
    const link: LinkOutput = {
      format: 'link',
      path,
      item: item.id,
      target,
      bytes: isFolder ? undefined : files[0]?.bytes,
    };
    for (const file of files) links.set(file.path, link);
  }
  return {
    ...compiled,
    outputs: [...new Set(compiled.outputs.map((output) => links.get(output.path) ?? output))],
    deliveries: compiled.deliveries.map((delivery) => ({
      ...delivery,
      path: links.get(delivery.path)?.path ?? delivery.path,
    })),
  };
}

/** Some agents pass over a linked rule when they are started in a subfolder. */
function isLostFromSubfolder(path: string, targets: Target[]): boolean {
  const channel = channelAmong(targets, path);
  return (
    channel?.type === 'rules' &&
    targets.some(
      ({ importsStayInside, reads }) => importsStayInside && reads.some((read) => read.channel === channel),
    )
  );
}
