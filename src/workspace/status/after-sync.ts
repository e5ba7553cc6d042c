import { SOURCE_FOLDER, isUnder } from '../../model/paths';
import type { Problem } from '../../model/problem';
import type { Report } from '../../model/report';
import { isDrift, needsChoice } from '../../model/state';
import type { FilePlan } from '../../plan/state';
import { formatAt } from '../../targets/lookup';
import type { DiskWorkspace } from '../read/load';
import { reportWith } from './status';

// The usual sync leaves every file as planned, so the editor's report after it needs no second plan.

/** The report after all of `plans` were carried out. Undefined where only a second plan can tell. */
export function predictReport(
  workspace: DiskWorkspace,
  plans: FilePlan[],
  problems: Problem[],
): Report | undefined {
  // An encoding warning depends on the file's text, which the sync may have changed.
  const isSure =
    isUsual(workspace) && plans.every(isPredictable) && !problems.some(({ code }) => code === 'encoding');
  return isSure ? reportWith(workspace, plans.map(onceMade), problems) : undefined;
}

function isUsual({ view, lock, source }: DiskWorkspace): boolean {
  // Through a link, also one that is broken so far, a sync may have changed its own source.
  const mayHaveLinks =
    source.linkedFiles.size + source.broken.length > 0 ||
    [...source.folders].some((path) => !isUnder(path, SOURCE_FOLDER));
  return (
    view === 'machine' &&
    lock.importedOriginals.size + lock.problems.length + source.config.inPlace.size === 0 &&
    source.config.mode !== 'symlink' &&
    !mayHaveLinks
  );
}

/** A change of a settings file, or a file that loses its block, can change who reads what, so neither is predicted. */
function isPredictable({ path, state, parts, changes }: FilePlan): boolean {
  if (changes.length === 0) return !isDrift(state);
  const format = formatAt(path);
  return (
    (format === 'file' || (format === 'block' && state !== 'orphan')) &&
    parts.every((part) => part.settled && !needsChoice(part.state))
  );
}

function onceMade(plan: FilePlan): FilePlan {
  if (plan.changes.length === 0) return plan;
  const parts = plan.parts.filter(({ state }) => state !== 'orphan');
  return {
    ...plan,
    state: 'synced',
    parts: parts.map(({ item }) => ({ item, state: 'synced', settled: true })),
  };
}
