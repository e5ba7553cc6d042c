import { isDeepStrictEqual } from 'node:util';
import { hashOf, hashOfValue } from '../formats/hash';
import { idOf, type EntryKind, type Item } from '../model/item';
import { isUnder } from '../model/paths';
import type { ImportChoices } from '../model/report';
import { STORES_IN, nativeAt, ownerOf } from '../targets/lookup';
import { ALL_RECORDS, TARGETS, TARGET_IDS } from '../targets/registry';
import type { Target } from '../targets/types';
import type { Copy, Reporter } from './copy';
import { nativeEntries, type FoundEntry, type OwnedIn } from './find-entries';
import { setGeneratedAside } from './generated';
import type { ImportedFile } from './imported-files';
import { nativeCopies, type Context } from './native';
import { fieldsOf } from './skills';
import { findPeers } from './tools/registry';

export interface ImportInput extends Omit<Context, 'report'> {
  /** The items that the source has before the import. */
  items: Item[];
  usedIds: string[];
  /** Other tools' sources are not taken, and so what they generated stays theirs. */
  leavesPeers?: boolean;
  /** The agents in use, and of those the ones that the config has switched on. */
  targets: string[];
  enabled: string[];
  /** Files of other tools' sources that were imported before. */
  imported: ImportedFile[];
  ownedIn: OwnedIn;
  /** False for a link that git has checked out as text, which no agent follows. */
  isLink: (path: string) => boolean;
  entryFile: (kind: EntryKind) => { path: string; bytes?: Uint8Array };
}

export interface Choice {
  /** `natives` are all copies in the agents' own files, and `chosen` are the ones to import. */
  natives: Copy[];
  chosen: Copy[];
  /** For each generated file, the peer copies that it was made from. */
  generated: Map<Copy, Copy[]>;
  fromPeers: Copy[];
  /** The entries to import. Entries from other tools' sources come first. */
  entries: FoundEntry[];
  /** Every file of another tool's source. None is ever taken. */
  peerFiles: Set<string>;
  peerNames: string[];
  /** The agents that are on after the import. */
  targets: string[];
}

/** Finds every copy in the repository, and narrows them to what was asked for. */
export function choose(input: ImportInput, choices: ImportChoices, report: Reporter): Choice {
  const peers = findPeers(input.tree, report);
  const peerCopies = peers
    .flatMap(({ copies }) => copies)
    .map((copy) => ({ ...copy, isKnown: wasImported(copy, input.imported) }));
  const peerFiles = new Set(peerCopies.flatMap(({ files }) => files.map(({ realPath }) => realPath)));
  const natives = nativeCopies({ ...input, report });

  const chosenPeers = peers.filter(
    ({ id }) => !choices.path && !input.leavesPeers && (choices.from ?? id) === id,
  );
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

  const isNew = (entry: FoundEntry): boolean =>
    !input.imported.some((known) => isDeepStrictEqual(known, importedEntryOf(entry)));
  const entries = [
    ...chosenPeers.flatMap((peer) => peer.entries ?? []).filter(isNew),
    ...nativeEntries(STORES_IN[input.scope], input.tree, input.ownedIn, report).filter(
      (entry) => !input.isOurs(entry.path) && isEntryChosen(entry, choices),
    ),
  ];

  const found = [
    ...[...chosen, ...generated.keys()].flatMap(agentsShownBy),
    ...entries.flatMap((entry) =>
      agentsFor(entry, [...input.targets, ...(choices.from ? [choices.from] : [])]),
    ),
  ];
  const wished = [
    ...input.targets,
    ...found,
    ...chosenPeers.flatMap((peer) =>
      peer.copies.some((copy) => !wasImported(copy, input.imported)) ? peer.targets : [],
    ),
  ];
  const targets = [...new Set([...TARGET_IDS, ...input.targets])].filter((id) =>
    [...(choices.targets ?? withoutStandIns(wished)), ...input.enabled].includes(id),
  );
  return {
    natives,
    chosen,
    generated,
    fromPeers,
    entries,
    peerFiles,
    peerNames: chosenPeers.map(({ name }) => name),
    targets,
  };
}

function withoutStandIns(ids: string[]): string[] {
  const all = TARGETS.filter(({ id }) => ids.includes(id));
  const covers = (other: Target, { reads }: Target): boolean =>
    !other.isStandIn && reads.every(({ channel }) => other.reads.some((read) => read.channel === channel));
  const needless = all.filter((target) => target.isStandIn && all.some((other) => covers(other, target)));
  return ids.filter((id) => !needless.some((target) => target.id === id));
}

export function importedEntry({ path, name, body }: Copy): ImportedFile {
  return { path, name, hash: hashOf(body) };
}

export function importedEntryOf({ path, kind, name, fields }: FoundEntry): ImportedFile {
  return { path, name: idOf(kind, name), hash: hashOfValue(fields) };
}

/** The agents whose own store holds this entry. */
function ownersOf({ store }: FoundEntry): string[] {
  return ALL_RECORDS.filter(({ stores }) =>
    stores?.some((read) => read.store === store && !read.borrowed),
  ).map(({ id }) => id);
}

/** The agent that an entry's file is a sign of. Of several that share the file, one that is on already is preferred. */
function agentsFor(entry: FoundEntry, enabled: string[]): string[] {
  const owners = ownersOf(entry);
  return [owners.find((id) => enabled.includes(id)) ?? owners[0] ?? []].flat();
}

function isEntryChosen(entry: FoundEntry, { from, path }: ImportChoices): boolean {
  return (
    (path === undefined || isUnder(entry.path, path)) &&
    (from === undefined || ownersOf(entry).includes(from))
  );
}

function wasImported(copy: Copy, imported: ImportedFile[]): boolean {
  const { path, hash } = importedEntry(copy);
  return imported.some((entry) => entry.path === path && entry.hash === hash);
}

function isChosen(copy: Copy, { from, path }: ImportChoices): boolean {
  const paths = [...copy.files.flatMap((file) => [file.path, ...file.links]), ...copy.pointers];
  if (path !== undefined && !paths.some((each) => isUnder(each, path))) return false;
  // `from` chooses that agent's own files, and the shared files that it reads.
  const isShared = ALL_RECORDS.some(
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

export function agentsShownBy(copy: Copy): string[] {
  const { channel, pointers } = copy;
  const isSign = !channel?.signKey || fieldsOf(copy).some(({ key }) => key === channel.signKey);
  return [isSign ? channel : undefined, ...pointers.map((path) => nativeAt(path)?.channel)].flatMap(
    (each) => (each && ownerOf(each)?.id) ?? [],
  );
}
