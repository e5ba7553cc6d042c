import type { Problem } from '../model/problem';
import type { Report } from '../model/report';
import { isDrift, needsChoice } from '../model/state';
import type { FilePlan } from '../plan/judge';
import { formatAt } from '../targets/locations';
import { currentPass } from './disk-memory';
import { inspect, reportWith } from './report';
import type { Survey } from './survey';

// The usual sync leaves every file as planned, so the editor's report after it needs no second plan.

const carriedOut = new WeakMap<object, { found: Survey; plans: FilePlan[]; problems: Problem[] }>();

/** For a sync that carried out all of `plans` without a failure. */
export function noteCarriedOut(found: Survey, plans: FilePlan[], problems: Problem[]): void {
  const pass = currentPass();
  if (pass) carriedOut.set(pass, { found, plans, problems });
}

/** As `inspect`, whether or not there was a sync in this pass. */
export function inspectAfterSync(root: string): Report {
  const { found, plans = [], problems = [] } = carriedOut.get(currentPass() ?? {}) ?? {};
  if (found?.root !== root || !isUsual(found) || !plans.every(isPredictable)) return inspect(root);
  return reportWith(found, plans.map(onceMade), problems);
}

function isUsual({ view, lock, source }: Survey): boolean {
  return (
    view === 'machine' && lock.taken.size + lock.problems.length === 0 && source.config.mode !== 'symlink'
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
