import { isEnabled, profileFor } from '../compile/select';
import type { Root } from '../io/root';
import type { ToggleScope } from '../model/config';
import { OFF_FOLDER } from '../model/in-place';
import {
  bareId,
  isEntryKind,
  isInPlace,
  type BrokenItem,
  type InPlaceItem,
  type Item,
  type ItemRef,
} from '../model/item';
import type { Change } from '../model/output';
import { CONFIG_FILE, LOCAL_FILE, SOURCE_FOLDER } from '../model/paths';
import { listOf } from '../model/phrases';
import { Failure, describeProblem } from '../model/problem';
import type { Outcome } from '../model/report';
import { NO_PROFILE, describeHeldBack } from '../model/sharing';
import type { Source } from '../plan/workspace';
import { unknownProfileMessage } from '../source/config';
import { agentIds } from '../source/custom-targets';
import { NEW_LOCAL_FILE, withConfigKey, withRecord, withTargets, withToggles } from '../source/edit-config';
import { withEntryEnabled } from '../source/edit-entry';
import { withEnabled } from '../source/edit-header';
import { NOT_SHARED, sharingFor, withSharing } from '../source/in-place-record';
import { SOURCE_GITIGNORE } from '../source/scaffold';
import { knownTargets } from '../targets/registry';
import { ignoredPaths } from '../workspace/read/git-ignored';
import { readSource } from '../workspace/read/source';
import { editOf, findItems } from '../workspace/write/source-changes';
import { applyOrRefuse, transact, type WriteContext } from '../workspace/write/transaction';
import { recordWithAgents } from './in-place/switch-on';
import { syncWithin, type SyncOutcome } from './sync';

export interface Toggle {
  /** Ids of items, or folders of ids. */
  ids: string[];
  enabled: boolean;
  scope: ToggleScope;
}

interface Toggled extends SyncOutcome {
  ids: string[];
  /** The ids for which a personal toggle still says the opposite. */
  overridden: string[];
  /** Why other items did not end up as asked. */
  remarks: string[];
}

export function toggle(
  root: Root,
  { ids, enabled, scope }: Toggle,
  context: WriteContext = {},
): Promise<Toggled> {
  const label = `${enabled ? 'enable' : 'disable'} ${listOf(ids, 3)}`;
  return transact(root, { label }, context, (transaction) => {
    const source = readSource(root);
    const named = [...new Set(ids.flatMap((id) => findItems(source, id)))];
    const leaving = enabled
      ? []
      : named.filter(isInPlace).filter(({ inPlace }) => !inPlace.isOff && !inPlace.owner);
    const ignored =
      leaving.length > 0
        ? ignoredPaths(
            root,
            leaving.map(({ file }) => file),
          )
        : new Set<string>();
    const causes = new Map(named.map((item) => [item, enabled ? whyNotOn(item) : whyNotOff(item, ignored)]));
    const held = [...causes.values()].filter((cause) => cause !== undefined);
    const items = named.filter((item) => causes.get(item) === undefined);
    if (items.length === 0) {
      throw new Failure('refused', held.join(' ') + (enabled ? ' "ruledeck pack list" says more.' : ''));
    }
    applyOrRefuse(
      transaction,
      scope === 'team' ? teamEdits(root, items, enabled) : personalEdits(root, source, items, enabled),
    );
    if (scope === 'team') {
      applyOrRefuse(transaction, toggleInPlace(root, source, items.filter(isInPlace), enabled));
    }
    const toggled = items.filter((item) => scope === 'local' || !('error' in item)).map(({ id }) => id);
    const overridden =
      scope === 'team' ? toggled.filter((id) => source.personal.toggles.get(id) === !enabled) : [];
    const outcome = syncWithin(transaction);
    return {
      ...outcome,
      ids: toggled,
      overridden,
      remarks: [...held, ...(scope === 'team' ? overruled(root, source, toggled, enabled) : [])],
    };
  });
}

function whyNotOn(item: Item | BrokenItem): string | undefined {
  return 'heldBack' in item && item.heldBack
    ? `${item.id} cannot be on. ${describeHeldBack(item.heldBack)}`
    : undefined;
}

function whyNotOff(item: Item | BrokenItem, ignored: ReadonlySet<string>): string | undefined {
  if (!isInPlace(item)) return undefined;
  if (item.inPlace.owner) {
    return `${item.id} is written by ${item.inPlace.owner}, which would put it back. Remove it there.`;
  }
  return ignored.has(item.file)
    ? `Git ignores ${item.file}, and ${OFF_FOLDER}/ is committed. Move it away by hand.`
    : undefined;
}

/** The team's toggle of an item in place is in the config. The sync then moves the item. */
export function toggleInPlace(
  root: Root,
  { config }: Source,
  items: InPlaceItem[],
  enabled: boolean,
): Change[] {
  const record = items.reduce((now, { inPlace: { key, whyOwn, sharing = NOT_SHARED } }) => {
    // An item that is one agent's own is shared only by a line of its own, so that line must neither come nor go.
    if (whyOwn && sharing.with.length > 0) return new Map(now).set(key, { ...sharing, enabled });
    const others = new Map([...now].filter(([pattern]) => pattern !== key));
    if (whyOwn && enabled && sharingFor(others, key)?.enabled) return others;
    return withSharing(now, key, { ...((whyOwn ? sharing : sharingFor(now, key)) ?? sharing), enabled });
  }, config.inPlace);
  return items.length > 0
    ? editOf(root, CONFIG_FILE, (bytes) => bytes && withRecord(bytes, config.inPlace, record))
    : [];
}

function overruled(root: Root, { config, personal }: Source, ids: string[], enabled: boolean): string[] {
  const profile = profileFor(config, personal) ?? config.profile;
  if (profile === undefined) return [];
  const { items, byPersonalProfile } = readSource(root);
  const stuck = items
    .filter((item) => ids.includes(item.id) && isEnabled(item, byPersonalProfile) !== enabled)
    .map(({ id }) => id);
  return stuck.length > 0
    ? [
        `The profile "${profile}" still keeps ${listOf(stuck, 3)} ${enabled ? 'off' : 'on'}. Change it in ${CONFIG_FILE}.`,
      ]
    : [];
}

/** In a folder, broken items are passed over. The sync reports them. */
function teamEdits(root: Root, items: (Item | BrokenItem)[], enabled: boolean): Change[] {
  const [first] = items;
  if (first && 'error' in first && items.every((item) => 'error' in item)) {
    throw new Failure('refused', `Fix ${first.id} before you toggle it. ${describeProblem(first.error)}`);
  }
  const byFile = new Map<string, ItemRef[]>();
  for (const item of items.filter(
    (each) => !('error' in each) && !each.inPlace && (each.ownEnabled ?? each.enabled) !== enabled,
  )) {
    // A pack's files stay as they came, so that an update has nothing to merge.
    const file = item.pack ? CONFIG_FILE : item.file;
    byFile.set(file, [...(byFile.get(file) ?? []), item]);
  }
  const flip = (bytes: Uint8Array, item: ItemRef): Uint8Array => {
    if (!item.pack) {
      return isEntryKind(item.kind) ? withEntryEnabled(bytes, item, enabled) : withEnabled(bytes, enabled);
    }
    return withConfigKey(bytes, ['packs', item.pack, 'enabled', bareId(item.id)], enabled);
  };
  return [...byFile].flatMap(([file, inFile]) =>
    editOf(root, file, (bytes) => bytes && inFile.reduce(flip, bytes)),
  );
}

function personalEdits(
  root: Root,
  { personal, byPersonalProfile }: Source,
  items: (Item | BrokenItem)[],
  enabled: boolean,
): Change[] {
  // Switching back to what the team has means following the team again.
  const rejoins = (item: Item | BrokenItem): boolean =>
    personal.toggles.get(item.id) === !enabled &&
    enabled === ('error' in item || isEnabled(item, byPersonalProfile));
  return localEdits(root, new Map(items.map((item) => [item.id, rejoins(item) ? undefined : enabled])));
}

export function localEdits(root: Root, toggles: Map<string, boolean | undefined>): Change[] {
  return toggles.size === 0 ? [] : localFileEdits(root, (bytes) => withToggles(bytes, toggles));
}

function localFileEdits(root: Root, edit: (bytes: Uint8Array | undefined) => Uint8Array): Change[] {
  return [
    ...editOf(root, `${SOURCE_FOLDER}/.gitignore`, (bytes) => bytes ?? Buffer.from(SOURCE_GITIGNORE)),
    ...editOf(root, LOCAL_FILE, edit),
  ];
}

/** Takes away every personal toggle, and the personal profile. */
export function followTeam(root: Root, context: WriteContext = {}): Promise<Outcome> {
  return transact(root, { label: 'reset personal toggles' }, context, (transaction) => {
    const ids = [...readSource(root).personal.toggles.keys()];
    applyOrRefuse(
      transaction,
      editOf(root, LOCAL_FILE, (bytes) => bytes && withConfigKey(bytes, ['profile'], undefined)),
    );
    applyOrRefuse(transaction, localEdits(root, new Map(ids.map((id) => [id, undefined]))));
    return syncWithin(transaction);
  });
}

/** To choose the team's profile for oneself is to follow the team again. */
export function useProfile(
  root: Root,
  name: string,
  scope: ToggleScope,
  context: WriteContext = {},
): Promise<Outcome & { remarks: string[] }> {
  return transact(root, { label: `profile use ${name}` }, context, (transaction) => {
    const { config, personal } = readSource(root);
    if (name !== NO_PROFILE && !config.profiles.has(name)) {
      throw new Failure('unusable', unknownProfileMessage(name, [...config.profiles.keys()]));
    }
    const value =
      name === (scope === 'team' ? NO_PROFILE : (config.profile ?? NO_PROFILE)) ? undefined : name;
    const withProfile = (bytes: Uint8Array | undefined): Uint8Array =>
      withConfigKey(bytes ?? Buffer.from(NEW_LOCAL_FILE), ['profile'], value);
    applyOrRefuse(
      transaction,
      scope === 'team' ? editOf(root, CONFIG_FILE, withProfile) : localFileEdits(root, withProfile),
    );
    const isShadowed = scope === 'team' && personal.profile !== undefined && personal.profile !== name;
    return {
      ...syncWithin(transaction),
      remarks: isShadowed ? [`Your personal profile "${personal.profile ?? ''}" still holds for you.`] : [],
    };
  });
}

/** Switches agents on and off, and leaves the others as the config has them. */
export function toggleTargets(
  root: Root,
  switches: Record<string, boolean>,
  context: WriteContext = {},
): Promise<Outcome> {
  return transact(root, { label: 'change agents' }, context, (transaction) => {
    const { config } = readSource(root);
    const all = new Set([...config.targets, ...knownTargets(Object.keys(switches), agentIds(config))]);
    const targets = [...all].filter((id) => switches[id] !== false);
    const added = targets.filter((id) => !config.targets.includes(id));
    const record =
      config.inPlace.size > 0 && added.length > 0 ? recordWithAgents(root, added) : config.inPlace;
    applyOrRefuse(
      transaction,
      editOf(
        root,
        CONFIG_FILE,
        (bytes) => bytes && withRecord(withTargets(bytes, targets), config.inPlace, record),
      ),
    );
    return syncWithin(transaction);
  });
}
