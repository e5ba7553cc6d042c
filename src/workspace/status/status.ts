import { profileFor } from '../../compile/select';
import { reportFile, reportItems, rowInputOf } from '../../insight/report/rows';
import { entryWarnings } from '../../insight/report/settings-warnings';
import type { Root } from '../../io/root';
import { compareText } from '../../model/paths';
import type { Problem } from '../../model/problem';
import type { FileReport, Report } from '../../model/report';
import { isDrift } from '../../model/state';
import { unignorableOutputs } from '../../plan/ignored-outputs';
import { planFor } from '../../plan/plan-workspace';
import type { FilePlan } from '../../plan/state';
import { targetsAt } from '../../targets/lookup';
import { ignoredPaths } from '../read/git-ignored';
import { loadWorkspace, type DiskWorkspace } from '../read/load';
import { notInPlace, withInPlaceRows } from './in-place';
import { setUpWarnings } from './setup-warnings';
import { sizeWarnings } from './size-warnings';
import { findUnmanaged } from './unmanaged';

/** The state of a workspace. Writes nothing. */
export function inspect(root: Root): Report {
  return reportOn(loadWorkspace(root));
}

/** What CI judges: the team's state, or the source alone when outputs stay out of git. */
export function check(root: Root): { passed: boolean; drift: FileReport[]; problems: Problem[] } {
  const { outputs, files, problems } = reportOn(loadWorkspace(root, 'team'));
  const drifted = outputs === 'ignored' ? [] : files.filter(({ state }) => isDrift(state));
  // An output that git ignores is local, so a fresh clone does not miss it.
  const missing = drifted.filter(({ state }) => state === 'missing').map(({ path }) => path);
  const local = missing.length > 0 ? ignoredPaths(root, missing) : new Set<string>();
  const drift = drifted.filter(({ path }) => !local.has(path));
  return {
    passed: drift.length === 0 && !problems.some(({ severity }) => severity === 'error'),
    drift,
    problems,
  };
}

export function reportOn(workspace: DiskWorkspace): Report {
  const plans = planFor(workspace);
  return reportWith(workspace, plans, problemsOf(workspace, plans));
}

export function reportWith(workspace: DiskWorkspace, all: FilePlan[], problems: Problem[]): Report {
  const plans = all.filter(({ parts }) => parts.length > 0);
  const unmanaged = findUnmanaged(
    workspace.root,
    new Set(plans.map(({ path }) => path)),
    workspace.source.config.scope,
  )
    .filter(notInPlace(workspace))
    .map((path): FileReport => ({
      path,
      state: 'unmanaged',
      targets: targetsAt(path, workspace.targets),
      items: [],
    }));
  const input = rowInputOf(workspace);
  const files = [...plans.map((plan) => reportFile(input, plan)), ...unmanaged].sort((a, b) =>
    compareText(a.path, b.path),
  );
  const { config, personal } = workspace.source;
  const { targets, outputs, scope } = config;
  const customAgents = workspace.source.config.custom.map(({ id, name }) => ({ id, name }));
  return {
    targets,
    customAgents,
    outputs,
    scope,
    profiles: [...config.profiles].map(([name, { description }]) => ({ name, description })),
    profile: { team: config.profile, mine: profileFor(config, personal) },
    packs: workspace.source.packs.map((name) => ({ name, from: config.packs.get(name)?.from })),
    items: withInPlaceRows(workspace, reportItems(input, plans)),
    files,
    problems,
    linkedFiles: [...workspace.source.linkedFiles],
  };
}

export function problemsOf(workspace: DiskWorkspace, plans: FilePlan[]): Problem[] {
  return [
    ...workspace.problems,
    ...sizeWarnings(workspace, plans),
    ...unignorableOutputs(workspace),
    ...setUpWarnings(workspace),
    ...entryWarnings(workspace, plans),
  ];
}
