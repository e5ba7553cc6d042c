import { statOf } from '../../io/disk';
import type { Root } from '../../io/root';
import type { Config } from '../../model/config';
import type { InPlaceRecord } from '../../model/in-place';
import type { InPlaceItem } from '../../model/item';
import { CONFIG_FILE } from '../../model/paths';
import type { Problem } from '../../model/problem';
import type { Source } from '../../plan/workspace';
import { agentIds } from '../../source/custom-targets';
import { TARGETS } from '../../targets/registry';
import { findInPlace } from '../../workspace/read/in-place';
import { loadWorkspaceWith, type DiskWorkspace } from '../../workspace/read/load';
import { readLock } from '../../workspace/read/lockfile';
import { detectTargets } from '../../workspace/read/root';
import { emptySource, readSource, withItemsInPlace } from '../../workspace/read/source';

/** A project with every item in it, managed or not. */
export interface Survey {
  root: Root;
  /** As it is on disk, or empty. */
  source: Source;
  hasConfig: boolean;
  /** The config with the agents in use as its targets, if there is none yet. */
  config: Config;
  items: InPlaceItem[];
  /** What was passed over, and why. */
  problems: Problem[];
}

/** Goes through the whole project, and writes nothing. `agents` count as switched on. */
export function survey(root: Root, agents: string[] = [], record?: InPlaceRecord): Survey {
  const hasConfig = statOf(root, CONFIG_FILE) !== undefined;
  const source = hasConfig ? readSource(root) : emptySource(root);
  const config = withAgents({ ...source.config, inPlace: record ?? source.config.inPlace }, [
    ...(hasConfig ? [] : agentsInUse(root)),
    ...agents,
  ]);
  const usedIds = [...source.items.filter(({ inPlace }) => !inPlace), ...source.broken].map(({ id }) => id);
  const { items, problems } = findInPlace(root, config, usedIds, true);
  return { root, source, hasConfig, config, items, problems };
}

export function withAgents(config: Config, agents: string[]): Config {
  const all = new Set([...config.targets, ...agents]);
  return { ...config, targets: agentIds(config).filter((id) => all.has(id)) };
}

/** The workspace with all items of the survey, or as it would be with another config and other items. */
export function workspaceOf({ root, source, config, items }: Survey): DiskWorkspace {
  return loadWorkspaceWith(root, 'machine', withItemsInPlace(source, config, items), readLock(root));
}

/** A folder that many agents share shows no agent of its own, unless it is all that the project has. */
export function agentsInUse(root: Root): string[] {
  const detected = detectTargets(root);
  const named = detected.filter((id) => !TARGETS.some((target) => target.id === id && target.isStandIn));
  return named.length > 0 ? named : detected;
}
