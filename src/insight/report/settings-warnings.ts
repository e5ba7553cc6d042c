import { renderEntry } from '../../compile/render-entry';
import { isEnabled } from '../../compile/select';
import { canonical } from '../../formats/hash';
import { syntaxOf } from '../../formats/settings/syntax';
import { isKeys, keysOf, valueAt } from '../../formats/yaml';
import { isEntry, type Keys } from '../../model/item';
import type { Owned } from '../../model/output';
import { unlessBadInput, warning, type Problem } from '../../model/problem';
import { entriesOfType } from '../../plan/lock-entry';
import { findClaims } from '../../plan/settings/ownership';
import { readShared } from '../../plan/shared-file';
import type { FilePlan } from '../../plan/state';
import type { Workspace } from '../../plan/workspace';
import { plainServerName } from '../../targets/dialects/mcp';

// Where a settings file does not do what the source says, mostly because of people's own keys.

type DataAt = (path: string) => Keys;

const warningOn = (code: string, file: string, item: string, message: string): Problem => ({
  ...warning(code, file, message),
  items: [item],
});

export function entryWarnings(workspace: Workspace, plans: FilePlan[]): Problem[] {
  const afterSync: DataAt = (path) => {
    const disk = plans.find((plan) => plan.path === path)?.changes.at(-1)?.after ?? workspace.read(path);
    return (
      (disk.type === 'file' && unlessBadInput(() => syntaxOf(path).read(readShared(disk)?.text ?? ''))) || {}
    );
  };
  const overridden = workspace.compiled.outputs.flatMap((output) =>
    output.format === 'settings' && output.owned.some(({ place }) => place)
      ? overriddenKeys(output.path, output.owned, afterSync(output.path))
      : [],
  );
  return [
    ...overridden,
    ...stillThere(workspace, afterSync),
    ...runTwice(workspace, afterSync),
    ...mergedServers(workspace),
  ];
}

/** Warns where someone's key overrides ours by coming later, in a map in which the last match wins. */
function overriddenKeys(path: string, owned: Owned[], data: Keys): Problem[] {
  const ours = new Set(owned.map(({ key }) => canonical(key)));
  const start = (pattern = ''): string => pattern.replace(/ ?\*.*/s, '');
  return owned.flatMap(({ key, value, place, item }) =>
    (place === 'last' ? [...key.keys()].slice(1) : []).flatMap((depth) => {
      const above = key.slice(0, depth);
      const step = key[depth] ?? '';
      const siblings = Object.entries(keysOf(valueAt(data, above)));
      const later = siblings
        .slice(siblings.findIndex(([name]) => name === step) + 1)
        .find(([name, effect]) => {
          const overlaps = start(name).startsWith(start(step)) || start(step).startsWith(start(name));
          return (
            overlaps &&
            typeof effect === 'string' &&
            ![value, 'deny'].includes(effect) &&
            !ours.has(canonical([...above, name]))
          );
        });
      return later
        ? warningOn(
            'not-expressible',
            path,
            item,
            `"${later[0]}" comes after "${key.join('.')}" and overrides it. Move it up.`,
          )
        : [];
    }),
  );
}

function stillThere({ source, targets, setup, lock, view }: Workspace, dataAt: DataAt): Problem[] {
  const off = source.items
    .filter(isEntry)
    .filter((item) => !isEnabled(item, view === 'team' ? new Map() : source.local));
  return off
    .flatMap((item) => renderEntry(item, targets, setup).contributions)
    .filter(({ path, owned, item }) => {
      const active = owned.filter(({ value, grants }) => grants ?? isKeys(value));
      const isLocked = entriesOfType(lock.byPath.get(path), 'setting').some((entry) => entry.item === item);
      return (
        !isLocked &&
        active.length > 0 &&
        findClaims(active, [], dataAt(path)).claims.some(
          ({ found, wanted }) => canonical(found?.value) === canonical(wanted?.value),
        )
      );
    })
    .map(({ path, item }) =>
      warningOn(
        'leak',
        path,
        item,
        `${item} is off, but this file still has it, and Ruledeck has no record of writing that. Remove it by hand.`,
      ),
    );
}

/** An agent that runs our hook from another agent's file may have the same hook in its own file. */
function runTwice({ source, targets, compiled }: Workspace, dataAt: DataAt): Problem[] {
  const hooks = source.items.filter((item) => item.kind === 'hook');
  return hooks.flatMap(({ id, hook }) =>
    targets.flatMap(({ id: agent, name, stores = [] }) => {
      const path = compiled.deliveries.find(
        (delivery) => delivery.item === id && delivery.targets.includes(agent),
      )?.path;
      return stores
        .filter(({ store }) => store.kind === 'hook' && path !== undefined && !store.files.includes(path))
        .filter(({ store }) =>
          store.dialect
            .read?.(dataAt(store.files[0]))
            .some(
              (entry) =>
                'fields' in entry &&
                entry.fields.event === hook.event &&
                entry.fields.command === hook.command,
            ),
        )
        .map(({ store }) =>
          warningOn(
            'twice',
            store.files[0],
            id,
            `${name} runs ${id} twice: from here, and from ${path ?? ''}. Remove it here.`,
          ),
        );
    }),
  );
}

/**
 * Some agents get a plainer server name. Two servers that then share a name are an error, unless they are equal in
 * that file, which is the case that this warns of.
 */
function mergedServers({ source, compiled }: Workspace): Problem[] {
  const servers = new Map(source.items.filter(({ kind }) => kind === 'mcp').map((item) => [item.id, item]));
  return compiled.outputs.flatMap((output) => {
    if (servers.size < 2 || output.format !== 'settings') return [];
    const written = new Set(output.owned.map(({ item }) => item));
    return compiled.deliveries.flatMap(({ item, path }) => {
      const lost = path === output.path && !written.has(item) ? servers.get(item) : undefined;
      if (!lost) return [];
      const name = plainServerName(lost.name);
      const kept = [...servers.values()].find(
        (other) => written.has(other.id) && other.name !== lost.name && plainServerName(other.name) === name,
      );
      if (!kept) return [];
      const message = `${lost.id} and ${kept.id} are one server here, "${name}". Rename one, or remove it.`;
      return warningOn('collision', path, item, message);
    });
  });
}
