import { PEERS } from '../importer/tools/registry';
import { statOf } from '../io/disk';
import type { Root } from '../io/root';
import type { ProjectState } from '../model/protocol';
import type { Report } from '../model/report';
import { adopt } from '../operations/adopt/adopt';
import { agentContext, fullText, itemTokens, measure } from '../operations/context';
import { compare, excerpts } from '../operations/diff';
import { doctor } from '../operations/doctor';
import { compareImport, importFiles, previewImport } from '../operations/import/import';
import { manage, unmanage } from '../operations/in-place/manage';
import { surveyReport } from '../operations/in-place/scan';
import { compareShare, previewShare, share } from '../operations/in-place/share';
import { survey, workspaceOf } from '../operations/in-place/survey';
import { init, initUser } from '../operations/init';
import { addItem, planRemoval, removeItem, renameItem } from '../operations/items';
import { lint } from '../operations/lint/lint';
import { approve, pin, removePack } from '../operations/packs/manage';
import { propose } from '../operations/packs/propose';
import { applyUpdates, fetchNewPack, fetchUpdates, previewUpdates } from '../operations/packs/update';
import { addPresets, suggestPresets } from '../operations/presets';
import { replacedFiles, restore } from '../operations/restore';
import { mergeCopies, splitRule } from '../operations/split-merge';
import { clean, sync } from '../operations/sync';
import { followTeam, toggle, toggleTargets, useProfile } from '../operations/toggle';
import { undo } from '../operations/undo';
import { detectTargets, hasSource } from '../workspace/read/root';
import { saysUserScope } from '../workspace/read/user-scope';
import { inspect } from '../workspace/status/status';
import { storeReport, type ReportFile } from './stored-report';

// What the extension can ask its worker thread to do. Each operation takes a root first.

export interface Look {
  isUserScope: boolean;
  /** The caller still has the lists from its last `look` request. */
  hasLast: boolean;
}

/** `predicted` is the report that a sync has just foreseen, which spares a second plan. */
export function stateOf(root: Root, { isUserScope }: Look, predicted?: Report): ProjectState {
  if (isUserScope) {
    return saysUserScope(root)
      ? { status: 'ready', report: predicted ?? inspect(root) }
      : { status: 'absent', detected: [], peers: [] };
  }
  const report = hasSource(root) ? (predicted ?? inspect(root)) : undefined;
  if (report?.items.length) return { status: 'ready', report };
  // Only a project without items is surveyed, because a survey goes through every folder.
  const surveyed = surveyReport(root);
  if (surveyed.items.length > 0) {
    return { status: 'ready', report: surveyed, survey: { hasSource: report !== undefined } };
  }
  return report
    ? { status: 'ready', report }
    : { status: 'absent', detected: detectTargets(root), peers: peersIn(root) };
}

function peersIn(root: Root): string[] {
  const found = PEERS.filter(({ detectPaths }) => detectPaths.some((path) => statOf(root, path)));
  return [...new Set(found.map(({ name }) => name))];
}

/** Like `measure`, with the token counts of the items that only a survey shows. */
function measureSurvey(root: Root): ReturnType<typeof measure> {
  return { ...measure(root), tokens: itemTokens(workspaceOf(survey(root))) };
}

/** Stores the report, but not for a project without items: that shows a survey, which depends on every folder. */
function cacheReport(root: Root, file: ReportFile): void {
  const { result: report, dependencies } = root.cache.record(() => inspect(root));
  if (dependencies && report.items.length > 0 && report.scope === 'project') {
    storeReport(root.path, file, report, dependencies);
  }
}

export const OPERATIONS = {
  cacheReport,
  lint,
  measure,
  measureSurvey,
  surveyReport,
  agentContext,
  fullText,
  doctor,
  compare,
  excerpts,
  planRemoval,
  previewImport,
  compareImport,
  replacedFiles,
  init,
  importFiles,
  manage,
  unmanage,
  previewShare,
  compareShare,
  share,
  adopt,
  mergeCopies,
  splitRule,
  restore,
  sync,
  clean,
  undo,
  toggle,
  toggleTargets,
  followTeam,
  addItem,
  renameItem,
  removeItem,
  initUser,
  suggestPresets,
  addPresets,
  useProfile,
  fetchNewPack,
  fetchUpdates,
  previewUpdates,
  applyUpdates,
  removePack,
  approve,
  pin,
  propose,
};
