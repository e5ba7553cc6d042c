import { enabledTargets } from '../compile/readers';
import { matchesGlobs } from '../formats/globs';
import { inputFor, loadOf } from '../insight/agent-context';
import { contextOf, sentAtStart, withTokens, type ContextInput } from '../insight/context';
import type { AgentDisk } from '../insight/loaded-files';
import { countTokens } from '../insight/tokens';
import type { AgentContext, Load } from '../model/context';
import { whyNotReaching } from '../model/exclusion-reason';
import { isText } from '../model/item';
import { isUnder } from '../model/paths';
import { Failure } from '../model/problem';
import type { ItemReport } from '../model/report';
import type { Workspace } from '../plan/workspace';
import { agentIds } from '../source/custom-targets';
import { TARGETS_IN, unknownTargetMessage } from '../targets/registry';
import type { Target } from '../targets/types';
import { agentDisk } from '../workspace/read/agent-view';
import { loadAnyWorkspace } from '../workspace/read/load';
import { readLock } from '../workspace/read/lockfile';
import { detectTargets, hasSource } from '../workspace/read/root';
import { userRoot } from '../workspace/read/user-scope';
import { reportOn } from '../workspace/status/status';

// What agents get from the files as they are now. All of it also works in a project without a source.

function targetCalled({ source: { config } }: Workspace, id: string): Target {
  const [target] = enabledTargets({ ...config, targets: [id.toLowerCase()] });
  if (!target) throw new Failure('unusable', unknownTargetMessage(id, agentIds(config)));
  return target;
}

/** With the user scope, once that is set up. The team's view, which lint judges, is without it. */
function inputsFor(
  workspace: Workspace,
  target: Target,
  disk: AgentDisk,
  file?: string,
): [ContextInput, ContextInput?] {
  const home = workspace.source.config.scope === 'user' || workspace.view === 'team' ? undefined : userRoot();
  const record = TARGETS_IN.user.find(({ id }) => id === target.id);
  const own = inputFor(workspace, target, disk, file);
  if (!home || !record) return [own];
  const atHome = { lock: readLock(home), compiled: { outputs: [], deliveries: [], problems: [] } };
  return [own, inputFor(atHome, record, agentDisk(home), file)];
}

/** One for each enabled agent. Text past a limit counts, so that a bar can run over. */
export function loadsIn(workspace: Workspace, disk = agentDisk(workspace.root)): Load[] {
  const ids = hasSource(workspace.root) ? workspace.source.config.targets : detectTargets(workspace.root);
  return ids
    .map((id) => targetCalled(workspace, id))
    .map((target) =>
      loadOf(target, sentAtStart(...inputsFor(workspace, target, disk)), workspace.source.config, disk),
    );
}

/** The bars, and the size of each item that has text. */
export function measure(root: string): { loads: Load[]; tokens: Record<string, number> } {
  const workspace = loadAnyWorkspace(root);
  return { loads: loadsIn(workspace), tokens: itemTokens(workspace) };
}

export function itemTokens({ source }: Workspace): Record<string, number> {
  return Object.fromEntries(source.items.filter(isText).map(({ id, body }) => [id, countTokens(body)]));
}

export function agentContext(root: string, id: string, file?: string): AgentContext {
  const [workspace, disk] = [loadAnyWorkspace(root), agentDisk(root)];
  const target = targetCalled(workspace, id);
  const entries = contextOf(...inputsFor(workspace, target, disk, file));
  const arriving = new Set(
    entries.filter(({ cut, isUserLevel }) => cut !== 'wholly' && !isUserLevel).map(({ item }) => item),
  );
  const isOn = workspace.source.config.targets.includes(target.id);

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
    const hidden = workspace.problems.find(
      ({ code, message }) => code === 'hidden' && message.startsWith(target.name),
    );
    return hidden && output?.state === 'synced'
      ? `${hidden.file}: ${hidden.message}`
      : `${target.name} does not load ${output?.path ?? 'it'} as it is on disk.`;
  };
  const inTemplates = (item: ItemReport): boolean =>
    Boolean(target.templates?.length) &&
    item.outputs.some(({ path }) => entries.some((entry) => isUnder(entry.path, path)));
  const absent = reportOn(workspace)
    .items.filter(
      (item) =>
        (item.kind === 'rule' || item.kind === 'skill') && !arriving.has(item.id) && !inTemplates(item),
    )
    .map((item) => ({ item: item.id, file: item.file, reason: whyAbsent(item) }));
  return {
    ...loadOf(target, entries, workspace.source.config, disk),
    file,
    entries: entries.map(withTokens),
    absent,
  };
}

/** As the agent gets it, with a line of ours above each file. With a file, also what that file brings in. */
export function fullText(root: string, id: string, file?: string): string {
  const workspace = loadAnyWorkspace(root);
  const entries = contextOf(...inputsFor(workspace, targetCalled(workspace, id), agentDisk(root), file));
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
