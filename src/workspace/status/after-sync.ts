import { currentPass } from '../../io/cache/file-cache';
import { SOURCE_FOLDER, isUnder } from '../../model/paths';
import type { Problem } from '../../model/problem';
import type { Report } from '../../model/report';
import { isDrift, needsChoice } from '../../model/state';
import type { FilePlan } from '../../plan/state';
import type { Workspace } from '../../plan/workspace';
import { formatAt } from '../../targets/lookup';
import { inspect, reportWith } from './status';

// The usual sync leaves every file as planned, so the editor's report after it needs no second plan.

/** Only the last, since each holds a whole survey. */
let carriedOut: { pass: object; workspace: Workspace; plans: FilePlan[]; problems: Problem[] } | undefined;

/** For a sync that carried out all of `plans` without a failure. */
export function noteCarriedOut(workspace: Workspace, plans: FilePlan[], problems: Problem[]): void {
  const pass = currentPass();
  carriedOut = pass && { pass, workspace, plans, problems };
}

/** As `inspect`, whether or not there was a sync in this pass. */
export function inspectAfterSync(root: string): Report {
  const last = carriedOut;
  carriedOut = undefined;
  if (!last || last.pass !== currentPass() || last.workspace.root !== root) return inspect(root);
  const { workspace, plans, problems } = last;
  // A file's encoding shows in its text, which the sync may have changed.
  const isSure =
    isUsual(workspace) && plans.every(isPredictable) && !problems.some(({ code }) => code === 'encoding');
  return isSure ? reportWith(workspace, plans.map(onceMade), problems) : inspect(root);
}

function isUsual({ view, lock, source }: Workspace): boolean {
  // Through a link, also one that is broken so far, a sync may have changed its own source.
  const mayHaveLinks =
    source.linkedFiles.size + source.broken.length > 0 ||
    [...source.folders].some((path) => !isUnder(path, SOURCE_FOLDER));
  return (
    view === 'machine' &&
    lock.importedOriginals.size + lock.problems.length === 0 &&
    source.config.mode !== 'symlink' &&
    !mayHaveLinks
  );
}

/** A settings file, and a file that loses its block, can change who reads what. */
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
