import { isEnabled } from '../../compile/select';
import type { Root } from '../../io/root';
import { homeOf, isInPlace, type InPlaceItem } from '../../model/item';
import { CONFIG_FILE, isUnder } from '../../model/paths';
import { listOf } from '../../model/phrases';
import type { Managed } from '../../model/preview';
import { Failure, type Problem } from '../../model/problem';
import { needsChoice } from '../../model/state';
import { planFor } from '../../plan/plan-workspace';
import { withRecord } from '../../source/edit-config';
import { DEFAULT_TARGETS } from '../../targets/registry';
import { loadWorkspace } from '../../workspace/read/load';
import { readSource } from '../../workspace/read/source';
import { editOf } from '../../workspace/write/source-changes';
import { applyOrRefuse, transact, type WriteContext } from '../../workspace/write/transaction';
import { recordMirrors, syncWithin } from '../sync';
import { toggleInPlace } from '../toggle';
import { configChanges, isPersonalItem, personalHolders, recordWith, recordWithout } from './record';
import { scriptNotes } from './scan';
import { agentsInUse, survey, withAgents } from './survey';

/** The items at or below `paths`, which may also be ids. No paths mean all items. */
function itemsAt(items: InPlaceItem[], paths: string[]): InPlaceItem[] {
  const isAt = ({ id, kind, inPlace }: InPlaceItem, given: string): boolean =>
    given === '' ||
    id === given ||
    [...inPlace.paths, ...inPlace.pointers].some(
      (file) => isUnder(file, given) || isUnder(given, homeOf({ kind, file })),
    );
  const stray = paths.find((path) => !items.some((item) => isAt(item, path)));
  if (stray) {
    throw new Failure('unusable', `There is no item in place at ${stray}. "ruledeck scan" lists them.`);
  }
  return items.filter((item) => paths.length === 0 || paths.some((path) => isAt(item, path)));
}

/** Takes charge of items where they are. Writes in the source folder only. */
export async function manage(root: Root, paths: string[] = [], context: WriteContext = {}): Promise<Managed> {
  const found = survey(root);
  const { source, items, hasConfig } = found;
  const asked = itemsAt(items, paths);
  const personal = personalHolders(root, items);
  const chosen = asked.filter((item) => !isPersonalItem(item, personal));
  // Another agent would get the items of the source folder at the next sync, and that sync is to change nothing.
  const hasOwnItems = source.items.some(({ inPlace }) => !inPlace);
  const inUse = withAgents(found.config, hasOwnItems ? [] : agentsInUse(root)).targets;
  const targets = inUse.length > 0 || hasConfig ? inUse : DEFAULT_TARGETS;
  const changes = configChanges(found, targets, recordWith(source.config.inPlace, chosen, items, personal));

  const ids = chosen.filter(({ inPlace }) => !inPlace.sharing).map(({ id }) => id);
  const problems = [
    ...ignoredNotes(asked.filter((item) => !chosen.includes(item))),
    ...scriptNotes(chosen),
    ...found.problems.filter(({ severity }) => severity !== 'info'),
  ];
  if (changes.length === 0) return { ids, targets, problems, written: [], left: [] };
  return transact(root, { label: 'manage' }, context, (transaction) => {
    applyOrRefuse(transaction, changes);
    recordMirrors(transaction);
    return { ids, targets, problems, written: [], left: [] };
  });
}

function ignoredNotes(items: InPlaceItem[]): Problem[] {
  const message = `Git ignores ${listOf(
    items.map(({ id }) => id),
    3,
  )}, so that stays yours alone and is not managed.`;
  return items
    .slice(0, 1)
    .map(({ file }) => ({ severity: 'info', code: 'not-managed', file, line: 1, message }));
}

/** Lets go of items. One that is off comes back first, and only what `share` added is removed. */
export function unmanage(root: Root, paths: string[] = [], context: WriteContext = {}): Promise<Managed> {
  return transact(root, { label: 'unmanage' }, context, (transaction) => {
    const managed = (): InPlaceItem[] => readSource(root).items.filter(isInPlace);
    const ids = itemsAt(managed(), paths).map(({ id }) => id);
    const chosen = (all: InPlaceItem[]): InPlaceItem[] => all.filter(({ id }) => ids.includes(id));
    requireNoEditedCopy(root, ids);
    const off = chosen(managed()).filter(({ inPlace }) => inPlace.isOff);
    if (off.length > 0) {
      applyOrRefuse(transaction, toggleInPlace(root, readSource(root), off, true));
      syncWithin(transaction);
    }

    const { config, local } = readSource(root);
    const all = managed();
    const stuck = chosen(all).find(({ inPlace }) => inPlace.isOff);
    if (stuck) {
      const cause = isEnabled(stuck, local)
        ? '"ruledeck status" says what is in its way.'
        : 'A profile or a personal toggle keeps it off.';
      throw new Failure('refused', `${stuck.id} has to be back in its place first. ${cause}`);
    }
    const record = paths.length === 0 ? new Map() : recordWithout(config.inPlace, chosen(all), all);
    applyOrRefuse(
      transaction,
      editOf(root, CONFIG_FILE, (bytes) => bytes && withRecord(bytes, config.inPlace, record)),
    );
    const { written, left, problems } = syncWithin(transaction);
    return { ids, targets: config.targets, written, left, problems };
  });
}

/** Once an item is let go, an edit of its shared copy has no way back to the source. */
function requireNoEditedCopy(root: Root, ids: string[]): void {
  const edited = planFor(loadWorkspace(root)).find(
    ({ parts, lock }) =>
      lock.length > 0 &&
      parts.some((part) => !part.isInPlace && needsChoice(part.state) && ids.includes(part.item ?? '')),
  );
  if (edited) {
    throw new Failure(
      'refused',
      `${edited.path} was edited. First keep that with "ruledeck adopt", or drop it with "ruledeck sync --force".`,
    );
  }
}
