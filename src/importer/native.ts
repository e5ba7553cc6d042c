import { headerComments, parseAnyMarkdown } from '../formats/front-matter';
import { proseLines } from '../formats/markdown';
import { trimBlankLines, tryDecode, withLf } from '../formats/text';
import type { Scope } from '../model/config';
import { baseOf } from '../model/paths';
import { pointerTarget, splitOriginal } from '../plan/imported-originals';
import { ACTIVATION_KEYS, readCommonHeader } from '../targets/dialects/common';
import { nativeAt, ownerOf, readersOfChannel, type NativePlace } from '../targets/lookup';
import { TARGETS_IN } from '../targets/registry';
import type { RuleChannel } from '../targets/types';
import { NOT_TEXT, PERSONAL, isPersonal, ruleCopy, type Copy, type Reporter } from './copy';
import { folderPrompt } from './prompts';
import { skillsAmong } from './skills';
import type { Tree, TreeFile } from './tree';

export interface Context {
  tree: Tree;
  scope: Scope;
  /** Whether a path is an output of ours, or an original that import has taken already. */
  isOurs: (path: string) => boolean;
  /** By target id: the instruction files that its settings name. */
  listed: ReadonlyMap<string, string[] | undefined>;
  report: Reporter;
}

/** The rules, skills, commands and subagents in the agents' own files. */
export function nativeCopies(context: Context): Copy[] {
  const { tree, isOurs, report } = context;
  const copies = tree.places.flatMap((path): Copy[] => {
    const place = nativeAt(path);
    if (!place) return [];
    const { channel, dir } = place;
    const files = tree
      .files(path)
      .filter(
        (file) => nativeAt(file.path)?.channel === channel && !isOurs(file.path) && !isOurs(file.realPath),
      );
    const common = { from: 'agent', channel, dir, readers: whoReads(place, context) } as const;
    if (channel.type === 'skills') return skillsAmong(files, path, common, report);
    if (channel.type !== 'rules' && channel.type !== 'joined') {
      return files.flatMap((file) => folderPrompt(file, channel, common, report));
    }
    // A single file in place of a rule folder is that folder's older form.
    return files.flatMap((file) =>
      channel.type === 'joined' || file.path === path
        ? joinedCopy(file, common, report)
        : folderRule(file, channel, path, common, report),
    );
  });
  return followPointers(copies, tree);
}

function whoReads({ channel, dir }: NativePlace, { tree, listed, scope }: Context): string[] {
  return TARGETS_IN[scope]
    .filter(({ id, reads, list, fallbacks = [] }) => {
      const names = listed.get(id) ?? list?.defaults ?? [];
      const isRead = reads.some(
        (read) =>
          read.channel.path === channel.path &&
          (!read.listed || names.includes(channel.path)) &&
          (!dir || channel.type !== 'joined' || read.nested || ownerOf(channel)?.id === id),
      );
      const fallback = fallbacks.find(({ path }) => path === channel.path);
      return fallback ? !fallback.unless.some((path) => tree.exists(path)) : isRead;
    })
    .map(({ id }) => id);
}

type Common = Pick<Copy, 'from' | 'channel' | 'dir' | 'readers'>;

function joinedCopy(file: TreeFile, common: Common, report: Reporter): Copy[] {
  const whole = tryDecode(file.bytes)?.text;
  // Blocks can stay only in a file that agents still read afterwards.
  const parts =
    nativeAt(file.realPath)?.channel.type === 'joined'
      ? splitOriginal(file.bytes)
      : { own: trimBlankLines(withLf(whole ?? '')) };
  if (whole === undefined || !parts) {
    report(
      'warning',
      file.path,
      whole === undefined ? NOT_TEXT : 'Its Ruledeck markers are damaged. "ruledeck status" says where.',
    );
    return [];
  }
  if ('hasForeignBlocks' in parts && parts.hasForeignBlocks) {
    report('info', file.realPath, 'A block that another tool owns stays in this file.');
  }
  if (parts.own === '') return [];

  // Agents send a joined file whole. Still, a header that only a rule folder would understand is left out of the text.
  const { fields, body } = parseAnyMarkdown(parts.own);
  const hasRuleHeader =
    fields.length > 0 && fields.every(({ key }) => ACTIVATION_KEYS.includes(key.toLowerCase()));
  const text = hasRuleHeader
    ? {
        body,
        description: readCommonHeader(fields, 'always').description,
        comments: headerComments(parts.own),
      }
    : { body: parts.own };
  const name =
    common.dir?.split('/').slice(-2).join('-') ??
    baseOf(file.realPath)
      .replace(/^\.|\.\w+$/g, (found, at) => (at === 0 ? found.slice(1) : ''))
      .toLowerCase();
  return [ruleCopy(file, { ...common, ...text, name, priority: common.dir ? undefined : 'high' })];
}

function folderRule(
  file: TreeFile,
  channel: RuleChannel,
  folder: string,
  common: Common,
  report: Reporter,
): Copy[] {
  const inner = file.path.slice(folder.length + 1);
  const skip = (severity: 'info' | 'warning', reason: string, path = file.path): Copy[] => {
    report(severity, path, reason);
    return [];
  };
  const otherFolder = channel.otherFolders?.find((name) => inner.startsWith(`${name}/`));
  if (otherFolder) {
    return skip('info', 'It holds no rules, so it stays where it is.', `${folder}/${otherFolder}`);
  }
  if (baseOf(inner).startsWith('.')) return [];
  if (isPersonal(inner)) return skip('info', PERSONAL);
  if (/^readme\./i.test(baseOf(inner))) return skip('info', 'A README is no rule, so it stays where it is.');

  const text = tryDecode(file.bytes)?.text;
  const { fields, body } = parseAnyMarkdown(text ?? '');
  // A file with a wrong ending but a rule's header is a rule that its author believes to be on.
  const isMeant = fields.some(({ key }) => ACTIVATION_KEYS.includes(key.toLowerCase()));
  const endings = [
    channel.extension,
    ...(channel.otherExtensions ?? []),
    ...(isMeant ? ['.md', '.mdc'] : []),
  ];
  const ending = endings.find((each) => inner.toLowerCase().endsWith(each));
  if (!ending) {
    return skip('info', `Agents read only ${channel.extension} files here, so it stays where it is.`);
  }
  if (text === undefined) return skip('warning', NOT_TEXT);

  const { keys, ...header } = channel.dialect.readHeader(fields);
  if (body === '') return skip('info', 'It has no text, so it stays where it is.');
  const offKeys = readersOfChannel(channel).flatMap(({ switchOffKey }) => switchOffKey ?? []);
  const own = Object.fromEntries(Object.entries(keys).filter(([key]) => !offKeys.includes(key)));
  const owner = ownerOf(channel)?.id;
  return [
    ruleCopy(file, {
      ...common,
      ...header,
      name: inner.slice(0, -ending.length),
      body,
      comments: headerComments(text),
      enabled: offKeys.some((key) => keys[key] === true) ? false : undefined,
      targetKeys: owner && Object.keys(own).length > 0 ? { [owner]: own } : {},
    }),
  ];
}

/** Drops the lines that only import a joined file, and counts the importing file's readers among that file's. */
function followPointers(copies: Copy[], tree: Tree): Copy[] {
  const joined = copies.filter(({ channel }) => channel?.type === 'joined');
  const pointersOnly = new Set<Copy>();
  for (const copy of joined) {
    const kept: string[] = [];
    const ends: Copy[] = [];
    const prose = proseLines(copy.body);
    for (const [index, line] of copy.body.split('\n').entries()) {
      const path = pointerTarget(copy.path, prose[index] ?? '');
      const [end] = path && tree.isFile(path) ? tree.files(path) : [];
      if (!end) kept.push(line);
      else ends.push(...joined.filter((other) => other.path === path));
      if (end && splitOriginal(end.bytes)?.hasForeignBlocks) copy.keepsImports = true;
    }
    copy.body = trimBlankLines(kept.join('\n'));
    if (copy.body === '') pointersOnly.add(copy);
    for (const end of ends) {
      end.readers = [...new Set([...(end.readers ?? []), ...(copy.readers ?? [])])];
      if (copy.body === '') end.pointers.push(copy.path);
    }
  }
  return copies.filter((copy) => !pointersOnly.has(copy));
}
