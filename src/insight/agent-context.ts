import { matchesGlobs } from '../formats/globs';
import { DEFAULT_BUDGET, type AgentContext, type Load } from '../model/context';
import { whyNotReaching } from '../model/exclusion-reason';
import { isInPlace } from '../model/item';
import { isUnder, parentOf } from '../model/paths';
import type { ItemReport } from '../model/report';
import { entriesOfType } from '../plan/lock-entry';
import { itemOf } from '../plan/state';
import type { Workspace } from '../plan/workspace';
import type { Target } from '../targets/types';
import type { ContextInput, SentEntry } from './context';
import type { Moment } from './harm';
import type { AgentDisk } from './loaded-files';
import { limitsOf, withSetting } from './size-limits';
import { countTokens } from './tokens';

export function inputFor(
  {
    lock,
    compiled,
    memo,
    source,
  }: Pick<Workspace, 'lock' | 'compiled' | 'memo'> & Partial<Pick<Workspace, 'source'>>,
  target: Target,
  disk: AgentDisk,
  moment: Moment = {},
): ContextInput {
  const inPlace = new Map(
    source?.items
      .filter(isInPlace)
      .filter((item) => !item.inPlace.isOff)
      .toReversed()
      .flatMap(({ id, inPlace: { paths } }) => paths.map((path) => [path, id])),
  );
  const itemAt = (path: string): string | undefined =>
    inPlace.get(path) ??
    [path, parentOf(path)]
      .flatMap((each) => entriesOfType(lock.byPath.get(each), 'content'))
      .flatMap(({ part }) => itemOf(part) ?? [])[0];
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
  return {
    target: { ...target, reads },
    disk,
    ...moment,
    itemAt,
    inPlaceAt: (path) => inPlace.get(path),
    limits: limitsOf(target, disk),
    memo,
  };
}

export function loadOf(
  target: Target,
  entries: SentEntry[],
  { source, memo }: Workspace,
  disk: AgentDisk,
): Load {
  const atStart = entries.filter(({ when }) => when === 'start');
  const tokens = atStart.reduce(
    (sum, { text, lost = '' }) => sum + countTokens(memo, text) + countTokens(memo, lost),
    0,
  );
  const chain = target.limits?.find(({ of }) => of === 'chain');
  const bytes = atStart.reduce((sum, { text, lost = '' }) => sum + Buffer.byteLength(text + lost), 0);
  const limit =
    chain &&
    Math.round(
      withSetting(chain, chain.setting && disk.file(chain.setting.file)?.text).max *
        (bytes > 1000 ? tokens / bytes : 1 / 4),
    );
  const { budget } = source.config;
  const configured = budget[target.id] ?? budget.default;
  const load = { target: target.id, name: target.name, tokens };
  if (limit !== undefined && limit <= (configured ?? Infinity)) {
    return { ...load, max: limit, basis: 'limit' };
  }
  return { ...load, max: configured ?? DEFAULT_BUDGET, basis: configured ? 'budget' : 'default budget' };
}

/** The rules and skills among `items` that do not reach the agent, which gets `entries` while it works on `file`. */
export function absentItems(
  { source, problems }: Workspace,
  items: ItemReport[],
  target: Target,
  entries: SentEntry[],
  file?: string,
): AgentContext['absent'] {
  const ofProject = entries.filter(({ isUserLevel }) => !isUserLevel);
  const arriving = new Set(ofProject.filter(({ cut }) => cut !== 'wholly').map(({ item }) => item));
  const isOn = source.config.targets.includes(target.id);
  const hidden = problems.find((problem) => problem.code === 'hidden' && problem.target === target.id);

  const whyAbsent = (item: ItemReport): string => {
    if (ofProject.some((entry) => entry.item === item.id)) return `It lies past ${target.name}'s size limit.`;
    const reason = isOn ? whyNotReaching(item, target.id) : `${target.name} is not switched on.`;
    if (reason) return reason;
    if (item.globs.length > 0 && !(file && matchesGlobs(file, item.globs))) {
      return `It is for ${item.globs.join(', ')}.`;
    }
    const output = item.outputs.find(({ targets }) => targets.includes(target.id));
    return hidden && output?.state === 'synced'
      ? `${hidden.file}: ${hidden.message}`
      : `${target.name} does not load ${output?.path ?? 'it'} as it is on disk.`;
  };
  const inTemplates = (item: ItemReport): boolean =>
    Boolean(target.templates?.length) &&
    item.outputs.some(({ path }) => entries.some((entry) => isUnder(entry.path, path)));
  return items
    .filter(
      (item) =>
        (item.kind === 'rule' || item.kind === 'skill') && !arriving.has(item.id) && !inTemplates(item),
    )
    .map((item) => ({ item: item.id, file: item.file, reason: whyAbsent(item) }));
}
