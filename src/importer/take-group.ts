import { homeOf, type Item, type ItemRef } from '../model/item';
import type { Setting } from '../model/output';
import { diskKey, parentOf } from '../model/paths';
import { InputError, type Problem } from '../model/problem';
import type { ImportChoices, ImportedItem } from '../model/report';
import type { EntryOf, SettingEntry } from '../plan/lock-entry';
import { parseRule, parseSkill, parseText } from '../source/item';
import { refOf } from '../source/scaffold';
import { reportingTo, type Copy } from './copy';
import type { FoundEntry } from './find-entries';
import type { Group } from './group';
import type { ImportedFile } from './imported-files';
import { promptFile } from './prompts';
import { withRootPaths } from './references';
import { sideFilesOf } from './skills';
import { ruleFile, skillFiles, type Audience, type SourceFile } from './source-files';
import { LARGE_RULE_BYTES, splitAtHeadings } from './split';
import type { Tree } from './tree';

export interface ImportPlan {
  listed: ImportedItem[];
  /** The new items, read back from `files`. */
  items: Item[];
  files: SourceFile[];
  /** The files that hold entries, with the new ones added. */
  edits: SourceFile[];
  /** Keys of agents' settings that are ours from now on. */
  claims: ((SettingEntry & { setting: Setting }) | EntryOf<'imported'>)[];
  /** Items of the source whose agents change, because a copy of them turned up. */
  retargeted: { item: Item; audience: Audience }[];
  targets: string[];
  peers: string[];
  /** By original: the ids that its text went into. */
  originals: Map<string, string[]>;
  /** The imported files of other tools' sources, which stay in place. */
  imported: ImportedFile[];
  /** The agents' files that are not taken. */
  left: Copy[];
  /** The ids that each copy and entry went into. */
  taken: Map<Copy | FoundEntry, string[]>;
  problems: Problem[];
}

function splitRulesOf(group: Group, bytes: Uint8Array): ReturnType<typeof splitAtHeadings> {
  return group.copies[0].kind === 'rule' && !group.family && bytes.length >= LARGE_RULE_BYTES
    ? splitAtHeadings(bytes)
    : [];
}

/** Where each taken file's text will be, for the links that lead to it. */
export function movedPaths(
  groups: Group[],
  refs: Map<Group, ItemRef>,
  { split }: ImportChoices,
): Map<string, string> {
  const moved = new Map<string, string>();
  for (const group of groups) {
    const ref = refs.get(group);
    if (!ref) continue;
    const [part] =
      split && !group.copies[0].item
        ? splitRulesOf(group, ruleFile(ref, group, group.copies[0].body, {}).bytes)
        : [];
    for (const {
      files: [main, ...others],
      pointers,
    } of group.copies.filter(({ from }) => from === 'agent')) {
      if (!main) continue;
      for (const path of [main.path, ...pointers]) {
        moved.set(path, part ? refOf('rule', `${ref.name}/${part.name}`).file : ref.file);
      }
      if (ref.kind === 'skill') moved.set(parentOf(main.path), homeOf(ref));
      for (const { path } of others) moved.set(path, homeOf(ref) + path.slice(parentOf(main.path).length));
    }
  }
  return moved;
}

interface Placing {
  ref: ItemRef;
  refs: Map<Group, ItemRef>;
  moved: Map<string, string>;
  tree: Tree;
  split?: boolean;
  isWanted: boolean;
}

/** Returns the ids that the group's text is in afterwards, or nothing if it is not taken. */
export function takeGroup(
  importPlan: ImportPlan,
  group: Group,
  { ref, refs, moved, tree, split, isWanted }: Placing,
): string[] | undefined {
  const { copies, family, targets } = group;
  const [first] = copies;
  const eldest = family?.[0];
  const label = eldest && (eldest.copies[0].item?.drifted ?? refs.get(eldest)?.name);
  const audience: Audience = {
    targets,
    drifted: label,
    enabled: first.enabled === false || group.startsOff ? false : undefined,
  };
  const fresh = copies.filter(({ from, isKnown }) => from !== 'source' && !isKnown);
  const listed: ImportedItem = {
    id: ref.id,
    kind: ref.kind,
    description: first.description,
    from: [...new Set(fresh.flatMap(({ path, pointers }) => [path, ...pointers]))],
    targets,
    copies: (family ?? []).filter((other) => other !== group).flatMap((other) => refs.get(other)?.id ?? []),
    isKnown: first.item !== undefined,
    canSplit: false,
  };
  if (first.isKnown) return [];

  if (first.item) {
    if (fresh.length > 0) importPlan.listed.push(listed);
    if (!isWanted) return undefined;
    const known = sideFilesOf(first);
    const added = fresh.flatMap((copy) => [...sideFilesOf(copy)]).filter(([path]) => !known.has(path));
    importPlan.files.push(
      ...[...new Map(added)].map(([path, { bytes, mode }]) => ({
        path: `${homeOf(ref)}/${path}`,
        bytes,
        mode,
      })),
    );
    if (family || targets?.length !== first.item.targets?.length) {
      importPlan.retargeted.push({
        item: first.item,
        audience: { targets, drifted: label ?? first.item.drifted },
      });
    }
    return [ref.id];
  }

  try {
    const files =
      ref.kind === 'skill'
        ? skillFiles(ref, group, audience)
        : ref.kind === 'rule'
          ? [ruleFile(ref, group, withRootPaths(first, tree, moved), audience)]
          : [promptFile(ref, copies, withRootPaths(first, tree, moved), audience)];
    const whole = readBack(ref, files);
    const parts = splitRulesOf(group, files[0]?.bytes ?? new Uint8Array());
    importPlan.listed.push({ ...listed, canSplit: parts.length > 0 });
    if (!isWanted) return undefined;
    if (group.startsOff) {
      reportingTo(importPlan.problems)(
        'warning',
        first.path,
        `The source has another version of it, so ${ref.id} starts switched off.`,
        'drifted-copy',
      );
    }

    const pieces = (split ? parts : []).map(({ name, bytes }) => ({
      part: refOf('rule', `${ref.name}/${name}`),
      bytes,
    }));
    const items = pieces.length > 0 ? pieces.map(({ part, bytes }) => parseRule(part, bytes).item) : [whole];
    importPlan.files.push(
      ...(pieces.length > 0 ? pieces.map(({ part, bytes }) => ({ path: part.file, bytes })) : files),
    );
    importPlan.items.push(...items);
    return items.map(({ id }) => id);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    reportingTo(importPlan.problems)('warning', first.path, `It stays where it is. ${error.message}`);
    return undefined;
  }
}

/** Parses a new item's files, because an item that we cannot read would hold up every later sync. */
function readBack(ref: ItemRef, [main, ...others]: SourceFile[]): Item {
  const bytes = main?.bytes ?? new Uint8Array();
  if (ref.kind !== 'skill') return parseText(ref, bytes).item;
  const sideFiles = others.map((file) => ({
    ...file,
    path: file.path.slice(homeOf(ref).length + 1),
    mode: file.mode ?? 0o666,
    modified: 0,
  }));
  if (new Set([ref.file, ...others.map(({ path }) => path)].map(diskKey)).size <= others.length) {
    throw new InputError(
      'collision',
      'Two of its files differ only in letter case. Rename one, and import again.',
    );
  }
  return parseSkill(ref, bytes, sideFiles).item;
}
