import { isDeepStrictEqual } from 'node:util';
import { canonical } from '../../formats/hash';
import { syntaxOf, type Syntax } from '../../formats/settings/syntax';
import { isKeys } from '../../formats/yaml';
import { NOTHING, type SettingsOutput, type Stored } from '../../model/output';
import { needsChoice } from '../../model/state';
import { listAt } from '../../targets/lookup';
import { entriesOfType, type EntryOf, type LockEntry } from '../lock-entry';
import { changeTo, readShared, stateOfParts } from '../shared-file';
import { emptyPlan, type FilePlan, type Policy } from '../state';
import { planList } from './file-list';
import { planKeys } from './keys';

/** A settings file may hold both our keys and our entries in its list of instruction files. */
export function planSettings(
  path: string,
  output: SettingsOutput | undefined,
  lock: LockEntry[],
  disk: Stored,
  policy: Policy,
): FilePlan {
  if (!output && lock.length === 0) return emptyPlan(path);
  const plan = planBoth(path, output, lock, disk, policy);
  const after = plan.changes.at(-1)?.after;
  if (
    disk.type !== 'file' ||
    after?.type !== 'file' ||
    !output?.owned.length ||
    originOf(plan.lock, disk) !== 'no-file'
  ) {
    return plan;
  }

  // A file that is all ours has the same bytes, whatever the order in which its keys came.
  const fresh = planBoth(path, output, [], NOTHING, policy);
  const syntax = syntaxOf(path);
  const [edited = '', anew = ''] = [after, fresh.changes.at(-1)?.after ?? NOTHING].map(
    (stored) => readShared(stored)?.text,
  );
  // Hooks join a list in the order in which they were switched on. Where a value was edited, order may be that edit.
  const dataIn = (text: string): unknown =>
    needsChoice(plan.state) ? syntax.read(text) : withSortedLists(syntax.read(text));
  const isAllOurs =
    isDeepStrictEqual(dataIn(edited), dataIn(anew)) && !hasComments(syntax, edited) && !edited.includes('\r');
  return isAllOurs
    ? { ...plan, changes: changeTo(path, disk, readShared(disk), anew), lock: fresh.lock }
    : plan;
}

function withSortedLists(data: unknown): unknown {
  if (Array.isArray(data)) return data.map((member) => canonical(member)).sort();
  return isKeys(data)
    ? Object.fromEntries(Object.entries(data).map(([key, value]) => [key, withSortedLists(value)]))
    : data;
}

function hasComments(syntax: Syntax, text: string): boolean {
  return !syntax.isHollow(
    Object.keys(syntax.read(text)).reduce((rest, key) => syntax.remove(rest, [key]), text),
    [],
  );
}

/** What was at the path before our first key, if that was nothing to speak of. */
function originOf(lock: LockEntry[], disk: Stored): EntryOf<'origin'>['was'] | undefined {
  const recorded = entriesOfType(lock, 'origin', 'list-shape').map((entry) =>
    entry.type === 'origin' ? entry.was : entry.shape,
  );
  if (disk.type === 'none' || recorded.includes('no-file')) return 'no-file';
  return recorded.includes('empty') || (disk.type === 'file' && disk.bytes.length === 0)
    ? 'empty'
    : undefined;
}

function planBoth(
  path: string,
  output: SettingsOutput | undefined,
  lock: LockEntry[],
  disk: Stored,
  policy: Policy,
): FilePlan {
  const list = listAt(path);
  const keyLock = entriesOfType(lock, 'setting', 'holder', 'neighbour', 'origin', 'imported');
  const listLock = entriesOfType(lock, 'list-name', 'list-shape');
  const planListOn = (stored: Stored): FilePlan =>
    list
      ? planList(path, list, output?.entries.length ? output : undefined, listLock, stored, policy)
      : emptyPlan(path);
  if (keyLock.length === 0 && !output?.owned.length) return planListOn(disk);

  const syntax = syntaxOf(path);
  const file = readShared(disk);
  const origin = originOf(lock, disk);
  const input = {
    path,
    syntax,
    text: file?.text ?? '',
    owned: output?.owned ?? [],
    lock: keyLock,
    isOurFile: origin === 'no-file',
  };
  const keys = planKeys(input, policy);
  const between =
    keys.text === input.text ? disk : (changeTo(path, disk, file, keys.text).at(-1)?.after ?? disk);
  const listed = planListOn(between);
  const entries = [...keys.lock, ...listed.lock];

  let text = readShared(listed.changes.at(-1)?.after ?? between)?.text;
  if (origin && entries.length === 0 && syntax.isHollow(text ?? '', [])) {
    text = origin === 'empty' ? '' : undefined;
  }
  const parts = [...keys.parts, ...listed.parts];
  const changes = changeTo(path, disk, file, text);
  if (changes.length > 0 && parts.every(({ state, settled }) => state === 'synced' || !settled)) {
    parts.push({ state: text === undefined ? 'orphan' : 'stale', settled: true });
  }
  const state = stateOfParts(parts);
  return {
    path,
    parts,
    state,
    changes,
    lock: origin && entries.length > 0 ? [...entries, { type: 'origin', path, was: origin }] : entries,
    reason: keys.reason,
    ...(keyLock.some(({ type }) => type === 'imported') &&
      changes.length > 0 &&
      !needsChoice(state) && { replacesOriginal: true }),
  };
}
