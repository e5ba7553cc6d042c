import type { Config } from '../model/config';
import { DEFAULT_BUDGET, type Load } from '../model/context';
import { parentOf } from '../model/paths';
import { itemOf } from '../plan/state';
import type { Workspace } from '../plan/workspace';
import type { Target } from '../targets/types';
import type { ContextInput, SentEntry } from './context';
import type { AgentDisk } from './loaded-files';
import { withSetting } from './size-limits';
import { countTokens } from './tokens';

export function inputFor(
  { lock, compiled }: Pick<Workspace, 'lock' | 'compiled'>,
  target: Target,
  disk: AgentDisk,
  file?: string,
): ContextInput {
  const itemAt = (path: string): string | undefined =>
    [path, parentOf(path)]
      .flatMap((each) => lock.byPath.get(each) ?? [])
      .flatMap(({ part }) => itemOf(part) ?? [])[0];
  const limits = (target.limits ?? []).map((limit) =>
    withSetting(limit, limit.setting && disk.file(limit.setting.file)?.text),
  );
  // All that we know of a template's agent is that it reads what the template writes.
  const templated = compiled.deliveries.filter(
    ({ targets }) => target.templates?.length && targets.includes(target.id),
  );
  const paths = new Set(
    templated
      .map(({ path }) => path)
      .filter((path) => compiled.outputs.some((output) => output.path === path && 'isTemplated' in output)),
  );
  const reads = [
    ...target.reads,
    ...[...paths].map((path) => ({ channel: { type: 'joined' as const, path } })),
  ];
  return { target: { ...target, reads }, disk, file, itemAt, limits };
}

export function loadOf(target: Target, entries: SentEntry[], { budget }: Config, disk: AgentDisk): Load {
  const atStart = entries.filter(({ when }) => when === 'start');
  const tokens = atStart.reduce((sum, { text, lost = '' }) => sum + countTokens(text) + countTokens(lost), 0);
  const chain = target.limits?.find(({ of }) => of === 'chain');
  const bytes = atStart.reduce((sum, { text, lost = '' }) => sum + Buffer.byteLength(text + lost), 0);
  const limit =
    chain &&
    Math.round(
      withSetting(chain, chain.setting && disk.file(chain.setting.file)?.text).max *
        (bytes > 1000 ? tokens / bytes : 1 / 4),
    );
  const configured = budget[target.id] ?? budget.default;
  const load = { target: target.id, name: target.name, tokens };
  if (limit !== undefined && limit <= (configured ?? Infinity)) {
    return { ...load, max: limit, basis: 'limit' };
  }
  return { ...load, max: configured ?? DEFAULT_BUDGET, basis: configured ? 'budget' : 'default budget' };
}
