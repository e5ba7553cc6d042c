import { isText, type ItemRef, type Kind } from '../model/item';
import type { Problem } from '../model/problem';
import type { ImportChoices } from '../model/report';
import { KEEPS_IMPORTS, splitOriginal } from '../plan/imported-originals';
import { refOf } from '../source/scaffold';
import { CHANNELS_IN, itemPath, nativeAt } from '../targets/lookup';
import { agentsShownBy, importedEntry, type Choice, type ImportInput } from './choose';
import { copyOfItem, type Copy } from './copy';
import { groupCopies, type Group } from './group';
import { namer } from './names';
import { takeEntries } from './take-entries';
import { movedPaths, takeGroup, type ImportPlan } from './take-group';

/** Works out the items that the chosen files of agents and other tools become. Writes nothing. */
export function planImport(input: ImportInput, choices: ImportChoices, choice: Choice): ImportPlan {
  const problems: Problem[] = [];
  const { natives, chosen, generated, fromPeers, entries, peerFiles, peerNames, targets } = choice;
  const groups = groupCopies(
    [...input.items.filter(isText).map(copyOfItem), ...fromPeers, ...chosen],
    targets,
  );

  const leaving = new Set(
    [...chosen, ...generated.keys()].flatMap(({ files }) => files.map(({ path }) => path)),
  );
  const refs = nameGroups(groups, input, leaving);
  const importPlan: ImportPlan = {
    listed: [],
    items: [],
    files: [],
    edits: [],
    claims: [],
    retargeted: [],
    targets,
    peers: peerNames,
    originals: new Map(),
    imported: [],
    left: [],
    taken: new Map(),
    problems,
  };
  const wanted = groups.filter((group) => !choices.skip?.includes(refs.get(group)?.id ?? ''));
  const moved = movedPaths(wanted, refs, choices);

  const idsOf = new Map<Copy, string[]>();
  for (const group of groups) {
    const ref = refs.get(group);
    const ids =
      ref &&
      takeGroup(importPlan, group, {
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
    if (parts.every((part) => idsOf.has(part))) {
      idsOf.set(
        copy,
        parts.flatMap((part) => idsOf.get(part) ?? []),
      );
    }
  }
  for (const [copy, ids] of idsOf) recordOriginals(importPlan, copy, ids, peerFiles, input);
  importPlan.taken = new Map(idsOf);
  takeEntries(importPlan, entries, input, choices);
  importPlan.left = natives.filter((copy) => !idsOf.has(copy));
  return importPlan;
}

/** Gives each group a free name. A name is also taken if one of its outputs would land on a file that stays. */
function nameGroups(
  groups: Group[],
  { usedIds, tree, isOurs }: ImportInput,
  leaving: Set<string>,
): Map<Group, ItemRef> {
  const staysAt = (path: string): boolean => tree.isFile(path) && !leaving.has(path) && !isOurs(path);
  const isBlocked = (kind: Kind, name: string): boolean =>
    CHANNELS_IN.project.some(
      (channel) =>
        channel.type === `${kind}s` &&
        'extension' in channel &&
        !channel.readOnly &&
        staysAt(itemPath(channel, name)),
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

function recordOriginals(
  importPlan: ImportPlan,
  copy: Copy,
  ids: string[],
  peerFiles: Set<string>,
  { isLink, scope }: ImportInput,
): void {
  if (copy.from === 'peer' && !copy.isKnown) importPlan.imported.push(importedEntry(copy));
  if (copy.from !== 'agent') return;
  const [main] = copy.files;
  // Links to a main file that we go on writing stay. While another tool's block is in a file, so do imports of it.
  const end = main && nativeAt(main.realPath);
  const hasBlocks = main && end?.channel.type === 'joined' && splitOriginal(main.bytes)?.hasForeignBlocks;
  const isWritten =
    end?.channel.type === 'joined' &&
    !end.channel.readOnly &&
    !end.dir &&
    CHANNELS_IN[scope].includes(end.channel);
  const stays = (link: string): boolean => isWritten && (Boolean(hasBlocks) || isLink(link));
  const paths = [
    ...copy.files.flatMap(({ realPath, links }) =>
      links.length > 0 ? links.filter((link) => !stays(link)) : [realPath],
    ),
    ...(hasBlocks ? [] : copy.pointers),
  ];
  for (const path of paths.filter((each) => nativeAt(each) && !peerFiles.has(each))) {
    importPlan.originals.set(path, [
      ...new Set([
        ...(importPlan.originals.get(path) ?? []),
        ...ids,
        ...(copy.keepsImports ? [KEEPS_IMPORTS] : []),
      ]),
    ]);
  }
}
