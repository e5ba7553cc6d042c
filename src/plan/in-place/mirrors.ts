import { canonical, hashOf } from '../../formats/hash';
import { withoutBlankSpace } from '../../formats/similarity';
import { decode, plainText, tryDecode } from '../../formats/text';
import type { Holder } from '../../model/in-place';
import type { InPlaceItem } from '../../model/item';
import { NOTHING, type DiskEntry, type DiskReader, type Stored } from '../../model/output';
import { parentOf } from '../../model/paths';
import { InputError } from '../../model/problem';
import { needsChoice } from '../../model/state';
import { editText } from '../../source/edit-entry';
import { nativeAt } from '../../targets/lookup';
import type { MirrorEntry } from '../lock-entry';
import { decide, type Policy } from '../state';
import type { Lockfile } from '../workspace';
import { heldEntries, withEntryAs } from './held-entries';
import { isJoinedAt, textIn, withText } from './held-text';
import type { Steps } from './steps';

// A mirror is an equal copy that was there before us. The lock has the hash of what it and its source last agreed on.

/** One file of a mirror, and the file of the source that it follows. */
export interface MirrorFile extends Pick<MirrorEntry, 'path' | 'source' | 'unit'> {
  item: InPlaceItem;
  holder: Holder;
  sourcePath: string;
  locked: MirrorEntry[];
}

export function mirrorFilesOf(item: InPlaceItem, { mirrors }: Lockfile, read: DiskReader): MirrorFile[] {
  const [first, ...others] = item.inPlace.holders;
  return others
    .filter(({ role }) => role === 'mirror')
    .flatMap((holder) => {
      const fileAt = (path: string, sourcePath: string, usual: () => MirrorEntry['unit']): MirrorFile => {
        const source = holder.entries ? item.inPlace.key : sourcePath;
        const locked = (mirrors.get(path) ?? []).filter((entry) => entry.source === source);
        return { item, holder, path, sourcePath, source, locked, unit: locked[0]?.unit ?? usual() };
      };
      const beside = ({ path }: Holder, name: string): string => `${parentOf(path)}/${name}`;
      return [
        fileAt(holder.path, first.path, () => unitFor(first, holder, read)),
        ...[...new Set([...first.sideFiles, ...holder.sideFiles])].map((name) =>
          fileAt(beside(holder, name), beside(first, name), () => 'file'),
        ),
      ];
    });
}

/** Two equal files of one dialect stay equal, header and all. Otherwise each keeps its own header. */
function unitFor(source: Holder, mirror: Holder, read: DiskReader): MirrorEntry['unit'] {
  if (mirror.entries) return 'entry';
  const [first, second] = [source, mirror].map(({ path, foundAt }) => {
    const channel = isJoinedAt(foundAt) ? undefined : nativeAt(foundAt)?.channel;
    const disk = read(path);
    return {
      dialect: channel && ('dialect' in channel ? channel.dialect : channel.type),
      hash: disk.type === 'file' && hashOf(disk.bytes),
    };
  });
  return first?.dialect && first.dialect === second?.dialect && first.hash === second.hash ? 'file' : 'text';
}

/** What is compared of a mirror's file or its source's. Undefined if the file or the entry is not there. */
export function contentOf(
  { unit }: MirrorFile,
  holder: Holder,
  disk: DiskEntry,
): string | Uint8Array | undefined {
  if (disk.type !== 'file') return undefined;
  if (unit === 'file') return disk.bytes;
  if (unit === 'text') return textIn(holder.foundAt, disk.bytes);
  const held = heldEntries(holder.foundAt, plainText(disk.bytes)).find(({ identity }) =>
    holder.entries?.includes(identity),
  );
  return held && canonical(held.fields);
}

/** The file of `holder` with the content that `from` has. `item` is what `from` says. */
function withContent(
  { unit, item }: MirrorFile,
  holder: Holder,
  disk: DiskEntry,
  from: { content: string | Uint8Array | undefined; mode?: number },
): Stored {
  const { content } = from;
  if (content === undefined) return NOTHING;
  if (typeof content !== 'string' || disk.type !== 'file') {
    return { type: 'file', bytes: Buffer.from(content), mode: from.mode };
  }
  if (unit === 'text') return { ...disk, bytes: withText(holder.foundAt, disk.bytes, content) };
  const held = heldEntries(holder.foundAt, decode(disk.bytes).text).find(({ identity }) =>
    holder.entries?.includes(identity),
  );
  if (!held || item.kind !== 'mcp') return disk;
  return { ...disk, bytes: editText(disk.bytes, (text) => withEntryAs(holder.foundAt, text, held, item)) };
}

export function planMirror(steps: Steps, mirror: MirrorFile, policy: Policy): void {
  const { item, path, sourcePath, locked } = mirror;
  const isOdd = [path, sourcePath].some((each) => !['file', 'none'].includes(steps.read(each).type));
  try {
    steps.add(path, isOdd ? {} : mirrorStep(steps.read, mirror, policy));
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const parts = [{ item: item.id, state: 'conflict' as const, settled: false }];
    const reason = `It cannot follow ${sourcePath}. ${error.message}`;
    steps.add(path, { parts, lock: locked, blocked: true, reason });
  }
}

function mirrorStep(read: DiskReader, mirror: MirrorFile, policy: Policy): Parameters<Steps['add']>[1] {
  const { item, holder, path, sourcePath, source, unit, locked } = mirror;
  const from = read(sourcePath);
  const content = contentOf(mirror, item.inPlace.holders[0], from);
  const held = contentOf(mirror, holder, read(path));
  const [wanted, disk] = [content, held].map((each) => (each === undefined ? undefined : hashOf(each)));
  const isAlike = held !== undefined && content !== undefined && looseForm(held) === looseForm(content);
  const hashes = { wanted, disk: isAlike ? wanted : disk, locked: locked.map(({ hash }) => hash) };
  const { part, hashes: kept } = decide(path, item.id, hashes, policy);
  if (!part) return {};
  const obstacle = part.state === 'stale' ? whyNotFollowing(mirror, content, held) : undefined;
  if (obstacle) {
    return {
      parts: [{ ...part, state: 'conflict', settled: false }],
      lock: locked,
      blocked: true,
      reason: obstacle,
    };
  }
  const lock = [...new Set([...kept, ...(isAlike && disk ? [disk] : [])])].map((hash): MirrorEntry => ({
    type: 'mirror',
    path,
    source,
    unit,
    hash,
  }));
  const mode = from.type === 'file' ? from.mode : undefined;
  const isNew = wanted !== undefined && content !== undefined && !hashes.locked.includes(wanted);
  const reason =
    part.state === 'edited'
      ? `It is a mirror of ${sourcePath}, and was edited.`
      : content === undefined
        ? `It is in a mirror, and the source has no ${sourcePath}.`
        : `It is a mirror of ${sourcePath}, and ${locked.length > 0 ? 'both changed' : 'differs from it'}.`;
  return {
    parts: [part],
    lock,
    reason: needsChoice(part.state) ? reason : undefined,
    bases: isNew ? [content] : [],
    after:
      part.settled && part.state !== 'synced'
        ? withContent(mirror, holder, read(path), { content, mode })
        : undefined,
  };
}

/** Blank lines and a final newline are no drift. */
export function looseForm(content: string | Uint8Array): string {
  const text = typeof content === 'string' ? content : tryDecode(content) && plainText(content);
  return text === undefined ? hashOf(content) : withoutBlankSpace(`${text}\n`).trim();
}

/** Whether `file` is the mirror or the source of a lock entry. */
export function involves({ path, source }: MirrorEntry, file: string): boolean {
  return path === file || source === file || source.startsWith(`${file}#`);
}

/** Why a mirror that is behind must not simply follow its source. */
function whyNotFollowing(
  { item, path, sourcePath, unit }: MirrorFile,
  content: unknown,
  held: unknown,
): string | undefined {
  if (unit === 'entry') {
    return item.inPlace.whyBound && `It cannot follow ${sourcePath}. ${item.inPlace.whyBound}`;
  }
  const names = (text: unknown): boolean => typeof text === 'string' && text.includes(path);
  const isNote = names(content) && !names(held) && String(content).length * 2 < String(held).length;
  return isNote
    ? `${sourcePath} now points here for most of its text. Run "ruledeck unmanage" on it to keep both as they are.`
    : undefined;
}
