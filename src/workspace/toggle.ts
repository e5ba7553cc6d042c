import type { Scope } from '../model/config';
import { isEntryKind, type BrokenItem, type Item, type ItemRef } from '../model/item';
import type { Change } from '../model/output';
import { CONFIG_FILE, LOCAL_FILE, SOURCE_FOLDER } from '../model/paths';
import { Failure, describeProblem } from '../model/problem';
import type { Outcome } from '../model/report';
import { listOf } from '../model/wording';
import { withTargets, withToggles } from '../source/config';
import { agentIds } from '../source/custom-targets';
import { withEntryEnabled } from '../source/edit-entry';
import { withEnabled } from '../source/edit-header';
import { SOURCE_GITIGNORE } from '../source/scaffold';
import { TARGET_IDS, unknownTargetMessage } from '../targets/records';
import { applyOrRefuse, operate, type WriteContext } from './operation';
import { readSource, type Source } from './read-source';
import { editOf, findItems } from './source-edit';
import { syncWithin } from './sync';

export interface Toggle {
  /** Ids, or folders of them. */
  ids: string[];
  enabled: boolean;
  scope: Scope;
}

export interface Toggled extends Outcome {
  ids: string[];
  /** Those on which a personal toggle still says the opposite. */
  overridden: string[];
}

export function toggle(
  root: string,
  { ids, enabled, scope }: Toggle,
  context: WriteContext = {},
): Promise<Toggled> {
  const label = `${enabled ? 'enable' : 'disable'} ${listOf(ids, 3)}`;
  return operate(root, { label }, context, (operation) => {
    const source = readSource(root);
    const items = [...new Set(ids.flatMap((id) => findItems(source, id)))];
    applyOrRefuse(
      operation,
      scope === 'team' ? teamEdits(root, items, enabled) : personalEdits(root, source, items, enabled),
    );
    const toggled = items.filter((item) => scope === 'local' || !('error' in item)).map(({ id }) => id);
    const overridden = scope === 'team' ? toggled.filter((id) => source.local.get(id) === !enabled) : [];
    return { ...syncWithin(operation), ids: toggled, overridden };
  });
}

/** In a folder, broken items are passed over. The sync reports them. */
function teamEdits(root: string, items: (Item | BrokenItem)[], enabled: boolean): Change[] {
  const [first] = items;
  if (first && 'error' in first && items.every((item) => 'error' in item)) {
    throw new Failure('refused', `Fix ${first.id} before you toggle it. ${describeProblem(first.error)}`);
  }
  const byFile = new Map<string, ItemRef[]>();
  for (const item of items.filter((each) => !('error' in each) && each.enabled !== enabled)) {
    byFile.set(item.file, [...(byFile.get(item.file) ?? []), item]);
  }
  const flip = (bytes: Uint8Array, item: ItemRef): Uint8Array =>
    isEntryKind(item.kind) ? withEntryEnabled(bytes, item, enabled) : withEnabled(bytes, enabled);
  return [...byFile].flatMap(([file, inFile]) =>
    editOf(root, file, (bytes) => bytes && inFile.reduce(flip, bytes)),
  );
}

function personalEdits(
  root: string,
  { local }: Source,
  items: (Item | BrokenItem)[],
  enabled: boolean,
): Change[] {
  // Switching back to what the team has means following the team again.
  const rejoins = (item: Item | BrokenItem): boolean =>
    local.get(item.id) === !enabled && enabled === ('error' in item ? true : item.enabled);
  return localEdits(root, new Map(items.map((item) => [item.id, rejoins(item) ? undefined : enabled])));
}

export function localEdits(root: string, toggles: Map<string, boolean | undefined>): Change[] {
  if (toggles.size === 0) return [];
  return [
    ...editOf(root, `${SOURCE_FOLDER}/.gitignore`, (bytes) => bytes ?? Buffer.from(SOURCE_GITIGNORE)),
    ...editOf(root, LOCAL_FILE, (bytes) => withToggles(bytes, toggles)),
  ];
}

/** Takes away every personal toggle. */
export function followTeam(root: string, context: WriteContext = {}): Promise<Outcome> {
  return operate(root, { label: 'reset personal toggles' }, context, (operation) => {
    const ids = [...readSource(root).local.keys()];
    applyOrRefuse(operation, localEdits(root, new Map(ids.map((id) => [id, undefined]))));
    return syncWithin(operation);
  });
}

export function knownTargets(names: string[], known: string[] = TARGET_IDS): string[] {
  const ids = [...new Set(names.map((name) => name.trim().toLowerCase()).filter(Boolean))];
  const unknown = ids.find((id) => !known.includes(id));
  if (unknown) throw new Failure('unusable', unknownTargetMessage(unknown, known));
  return ids;
}

/** Switches agents on and off, and leaves the others as the config has them. */
export function toggleTargets(
  root: string,
  switches: Record<string, boolean>,
  context: WriteContext = {},
): Promise<Outcome> {
  return operate(root, { label: 'change agents' }, context, (operation) => {
    const { config } = readSource(root);
    const all = new Set([...config.targets, ...knownTargets(Object.keys(switches), agentIds(config))]);
    const targets = [...all].filter((id) => switches[id] !== false);
    applyOrRefuse(
      operation,
      editOf(root, CONFIG_FILE, (bytes) => bytes && withTargets(bytes, targets)),
    );
    return syncWithin(operation);
  });
}
