import type { Item, ItemRef, Kind } from '../model/item';
import type { Problem } from '../model/problem';
import type { ImportChoices } from '../model/report';
import { hashOf, type LockEntry } from '../plan/lock';
import { KEEPS_IMPORTS, dissect } from '../plan/taken';
import { refOf } from '../source/scaffold';
import { CHANNELS, nativeAt, ownerOf, rulePath } from '../targets/locations';
import { TARGETS, TARGET_IDS } from '../targets/records';
import { copyOfItem, reportingTo, type Copy } from './copy';
import { setGeneratedAside } from './generated';
import { groupCopies, type Group } from './group';
import { namer } from './names';
import { nativeCopies, type Context } from './native';
import { findPeers } from './peers/peers';
import { movedPaths, takeGroup, type Taking } from './take-group';

export interface ImportInput extends Omit<Context, 'report'> {
  /** The source as it is. */
  items: Item[];
  usedIds: string[];
  targets: string[];
  /** Files of other tools' sources that were imported before. */
  imported: LockEntry[];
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
        tree: input.tree,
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

function recordOriginals(taking: Taking, copy: Copy, ids: string[], peerFiles: Set<string>): void {
  if (copy.from === 'peer' && !copy.isKnown) taking.imported.push(importedEntry(copy));
  if (copy.from !== 'agent') return;
  const [main] = copy.files;
  // While another tool's block stays in a file, so do the ways that lead agents to it, where we can plan around them.
  const end = main && nativeAt(main.realPath);
  const hasBlocks = main && end?.channel.type === 'joined' && dissect(main.bytes)?.hasForeignBlocks;
  const stays = (link: string): boolean =>
    Boolean(hasBlocks && !end.channel.readOnly && (!end.dir || nativeAt(link)?.channel.readOnly));
  if (hasBlocks && main.links.some((link) => !stays(link))) {
    const message = `Another tool's block stays in ${main.realPath}, and agents that came by this link will miss it.`;
    reportingTo(taking.problems)('warning', main.path, message, 'hidden');
  }
  const paths = [
    ...copy.files.flatMap(({ realPath, links }) =>
      links.length > 0 ? links.filter((link) => !stays(link)) : [realPath],
    ),
    ...(hasBlocks ? [] : copy.pointers),
  ];
  for (const path of paths.filter((each) => nativeAt(each) && !peerFiles.has(each))) {
    taking.originals.set(path, [
      ...new Set([
        ...(taking.originals.get(path) ?? []),
        ...ids,
        ...(copy.keepsImports ? [KEEPS_IMPORTS] : []),
      ]),
    ]);
  }
}
