import { homeOf, type Item, type ItemRef, type Kind } from '../model/item';
import { parentOf } from '../model/paths';
import { InputError, type Problem } from '../model/problem';
import type { ImportChoices, ImportedItem } from '../model/report';
import { hashOf, type LockEntry } from '../plan/lock';
import { dissect } from '../plan/taken';
import { parseRule, parseSkill } from '../source/item';
import { refOf } from '../source/scaffold';
import { CHANNELS, nativeAt, ownerOf, rulePath } from '../targets/locations';
import { TARGETS, TARGET_IDS } from '../targets/records';
import { copyOfItem, reportingTo, type Copy } from './copy';
import { setGeneratedAside } from './generated';
import { groupCopies, type Group } from './group';
import { namer } from './names';
import { nativeCopies, type Context } from './native';
import { findPeers } from './peers/peers';
import { withRootPaths } from './references';
import { sideFilesOf } from './skills';
import { ruleFile, skillFiles, type Audience, type SourceFile } from './source-files';
import { LARGE_RULE_BYTES, splitAtHeadings } from './split';

export interface ImportInput extends Omit<Context, 'report'> {
  /** The source as it is. */
  items: Item[];
  usedIds: string[];
  targets: string[];
  /** Files of other tools' sources that were imported before. */
  imported: LockEntry[];
}

export interface Taking {
  listed: ImportedItem[];
  /** The new items, read back from `files`. */
  items: Item[];
  files: SourceFile[];
  /** Items of the source whose agents change, because a copy of them turned up. */
  retargeted: { item: Item; audience: Audience }[];
  targets: string[];
  peers: string[];
  /** By original: the ids that its text went into. */
  originals: Map<string, string[]>;
  /** Files of other tools' sources. They stay in place. */
  imported: LockEntry[];
  /** The agents' files that are not taken. */
  left: Copy[];
  problems: Problem[];
}

/** From the files of agents and other tools to the items that they become. Writes nothing. */
export function planImport(input: ImportInput, choices: ImportChoices): Taking {
  const problems: Problem[] = [];
  const report = reportingTo(problems);
  const peers = findPeers(input.tree, report);
  const peerCopies = peers
    .flatMap(({ copies }) => copies)
    .map((copy) => ({ ...copy, isKnown: wasImported(copy, input.imported) }));
  const peerFiles = new Set(peerCopies.flatMap(({ files }) => files.map(({ realPath }) => realPath)));
  const natives = nativeCopies({ ...input, report });

  const chosenPeers = peers.filter(({ id }) => !choices.path && (choices.from ?? id) === id);
  const fromPeers = peerCopies.filter(({ path }) =>
    chosenPeers.some(({ copies }) => copies.some((copy) => copy.path === path)),
  );
  const { copies: handWritten, generated } = setGeneratedAside(natives, fromPeers);
  const isForPeer = (copy: Copy): boolean =>
    copy.from === 'leftover' ||
    fromPeers.some(({ kind, name }) => kind === 'skill' && copy.kind === kind && copy.name === name);
  const chosen = withAliases(
    handWritten,
    (copy) => isChosen(copy, choices) || (choices.from !== undefined && isForPeer(copy)),
  );

  const found = [...chosen, ...generated.keys()].flatMap(agentsShownBy);
  const wished = [
    ...input.targets,
    ...found,
    ...chosenPeers.flatMap((peer) =>
      peer.copies.some((copy) => !wasImported(copy, input.imported)) ? peer.targets : [],
    ),
  ];
  const targets = TARGET_IDS.filter((id) => wished.includes(id));
  const groups = groupCopies([...input.items.map(copyOfItem), ...fromPeers, ...chosen], targets);

  const leaving = new Set(
    [...chosen, ...generated.keys()].flatMap(({ files }) => files.map(({ path }) => path)),
  );
  const refs = nameGroups(groups, input, leaving);
  const taking: Taking = {
    listed: [],
    items: [],
    files: [],
    retargeted: [],
    targets,
    peers: chosenPeers.map(({ name }) => name),
    originals: new Map(),
    imported: [],
    left: [],
    problems,
  };
  const wanted = groups.filter((group) => !choices.skip?.includes(refs.get(group)?.id ?? ''));
  const moved = movedPaths(wanted, refs, choices);

  const idsOf = new Map<Copy, string[]>();
  for (const group of groups) {
    const ref = refs.get(group);
    const ids =
      ref &&
      takeGroup(taking, group, {
        ref,
        refs,
        moved,
        input,
        split: choices.split,
        isWanted: wanted.includes(group),
      });
    if (ids) for (const copy of group.copies) idsOf.set(copy, ids);
  }
  for (const [copy, sources] of generated) {
    const parts = [
      ...sources,
      ...chosen.filter(({ from, path }) => from === 'leftover' && path === copy.path),
    ];
    if (parts.every((part) => idsOf.has(part)))
      idsOf.set(
        copy,
        parts.flatMap((part) => idsOf.get(part) ?? []),
      );
  }
  for (const [copy, ids] of idsOf) recordOriginals(taking, copy, ids, peerFiles);
  taking.left = natives.filter((copy) => !idsOf.has(copy));
  return taking;
}

function importedEntry({ path, name, body }: Copy): LockEntry {
  return { path, part: name, hash: hashOf(body) };
}

function wasImported(copy: Copy, imported: LockEntry[]): boolean {
  const { path, hash } = importedEntry(copy);
  return imported.some((entry) => entry.path === path && entry.hash === hash);
}

function isChosen(copy: Copy, { from, path }: ImportChoices): boolean {
  const paths = [...copy.files.flatMap((file) => [file.path, ...file.links]), ...copy.pointers];
  if (path !== undefined && !paths.some((each) => `${each}/`.startsWith(`${path}/`))) return false;
  // Its own files, and those that are nobody's in particular.
  const isShared = TARGETS.some(
    ({ id, reads }) =>
      id === from &&
      reads.some((read) => read.channel === copy.channel && !read.borrowed && !read.channel.readOnly),
  );
  return (
    from === undefined ||
    agentsShownBy(copy).includes(from) ||
    (isShared && (copy.readers?.includes(from) ?? false))
  );
}

/** A file under several names is taken under all of them, or links would be left dangling. */
function withAliases(copies: Copy[], isWanted: (copy: Copy) => boolean): Copy[] {
  const real = new Set(copies.filter(isWanted).map(({ files }) => files[0]?.realPath));
  return copies.filter(({ files }) => real.has(files[0]?.realPath));
}

function agentsShownBy({ channel, pointers }: Copy): string[] {
  return [channel, ...pointers.map((path) => nativeAt(path)?.channel)].flatMap(
    (each) => (each && ownerOf(each)?.id) ?? [],
  );
}

/** A name is not free either if one of its outputs would land on a file that stays. */
function nameGroups(
  groups: Group[],
  { usedIds, tree, isOurs }: ImportInput,
  leaving: Set<string>,
): Map<Group, ItemRef> {
  const staysAt = (path: string): boolean => tree.isFile(path) && !leaving.has(path) && !isOurs(path);
  const isBlocked = (kind: Kind, name: string): boolean =>
    kind === 'rule' &&
    CHANNELS.some(
      (channel) => channel.type === 'rules' && !channel.readOnly && staysAt(rulePath(channel, name)),
    );
  const nameFor = namer(usedIds, isBlocked);
  return new Map(
    groups.map((group) => {
      const [first] = group.copies;
      return [
        group,
        first.item ?? refOf(first.kind, nameFor(first.kind, first.name, agentsShownBy(first)[0])),
      ];
    }),
  );
}

function partsOf(group: Group, bytes: Uint8Array): ReturnType<typeof splitAtHeadings> {
  return group.copies[0].kind === 'rule' && !group.family && bytes.length >= LARGE_RULE_BYTES
    ? splitAtHeadings(bytes)
    : [];
}

function movedPaths(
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
        ? partsOf(group, ruleFile(ref, group, group.copies[0].body, {}).bytes)
        : [];
    for (const {
      files: [main, ...others],
      pointers,
    } of group.copies.filter(({ from }) => from === 'agent')) {
      if (!main) continue;
      for (const path of [main.path, ...pointers])
        moved.set(path, part ? refOf('rule', `${ref.name}/${part.name}`).file : ref.file);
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
  input: ImportInput;
  split?: boolean;
  isWanted: boolean;
}

/** Returns the ids that the group's text is in afterwards, or nothing if it is not taken. */
function takeGroup(
  taking: Taking,
  group: Group,
  { ref, refs, moved, input, split, isWanted }: Placing,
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
    if (fresh.length > 0) taking.listed.push(listed);
    if (!isWanted) return undefined;
    const known = sideFilesOf(first);
    const added = fresh.flatMap((copy) => [...sideFilesOf(copy)]).filter(([path]) => !known.has(path));
    taking.files.push(
      ...[...new Map(added)].map(([path, { bytes, mode }]) => ({
        path: `${homeOf(ref)}/${path}`,
        bytes,
        mode,
      })),
    );
    if (family || targets?.length !== first.item.targets?.length)
      taking.retargeted.push({
        item: first.item,
        audience: { targets, drifted: label ?? first.item.drifted },
      });
    return [ref.id];
  }

  try {
    const files =
      ref.kind === 'skill'
        ? skillFiles(ref, group, audience)
        : [ruleFile(ref, group, withRootPaths(first, input.tree, moved), audience)];
    const whole = readBack(ref, files);
    const parts = partsOf(group, files[0]?.bytes ?? new Uint8Array());
    taking.listed.push({ ...listed, canSplit: parts.length > 0 });
    if (!isWanted) return undefined;

    const pieces = (split ? parts : []).map(({ name, bytes }) => ({
      part: refOf('rule', `${ref.name}/${name}`),
      bytes,
    }));
    const items = pieces.length > 0 ? pieces.map(({ part, bytes }) => parseRule(part, bytes).item) : [whole];
    taking.files.push(
      ...(pieces.length > 0 ? pieces.map(({ part, bytes }) => ({ path: part.file, bytes })) : files),
    );
    taking.items.push(...items);
    return items.map(({ id }) => id);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    reportingTo(taking.problems)('warning', first.path, `It stays where it is. ${error.message}`);
    return undefined;
  }
}

/** An item that we could not read ourselves would hold up every later sync. */
function readBack(ref: ItemRef, [main, ...others]: SourceFile[]): Item {
  const bytes = main?.bytes ?? new Uint8Array();
  if (ref.kind === 'rule') return parseRule(ref, bytes).item;
  const sideFiles = others.map((file) => ({
    ...file,
    path: file.path.slice(homeOf(ref).length + 1),
    mode: file.mode ?? 0o666,
    modified: 0,
  }));
  return parseSkill(ref, bytes, sideFiles).item;
}

function recordOriginals(taking: Taking, copy: Copy, ids: string[], peerFiles: Set<string>): void {
  if (copy.from === 'peer' && !copy.isKnown) taking.imported.push(importedEntry(copy));
  if (copy.from !== 'agent') return;
  const [main] = copy.files;
  // While another tool's block stays in a file, so do the links that bring agents to it.
  const keepsLinks =
    main && nativeAt(main.realPath)?.channel.type === 'joined' && dissect(main.bytes)?.hasForeignBlocks;
  const paths = [
    ...copy.files.flatMap(({ realPath, links }) => [
      ...(keepsLinks ? [] : links),
      ...(links.length === 0 ? [realPath] : []),
    ]),
    ...(keepsLinks ? [] : copy.pointers),
  ];
  for (const path of paths.filter((each) => nativeAt(each) && !peerFiles.has(each))) {
    taking.originals.set(path, [...new Set([...(taking.originals.get(path) ?? []), ...ids])]);
  }
}
