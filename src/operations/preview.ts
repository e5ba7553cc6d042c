import { enabledTargets } from '../compile/readers';
import { inputFor, loadOf } from '../insight/agent-context';
import { sentAtStart } from '../insight/context';
import type { AgentDisk } from '../insight/loaded-files';
import type { ChangePreview } from '../model/preview';
import type { Comparison } from '../model/report';
import type { FilePlan } from '../plan/state';
import type { Target } from '../targets/types';
import { agentDisk } from '../workspace/read/agent-view';
import { plannedFiles } from '../workspace/read/disk-view';
import type { DiskWorkspace } from '../workspace/read/load';
import { summarize } from '../workspace/write/transaction';
import { comparisonOf } from './diff';

/** What carrying out `plans` would do. `workspace` is the one that they were made for. */
export function previewOf(workspace: DiskWorkspace, plans: FilePlan[]): ChangePreview {
  const before = agentDisk(workspace.root);
  const after = agentDisk(workspace.root, plannedFiles(plans));
  const sizeOn = (target: Target, disk: AgentDisk): number =>
    loadOf(target, sentAtStart(inputFor(workspace, target, disk)), workspace, disk).tokens;
  return {
    written: summarize(plans.flatMap(({ changes }) => changes)),
    sizes: enabledTargets({ ...workspace.source.config, variants: {} }).map((target) => ({
      target: target.id,
      name: target.name,
      before: sizeOn(target, before),
      after: sizeOn(target, after),
    })),
  };
}

/** Each file that `plans` would change, as it is and as it would be. */
export function comparisonsOf(workspace: DiskWorkspace, plans: FilePlan[]): Comparison[] {
  return plans.filter(({ changes }) => changes.length > 0).map((plan) => comparisonOf(workspace, plan));
}
