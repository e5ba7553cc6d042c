import { enabledTargets } from '../compile/readers';
import { contextOf, sentAtStart, withTokens, type ContextInput, type SentEntry } from '../insight/context';
import type { AgentDisk } from '../insight/loaded-files';
import { countTokens } from '../insight/tokens';
import type { Config } from '../model/config';
import { DEFAULT_BUDGET, type AgentContext, type Load } from '../model/context';
import { isText } from '../model/item';
import { isUnder, parentOf } from '../model/paths';
import { Failure } from '../model/problem';
import { whyNotReaching } from '../model/reach';
import type { ItemReport } from '../model/report';
import { itemOf } from '../plan/judge';
import { withSetting } from '../plan/sizes';
import { agentIds } from '../source/custom-targets';
import { matchesGlobs } from '../source/globs';
import { TARGETS_IN, unknownTargetMessage } from '../targets/records';
import type { Target } from '../targets/types';
import { agentDisk } from './agent-disk';
import { readLock } from './read-lock';
import { reportOn } from './report';
import { detectTargets, hasSource } from './root';
import { surveyAny, type Survey } from './survey';
import { userRoot } from './user-scope';

// What agents get from the files as they are now. All of it also works in a project without a source.

function targetCalled({ source: { config } }: Survey, id: string): Target {
  const [target] = enabledTargets({ ...config, targets: [id.toLowerCase()] });
  if (!target) throw new Failure('unusable', unknownTargetMessage(id, agentIds(config)));
  return target;
}

/** With the user scope, once that is set up. The team's view, which lint judges, is without it. */
function inputsFor(
  found: Survey,
  target: Target,
  disk: AgentDisk,
  file?: string,
): [ContextInput, ContextInput?] {
  const home = found.source.config.scope === 'user' || found.view === 'team' ? undefined : userRoot();
  const record = TARGETS_IN.user.find(({ id }) => id === target.id);
  const own = inputFor(found, target, disk, file);
  if (!home || !record) return [own];
  const atHome = { lock: readLock(home), compiled: { outputs: [], deliveries: [], problems: [] } };
  return [own, inputFor(atHome, record, agentDisk(home), file)];
}

function inputFor(
  { lock, compiled }: Pick<Survey, 'lock' | 'compiled'>,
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

function loadOf(target: Target, entries: SentEntry[], { budget }: Config, disk: AgentDisk): Load {
  const atStart = entries.filter(({ when }) => when === 'start');
  const tokens = atStart.reduce((sum, { text, lost = '' }) => sum + countTokens(text) + countTokens(lost), 0);
  const chain = target.limits?.find(({ of }) => of === 'chain');
  const bytes = atStart.reduce((sum, { text, lost = '' }) => sum + Buffer.byteLength(text + lost), 0);
  const limit =
    chain &&
    Math.round(
      withSetting(chain, chain.setting && disk.file(chain.setting.file)?.text).most *
        (bytes > 1000 ? tokens / bytes : 1 / 4),
    );
  const configured = budget[target.id] ?? budget.default;
  const load = { target: target.id, name: target.name, tokens };
  if (limit !== undefined && limit <= (configured ?? Infinity)) {
    return { ...load, most: limit, basis: 'limit' };
  }
  return { ...load, most: configured ?? DEFAULT_BUDGET, basis: configured ? 'budget' : 'default budget' };
}

/** One for each enabled agent. Text past a limit counts, so that a bar can run over. */
export function loadsIn(found: Survey, disk = agentDisk(found.root)): Load[] {
  const ids = hasSource(found.root) ? found.source.config.targets : detectTargets(found.root);
  return ids
    .map((id) => targetCalled(found, id))
    .map((target) =>
      loadOf(target, sentAtStart(...inputsFor(found, target, disk)), found.source.config, disk),
    );
}

/** The bars, and the size of each item that has text. */
export function measure(root: string): { loads: Load[]; tokens: Record<string, number> } {
  const found = surveyAny(root);
  return { loads: loadsIn(found), tokens: itemTokens(found) };
}

export function itemTokens({ source }: Survey): Record<string, number> {
  return Object.fromEntries(source.items.filter(isText).map(({ id, body }) => [id, countTokens(body)]));
}

export function agentContext(root: string, id: string, file?: string): AgentContext {
  const [found, disk] = [surveyAny(root), agentDisk(root)];
  const target = targetCalled(found, id);
  const entries = contextOf(...inputsFor(found, target, disk, file));
  const arriving = new Set(
    entries.filter(({ cut, isUserLevel }) => cut !== 'wholly' && !isUserLevel).map(({ item }) => item),
  );
  const isOn = found.source.config.targets.includes(target.id);

  const whyAbsent = (item: ItemReport): string => {
    if (entries.some((entry) => entry.item === item.id && !entry.isUserLevel)) {
      return `It lies past ${target.name}'s size limit.`;
    }
    const reason = isOn ? whyNotReaching(item, target.id) : `${target.name} is not switched on.`;
    if (reason) return reason;
    if (item.globs.length > 0 && !(file && matchesGlobs(file, item.globs))) {
      return `It is for ${item.globs.join(', ')}.`;
    }
    const output = item.outputs.find(({ targets }) => targets.includes(target.id));
    const hidden = found.problems.find(
      ({ code, message }) => code === 'hidden' && message.startsWith(target.name),
    );
    return hidden && output?.state === 'synced'
      ? `${hidden.file}: ${hidden.message}`
      : `${target.name} does not load ${output?.path ?? 'it'} as it is on disk.`;
  };
  const inTemplates = (item: ItemReport): boolean =>
    Boolean(target.templates?.length) &&
    item.outputs.some(({ path }) => entries.some((entry) => isUnder(entry.path, path)));
  const absent = reportOn(found)
    .items.filter(
      (item) =>
        (item.kind === 'rule' || item.kind === 'skill') && !arriving.has(item.id) && !inTemplates(item),
    )
    .map((item) => ({ item: item.id, file: item.file, reason: whyAbsent(item) }));
  return {
    ...loadOf(target, entries, found.source.config, disk),
    file,
    entries: entries.map(withTokens),
    absent,
  };
}

/** As the agent gets it, with a line of ours above each file. With a file, also what that file brings in. */
export function fullText(root: string, id: string, file?: string): string {
  const found = surveyAny(root);
  const entries = contextOf(...inputsFor(found, targetCalled(found, id), agentDisk(root), file));
  const shown = entries.filter(
    ({ when, why }) =>
      when === 'start' || (file !== undefined && /^(For files|When work|Before changing|Imported)/.test(why)),
  );
  return shown
    .map(({ path, when, text, lost }, index) => {
      const title =
        shown[index - 1]?.path === path
          ? ''
          : `${index > 0 ? '\n' : ''}<!-- ${path}${when === 'start' ? '' : ', on demand'} -->\n\n`;
      return title + text + (lost ? `\n<!-- cut off here: ${lost.length} more characters -->\n` : '');
    })
    .join('');
}
