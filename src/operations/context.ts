import { enabledTargets } from '../compile/readers';
import { absentItems, inputFor, loadOf } from '../insight/agent-context';
import { contextOf, sentAtStart, withTokens, type ContextInput } from '../insight/context';
import type { Moment } from '../insight/harm';
import type { AgentDisk } from '../insight/loaded-files';
import { countTokens } from '../insight/tokens';
import type { Root } from '../io/root';
import type { AgentContext, Load } from '../model/context';
import { isText } from '../model/item';
import { foldersAbove } from '../model/paths';
import { Failure } from '../model/problem';
import type { Workspace } from '../plan/workspace';
import { agentIds } from '../source/custom-targets';
import { TARGETS_IN, unknownTargetMessage } from '../targets/registry';
import type { Target } from '../targets/types';
import { agentDisk } from '../workspace/read/agent-view';
import { inFreshClone } from '../workspace/read/git-ignored';
import { loadAnyWorkspace, type DiskWorkspace } from '../workspace/read/load';
import { readLock } from '../workspace/read/lockfile';
import { detectTargets, hasSource } from '../workspace/read/root';
import { userRoot } from '../workspace/read/user-scope';
import { reportOn } from '../workspace/status/status';

// What agents get from the files as they are now. All of it also works in a project without a source.

function targetCalled({ source: { config } }: DiskWorkspace, id: string): Target {
  const [target] = enabledTargets({ ...config, targets: [id.toLowerCase()] });
  if (!target) throw new Failure('unusable', unknownTargetMessage(id, agentIds(config)));
  return target;
}

/**
 * The agent's input from this workspace and, once it is set up, from the user scope. The team's view, which lint
 * judges, leaves the user scope out.
 */
function inputsFor(
  workspace: DiskWorkspace,
  target: Target,
  disk: AgentDisk,
  moment: Moment = {},
): [ContextInput, ContextInput?] {
  const home = workspace.source.config.scope === 'user' || workspace.view === 'team' ? undefined : userRoot();
  const record = TARGETS_IN.user.find(({ id }) => id === target.id);
  const own = inputFor(workspace, target, disk, moment);
  if (!home || !record) return [own];
  const atHome = {
    memo: workspace.memo,
    lock: readLock(home),
    compiled: { outputs: [], deliveries: [], problems: [] },
  };
  return [own, inputFor(atHome, record, agentDisk(home), { file: moment.file })];
}

/** What each enabled agent loads at start. Text past a limit counts, so that a bar can run over. */
export function loadsIn(workspace: DiskWorkspace, disk = agentDisk(workspace.root)): Load[] {
  const ids = hasSource(workspace.root) ? workspace.source.config.targets : detectTargets(workspace.root);
  return ids
    .map((id) => targetCalled(workspace, id))
    .map((target) => loadOf(target, sentAtStart(...inputsFor(workspace, target, disk)), workspace, disk));
}

/** Each agent's load, and the token count of each item that has text. */
export function measure(root: Root): { loads: Load[]; tokens: Record<string, number> } {
  const workspace = loadAnyWorkspace(root);
  return { loads: loadsIn(workspace), tokens: itemTokens(workspace) };
}

export function itemTokens({ source, memo }: Workspace): Record<string, number> {
  return Object.fromEntries(source.items.filter(isText).map(({ id, body }) => [id, countTokens(memo, body)]));
}

export interface ContextOptions {
  /** The subfolder that the agent is started in. */
  cwd?: string;
  /** Leaves out the user scope and all that git ignores, as in a teammate's fresh clone. */
  clone?: boolean;
}

function lookAt(
  root: Root,
  file: string | undefined,
  { cwd, clone }: ContextOptions,
): { workspace: DiskWorkspace; disk: AgentDisk } {
  const folders = [...foldersAbove(file ?? ''), ...(cwd ? [...foldersAbove(cwd), cwd] : [])];
  return {
    workspace: loadAnyWorkspace(root, clone ? 'team' : 'machine'),
    disk: agentDisk(root, clone ? inFreshClone(root, folders) : undefined),
  };
}

export function agentContext(
  root: Root,
  id: string,
  file?: string,
  options: ContextOptions = {},
): AgentContext {
  const { workspace, disk } = lookAt(root, file, options);
  const target = targetCalled(workspace, id);
  const entries = contextOf(...inputsFor(workspace, target, disk, { file, cwd: options.cwd }));
  return {
    ...loadOf(target, entries, workspace, disk),
    file,
    entries: entries.map((entry) => withTokens(entry, root.memo)),
    absent: absentItems(workspace, reportOn(workspace).items, target, entries, file),
  };
}

/**
 * The text that an agent gets at start, with a line of ours above each file. With `file`, also the text that working on
 * that file brings in.
 */
export function fullText(root: Root, id: string, file?: string, options: ContextOptions = {}): string {
  const { workspace, disk } = lookAt(root, file, options);
  const entries = contextOf(
    ...inputsFor(workspace, targetCalled(workspace, id), disk, { file, cwd: options.cwd }),
  );
  const shown = entries.filter(
    ({ when, isForFile }) => when === 'start' || (file !== undefined && isForFile),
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
