import { escape } from 'minimatch';
import type { Root } from '../../io/root';
import type { Holder, InPlaceRecord } from '../../model/in-place';
import type { InPlaceItem } from '../../model/item';
import type { Change } from '../../model/output';
import { CONFIG_FILE, parentOf } from '../../model/paths';
import { withRecord, withTargets } from '../../source/edit-config';
import { NOT_SHARED, sharingFor, withSharing } from '../../source/in-place-record';
import { nativeAt } from '../../targets/lookup';
import { ignoredPaths } from '../../workspace/read/git-ignored';
import { editOf } from '../../workspace/write/source-changes';
import { scaffoldChanges } from '../init';
import type { Survey } from './survey';

// Turns a choice of items into the fewest lines of the config's `inPlace`.

interface Line {
  key: string;
  /** The glob or settings file that would cover the key and its neighbours. */
  wider?: string;
  holder: Holder;
}

function linesOf(item: InPlaceItem): Line[] {
  return item.inPlace.holders.map((holder) => {
    const { path, foundAt, entries } = holder;
    if (entries) return { key: `${path}${item.inPlace.key.replace(/^[^#]*/, '')}`, wider: path, holder };
    const key = item.kind === 'skill' ? parentOf(path) : path;
    const rest = nativeAt(foundAt)?.rest ?? '';
    const isInFolder = rest !== '' && path.endsWith(`/${rest}`);
    return { key, wider: isInFolder ? `${escape(path.slice(0, -rest.length - 1))}/*` : undefined, holder };
  });
}

/** The holders that git ignores and does not track. They are one person's, and a teammate's clone lacks them. */
export function personalHolders(root: Root, items: InPlaceItem[]): Set<string> {
  return ignoredPaths(
    root,
    items.flatMap(({ inPlace }) => (inPlace.isOff ? [] : inPlace.holders.map(({ path }) => path))),
  );
}

export function isPersonalItem({ inPlace }: InPlaceItem, personal: ReadonlySet<string>): boolean {
  return inPlace.holders.every(({ path }) => personal.has(path));
}

/** Adds `chosen` to the record. A folder gets a glob if that takes in none of the other items. */
export function recordWith(
  record: InPlaceRecord,
  chosen: InPlaceItem[],
  all: InPlaceItem[],
  personal: ReadonlySet<string>,
): InPlaceRecord {
  const isNew = ({ key }: Line): boolean => !sharingFor(record, key);
  const wanted = chosen.flatMap(linesOf).filter((line) => isNew(line) && !personal.has(line.holder.path));
  const keys = new Set(wanted.map(({ key }) => key));
  const blocked = new Set(
    all.flatMap(linesOf).flatMap((line) => (isNew(line) && !keys.has(line.key) ? line.wider : [])),
  );
  const patterns = wanted.flatMap(({ key, wider, holder: { path, foundAt } }) => [
    wider === undefined || blocked.has(wider) || record.has(wider) || record.has(key) ? key : wider,
    // The record has to name each subfolder in which there is something to be found.
    ...(nativeAt(foundAt)?.dir !== undefined && nativeAt(foundAt)?.dir !== nativeAt(path)?.dir
      ? [foundAt]
      : []),
  ]);
  return [...new Set(patterns)]
    .sort()
    .reduce((now, pattern) => withSharing(now, pattern, NOT_SHARED), record);
}

/** Takes `gone` out of the record, with every line that then covers nothing of `all` any more. */
export function recordWithout(record: InPlaceRecord, gone: InPlaceItem[], all: InPlaceItem[]): InPlaceRecord {
  const staying = all.filter((item) => item.inPlace.sharing && !gone.includes(item));
  const covers = (pattern: string, item: InPlaceItem): boolean =>
    linesOf(item).some(({ key, holder }) =>
      [key, holder.foundAt].some((each) => sharingFor(new Map([[pattern, NOT_SHARED]]), each)),
    );
  const isObsolete = (pattern: string): boolean =>
    gone.some((item) => covers(pattern, item)) && !staying.some((item) => covers(pattern, item));
  const left: InPlaceRecord = new Map([...record].filter(([pattern]) => !isObsolete(pattern)));
  const keys = [
    ...gone.flatMap(linesOf).map(({ key }) => key),
    ...[...left].flatMap(([key, sharing]) => (sharing ? [] : key)),
  ];
  return keys.reduce((now, key) => withSharing(now, key, false), left);
}

/** The changes that give the config these agents and this record, and that create it if need be. */
export function configChanges(
  { root, source: { config }, hasConfig }: Survey,
  targets: string[],
  record: InPlaceRecord,
): Change[] {
  const edit = (bytes: Uint8Array): Uint8Array => {
    const isSame = !hasConfig || targets.length === config.targets.length;
    return withRecord(isSame ? bytes : withTargets(bytes, targets), config.inPlace, record);
  };
  if (hasConfig) return editOf(root, CONFIG_FILE, (bytes) => bytes && edit(bytes));
  return scaffoldChanges(root, targets).map((change) =>
    change.path === CONFIG_FILE && change.after.type === 'file'
      ? { ...change, after: { ...change.after, bytes: edit(change.after.bytes) } }
      : change,
  );
}
