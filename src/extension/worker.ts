import os from 'node:os';
import { parentPort, workerData } from 'node:worker_threads';
import { keepFilesInMemory, startPass } from '../io/cache/file-cache';
import { writeReportNote, type NotePlace } from '../io/cache/report-note';
import { endTrace, startTrace } from '../io/cache/trace';
import { asFailure } from '../io/disk';
import { Failure, type Problem } from '../model/problem';
import type { ProjectState } from '../model/protocol';
import { listsOf, deltasOf, withLists, type Lists, type ReportDelta } from '../model/report-delta';
import { adopt } from '../operations/adopt/adopt';
import { agentContext, fullText, measure } from '../operations/context';
import { compare, excerpts } from '../operations/diff';
import { doctor } from '../operations/doctor';
import { importFiles, previewImport } from '../operations/import/import';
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
import { inspectAfterSync } from '../workspace/status/after-sync';
import { inspect } from '../workspace/status/status';

// The pipeline is synchronous, so it runs in a thread of its own and never holds up the extension host.

const sent = new Map<string, { lists: Lists; waiting: ReportDelta[] }>();

interface Look {
  isUserScope: boolean;
  /** The caller still has the lists of the last look. */
  hasLast: boolean;
}

/** The state without its lists, and the first of their parts. */
function look(root: string, how: Look): { state: ProjectState; deltas: ReportDelta[]; more: number } {
  const state = stateOf(root, how);
  const last = (how.hasLast && sent.get(root)?.lists) || listsOf(undefined);
  const waiting = deltasOf(last, listsOf(state));
  sent.set(root, { lists: listsOf(state), waiting });
  return { state: withLists(state), deltas: waiting.splice(0, 2), more: waiting.length };
}

function nextDelta(root: string): ReportDelta {
  const delta = sent.get(root)?.waiting.shift();
  if (!delta) throw new Error("Ruledeck's background thread started again. Refresh.");
  return delta;
}

function stateOf(root: string, { isUserScope }: Look): ProjectState {
  if (isUserScope) {
    return saysUserScope(root)
      ? { status: 'ready', report: inspectAfterSync(root) }
      : { status: 'absent', detected: [] };
  }
  const report = hasSource(root) ? inspectAfterSync(root) : undefined;
  // Only a newcomer's project is searched, because that goes through every folder.
  const preview = report?.items.length ? undefined : previewImport(root);
  const find = preview?.items.length ? preview : undefined;
  return report
    ? { status: 'ready', report, find }
    : { status: 'absent', detected: detectTargets(root), find };
}

/** A project with no items shows what an import would find, which no trace covers. */
function noteReport(place: NotePlace): void {
  startTrace(place.root);
  try {
    const [report, trace] = [inspect(place.root), endTrace()];
    if (trace && report.items.length > 0 && report.scope === 'project') {
      writeReportNote(place, { status: 'ready', report }, trace);
    }
  } finally {
    endTrace();
  }
}

const operations = {
  look,
  lookAfterWrite: look,
  nextDelta,
  noteReport,
  lint,
  measure,
  agentContext,
  fullText,
  doctor,
  compare,
  excerpts,
  planRemoval,
  previewImport,
  replacedFiles,
  init,
  importFiles,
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

export type Operations = typeof operations;

export interface Role {
  /** Nobody waits for its work, so it gives way to a toggle, and to the editor. */
  isBackground: boolean;
}

export interface Request {
  number: number;
  name: keyof Operations;
  args: unknown[];
}

export interface Reply {
  number: number;
  result?: unknown;
  /** Without a reason it is a bug. */
  error?: { message: string; stack?: string; reason?: Failure['reason']; problem?: Problem };
}

/** These only read, or write through `applyChanges` alone, so one answer from the disk holds until they write. */
const IN_ONE_PASS: (keyof Operations)[] = ['look', 'toggle', 'sync', 'measure', 'lint', 'agentContext'];

async function answer({ number, name, args }: Request): Promise<Reply> {
  // A toggle or a save, and the report after it, share one look at the disk.
  if (name !== 'lookAfterWrite') startPass(IN_ONE_PASS.includes(name));
  try {
    return { number, result: await (operations[name] as (...given: unknown[]) => unknown)(...args) };
  } catch (error) {
    const thrown = asFailure(error);
    const { message, stack } = thrown as Error;
    const known = thrown instanceof Failure ? { reason: thrown.reason, problem: thrown.problem } : {};
    return { number, error: { message, stack, ...known } };
  }
}

// Only on Linux does a priority hold for one thread. Elsewhere it would slow down every extension.
if ((workerData as Role).isBackground && process.platform === 'linux') {
  os.setPriority(Math.max(os.getPriority(), os.constants.priority.PRIORITY_BELOW_NORMAL));
}
keepFilesInMemory();
parentPort?.on('message', (request: Request) => {
  void answer(request).then((reply) => parentPort?.postMessage(reply));
});
