import os from 'node:os';
import { parentPort, workerData } from 'node:worker_threads';
import { isKeys } from '../formats/yaml';
import { asFailure } from '../io/disk-errors';
import { cachingRootAt, type Root } from '../io/root';
import { MIB } from '../model/limits';
import { Failure, type Problem } from '../model/problem';
import type { ProjectState } from '../model/protocol';
import { deltasOf, listsOf, withLists, type Lists, type ReportDelta } from '../model/report-delta';
import type { SyncOutcome } from '../operations/sync';
import { OPERATIONS, stateOf, type Look } from './worker-operations';

// The pipeline is synchronous, so it runs in a thread of its own and never holds up the extension host.

/** What the worker keeps of one folder between requests. */
interface Session {
  root: Root;
  /** The lists that the caller has, and the deltas that it has yet to fetch. */
  sent: Lists;
  waiting: ReportDelta[];
  /** Predicts the next report, if the last request was a sync or a toggle. */
  predictReport?: SyncOutcome['predictReport'];
}

const sessions = new Map<string, Session>();
const MAX_CACHED_BYTES = 192 * MIB;

function sessionAt(folder: string): Session {
  const session = sessions.get(folder) ?? {
    root: cachingRootAt(folder),
    sent: listsOf(undefined),
    waiting: [],
  };
  sessions.set(folder, session);
  return session;
}

function dropCachesIfFull(): void {
  const all = [...sessions.values()];
  if (all.reduce((sum, { root }) => sum + root.cache.size, 0) <= MAX_CACHED_BYTES) return;
  for (const session of all) session.root = cachingRootAt(session.root.path);
}

/** The state without its lists, and the first of their deltas. */
function look(root: Root, how: Look): { state: ProjectState; deltas: ReportDelta[]; more: number } {
  const session = sessionAt(root.path);
  const { predictReport } = session;
  session.predictReport = undefined;
  const state = stateOf(root, how, predictReport?.());
  session.waiting = deltasOf(how.hasLast ? session.sent : listsOf(undefined), listsOf(state));
  session.sent = listsOf(state);
  return { state: withLists(state), deltas: session.waiting.splice(0, 2), more: session.waiting.length };
}

function nextDelta(root: Root): ReportDelta {
  const delta = sessionAt(root.path).waiting.shift();
  if (!delta) throw new Error("Ruledeck's background thread started again. Refresh.");
  return delta;
}

const operations = { ...OPERATIONS, look, lookAfterWrite: look, nextDelta };

/** The operations as the caller sees them: with the path of a folder in place of its root. */
export type Operations = {
  [Name in keyof typeof operations]: (typeof operations)[Name] extends (
    root: Root,
    ...args: infer Args
  ) => infer Result
    ? (folder: string, ...args: Args) => Result
    : never;
};

export interface Role {
  /** Nobody waits for this worker, so it gives way to a toggle, and to the editor. */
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
  /** An error without a `reason` is a bug. */
  error?: { message: string; stack?: string; reason?: Failure['reason']; problem?: Problem };
}

/**
 * These operations only read, or write through `applyChanges` alone, so one answer from the disk holds until they
 * write.
 */
const IN_ONE_PASS: (keyof Operations)[] = [
  'look',
  'toggle',
  'sync',
  'measure',
  'measureSurvey',
  'lint',
  'agentContext',
];

async function run({ name, args: [folder, ...args] }: Request): Promise<unknown> {
  const session = sessionAt(folder as string);
  // A toggle or a save, and the report after it, share one pass of the FileCache.
  if (name !== 'lookAfterWrite') {
    dropCachesIfFull();
    session.predictReport = undefined;
    if (IN_ONE_PASS.includes(name)) session.root.cache.startPass();
    else session.root.cache.endPass();
  }
  const result = await (operations[name] as (...given: unknown[]) => unknown)(session.root, ...args);
  if (!isKeys(result) || !('predictReport' in result)) return result;
  // A function cannot cross to the other thread.
  const { predictReport, ...outcome } = result as Partial<SyncOutcome>;
  if (IN_ONE_PASS.includes(name)) session.predictReport = predictReport;
  return outcome;
}

async function answer(request: Request): Promise<Reply> {
  const { number } = request;
  try {
    return { number, result: await run(request) };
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
parentPort?.on('message', (request: Request) => {
  void answer(request).then((reply) => parentPort?.postMessage(reply));
});
