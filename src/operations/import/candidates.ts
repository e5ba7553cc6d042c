import { importsIn } from '../../formats/markdown';
import type { Choice } from '../../importer/choose';
import type { Copy } from '../../importer/copy';
import type { FoundEntry } from '../../importer/find-entries';
import { fieldsOf } from '../../importer/skills';
import { addTo } from '../../model/collections';
import type { InPlaceItem } from '../../model/item';
import { baseOf } from '../../model/paths';
import { listOf } from '../../model/phrases';
import { identityOf } from '../../plan/in-place/held-entries';
import { nativeAt, ownerOf } from '../../targets/lookup';
import { TARGETS, variantReading } from '../../targets/registry';
import type { PromptChannel } from '../../targets/types';

// The items that import could move, and the reasons against it that need no trial.

/** An item in place, with the importer's copies or entries of it. It moves or stays as a whole. */
export interface Candidate {
  item: InPlaceItem;
  copies: Copy[];
  entries: FoundEntry[];
}

/** What another tool generated from a source that is being imported is no candidate: it goes with that source. */
export function candidatesAmong(items: InPlaceItem[], { chosen, entries, peerNames }: Choice): Candidate[] {
  const copiesAt = new Map<string, Copy[]>();
  for (const copy of chosen.filter(({ from }) => from === 'agent')) addTo(copiesAt, copy.path, copy);
  const identities = new Map(entries.map((entry) => [entry, identityOf(entry.kind, entry)]));
  const isIn = ({ kind, inPlace: { holders } }: InPlaceItem, entry: FoundEntry): boolean =>
    entry.kind === kind &&
    holders.some(
      (holder) =>
        holder.foundAt === entry.path && (holder.entries?.includes(identities.get(entry) ?? '') ?? true),
    );
  const isBlock = ({ kind, inPlace }: InPlaceItem): boolean =>
    kind === 'rule' && !inPlace.paths.includes(inPlace.key);
  return items
    .filter((item) => !isBlock(item) && !peerNames.includes(item.inPlace.owner ?? ''))
    .map((item) => ({
      item,
      copies: pathsOf(item).flatMap((path) => copiesAt.get(path) ?? []),
      entries: entries.filter((entry) => isIn(item, entry)),
    }))
    .filter((candidate) => candidate.copies.length + candidate.entries.length > 0);
}

export function pathsOf({ inPlace }: InPlaceItem): string[] {
  return [...new Set([...inPlace.paths, ...inPlace.pointers])];
}

/** Versions of one text, copies with a pointer in common and hooks in one group of a file cannot part. */
export function belongTogether(a: Candidate, b: Candidate): boolean {
  return (
    (a.item.drifted !== undefined && a.item.drifted === b.item.drifted) ||
    a.copies.some((copy) => b.copies.includes(copy)) ||
    a.entries.some(({ setting }) => setting && b.entries.some((other) => other.setting === setting))
  );
}

/** `isOn` is false while a toggle or a profile switches the item off. */
export function whyItStays(candidate: Candidate, targets: string[], isOn: boolean): string | undefined {
  const { owner, script, pointers, holders } = candidate.item.inPlace;
  if (!isOn) return 'It is switched off.';
  if (owner) return `It is written by ${owner}.`;
  if (script) return `The repository's own script in ${script} links or copies it.`;
  // A rule that links to its neighbour, or that gathers several files, moves too, and its paths follow.
  const own = nativeAt(holders[0].foundAt)?.channel;
  const shim = candidate.copies.find(
    ({ path, channel, body }) => pointers.includes(path) && channel !== own && importsIn(body).length < 2,
  );
  if (shim) return `${shim.path} sends its agent to it.`;
  return (
    whyOneAgentsOwn(candidate.item) ??
    candidate.copies.map((copy) => whyCopyStays(copy, targets)).find(Boolean)
  );
}

/** Only the reasons for which a move would hand others what is one agent's own, or would change it. */
function whyOneAgentsOwn({
  kind,
  targetKeys,
  inPlace: { whyOwn, whyBound },
}: InPlaceItem): string | undefined {
  if (kind === 'hook' || kind === 'skill') return whyBound;
  const limitsTools =
    kind === 'mcp' && Object.values(targetKeys).some((keys) => /tool/i.test(Object.keys(keys).join()));
  const isMarked = TARGETS.some(({ ownMarks = [] }) => ownMarks.some(({ reason }) => reason === whyOwn));
  return limitsTools || isMarked ? whyOwn : undefined;
}

/** What an editor fills into a prompt file, such as `${input:name}` and `${selection}`. */
const EDITOR_VARIABLE = /\$\{(input:[^}]+|file\w*|select\w+|workspaceFolder\w*)\}/g;

/** For a command in a folder that we never write, which comes back in another form. */
function whyPromptStays(copy: Copy, { path }: PromptChannel): string | undefined {
  const variables = [...new Set(copy.body.match(EDITOR_VARIABLE))];
  if (variables.length > 0) return `Only in ${path}/ is ${listOf(variables, 2)} filled in.`;
  const called = fieldsOf(copy).find(({ key }) => key === 'name')?.value ?? copy.name;
  return called === copy.name ? undefined : `Only in ${path}/ is it called by the name in its header.`;
}

function whyCopyStays(copy: Copy, targets: string[]): string | undefined {
  const { channel, path, body, dir } = copy;
  if (!channel) return undefined;
  if (channel.signKey && !targets.includes(ownerOf(channel)?.id ?? '')) {
    return `No agent that is on loads ${channel.path}/ by itself.`;
  }
  if (channel.type === 'commands') return channel.readOnly ? whyPromptStays(copy, channel) : undefined;
  if (channel.type !== 'joined') return undefined;
  const variant = variantReading(channel);
  if (variant) return `${variant.name} reads ${channel.path}.`;
  const isMain = (file: string): boolean =>
    nativeAt(baseOf(file))?.channel.type === 'joined' && baseOf(file) !== baseOf(path);
  const main = dir ? undefined : importsIn(body).find(isMain);
  return main && `It imports ${main} in a sentence that is meant for one agent.`;
}
