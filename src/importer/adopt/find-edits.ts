import { INDEX_HEADING } from '../../compile/index-line';
import { plainText, tryDecode, withLf } from '../../formats/text';
import { SKILL_FILE } from '../../model/paths';
import { InputError } from '../../model/problem';
import type { OutputRef } from '../../model/report';
import { needsChoice, type Hint } from '../../model/state';
import { parseBlock } from '../../plan/block/markers';
import { readPieces } from '../../plan/block/sections';
import { contentHashes, entriesOfType } from '../../plan/lock-entry';
import { planFor } from '../../plan/plan-workspace';
import { overwritingAt, type FilePlan } from '../../plan/state';
import type { Workspace } from '../../plan/workspace';
import { channelAmong, ownerOf, skillFolderAt } from '../../targets/lookup';
import type { Channel } from '../../targets/types';
import { entryEditsAt, type BaseFinder, type FoundEntryEdits } from './find-entry-edits';
import type { Edit } from './read-edit';

/** An output, or one section of it, that holds something that we did not write. */
export interface FoundEdit {
  path: string;
  channel: Channel;
  agent?: string;
  /** Empty for text in the block that belongs to no item. */
  item: string;
  /** Absent for a binary file. */
  text?: string;
  bytes: Uint8Array;
  base?: string;
  /** The hashes of what we last wrote in this file or section. */
  locked: string[];
  hint?: Hint;
}

/** A side file's path inside its skill. Undefined for the SKILL.md, and for a file outside a skill. */
export function sideFileOf({ path, channel }: { path: string; channel?: Channel }): string | undefined {
  const inner = path.slice((skillFolderAt(path, channel) ?? path).length + 1);
  return inner && inner !== SKILL_FILE ? inner : undefined;
}

export function asText({ path, channel, agent, base, text }: FoundEdit): Edit {
  if (text === undefined) throw new InputError('not-adopted', 'It is no longer text.');
  return { path, channel, agent, base, disk: text };
}

/** `refused` are drifted files in which there is nothing that adopting could take. */
export function findEdits(
  workspace: Workspace,
  outputRefs: OutputRef[] | undefined,
  findBase: BaseFinder,
): { edits: FoundEdit[]; ofEntries: FoundEntryEdits[]; refused: Pick<FilePlan, 'path' | 'reason'>[] } {
  const isAsked = outputRefs ? overwritingAt(outputRefs) : () => true;
  const edits: FoundEdit[] = [];
  const ofEntries: FoundEntryEdits[] = [];
  const refused: Pick<FilePlan, 'path' | 'reason'>[] = [];

  for (const plan of planFor(workspace)) {
    const { path } = plan;
    const parts = plan.parts.filter(
      ({ state, item, isInPlace }) => needsChoice(state) && !isInPlace && isAsked(path, item),
    );
    if (parts.length === 0) continue;
    const disk = workspace.read(path);
    const channel = isTemplated(workspace, path) ? undefined : channelAmong(workspace.targets, path);
    if (disk.type !== 'file' || plan.blocked || plan.replacesOriginal) {
      refused.push(plan);
      continue;
    }
    if (!channel) {
      const ids = [...new Set(parts.flatMap(({ item }) => item ?? []))];
      const inKeys = ids.flatMap((id) => entryEditsAt(workspace, path, id, findBase) ?? []);
      const inText = isTemplated(workspace, path)
        ? editOfTemplated(workspace, plan, disk.bytes, findBase)
        : undefined;
      ofEntries.push(...inKeys);
      if (inText) edits.push(inText);
      else if (inKeys.length < ids.length) refused.push({ path, reason: CANNOT_READ_BACK });
      continue;
    }
    const whole = tryDecode(disk.bytes)?.text;
    const sections = channel.type === 'joined' ? sectionsOf(workspace, path, whole ?? '') : undefined;
    if (sections === null) {
      refused.push(plan);
      continue;
    }
    for (const [item, hint] of new Map(parts.map((part) => [part.item ?? '', part.hint]))) {
      const text = sections ? sections.get(item) : whole && withLf(whole);
      const locked = entriesOfType(workspace.lock.byPath.get(path), 'content')
        .filter(({ part }) => !sections || part === item)
        .map(({ hash }) => hash);
      edits.push({
        path,
        channel,
        agent: agentOf(workspace, path, channel),
        item,
        text,
        bytes: disk.bytes,
        locked,
        hint,
        base: findBase(path, locked),
      });
    }
  }
  return { edits, ofEntries, refused };
}

const CANNOT_READ_BACK = 'This change cannot be read back from here. Make it in the source, then overwrite.';

function isTemplated({ compiled }: Workspace, path: string): boolean {
  return compiled.outputs.some(
    (output) => output.path === path && output.format === 'file' && output.isTemplated,
  );
}

/** The agent whose keys a file carries: the channel's owner if the file serves it, or else the first agent served. */
function agentOf({ compiled }: Workspace, path: string, channel: Channel): string | undefined {
  const owner = ownerOf(channel)?.id;
  const served = compiled.deliveries.find((delivery) => delivery.path === path)?.targets ?? [];
  return served.includes(owner ?? '') ? owner : (served[0] ?? owner);
}

/** A template cannot be run backwards. An edit is taken only if it lies within one item's text. */
function editOfTemplated(
  { source, lock }: Workspace,
  { path, parts }: FilePlan,
  bytes: Uint8Array,
  findBase: BaseFinder,
): FoundEdit | undefined {
  const locked = contentHashes(lock.byPath.get(path));
  const base = findBase(path, locked) ?? '';
  const disk = plainText(bytes);
  for (const { id, body } of source.items.filter(
    (item) => item.kind === 'rule' && parts.some((part) => part.item === item.id),
  )) {
    const [before = '', after, ...more] = base.split(body);
    if (
      after === undefined ||
      more.length > 0 ||
      !disk.startsWith(before) ||
      !disk.slice(before.length).endsWith(after)
    ) {
      continue;
    }
    const text = disk.slice(before.length, disk.length - after.length);
    return { path, channel: { type: 'joined', path }, item: id, text, bytes, base: body, locked };
  }
  return undefined;
}

/** A block's texts by key, or null if its markers are damaged. The empty key has all that is no item's and not ours. */
function sectionsOf({ compiled }: Workspace, path: string, text: string): Map<string, string> | null {
  const block = parseBlock(text, true);
  const { pieces, damage } = readPieces(block.inside ?? []);
  if (damage ?? block.repeated) return null;
  const sections = compiled.outputs.flatMap((output) =>
    output.path === path && output.format === 'block' ? output.sections : [],
  );
  // The index heading is ours even while the only rule below it is broken.
  const wanted = [...sections, INDEX_HEADING];
  const strays = pieces
    .filter(({ key, text: own }) => !key?.includes('/') && !wanted.some((section) => section.text === own))
    .map((piece) =>
      piece.text.replace(/^(.*?) ?<!-- ruledeck:line \S+ --> */gm, (line, own: string) =>
        wanted.some((section) => section.text === own) ? '' : `${own} `,
      ),
    );
  return new Map([
    ...pieces.map(({ key = '', text: own }) => [key, own] as const),
    ['', strays.join('\n\n').trim()],
  ]);
}
