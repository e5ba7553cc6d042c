import { Worker } from 'node:worker_threads';
import { Failure } from '../model/problem';
import type { ProjectState } from '../model/protocol';
import { applyDeltas, listsOf, withLists } from '../model/report-delta';
import type { Operations, Reply, Request, Role } from './worker';

/** Calls the workspace operations in their worker thread, which starts on first use and again after a crash. */
export class WorkerClient {
  private worker: Worker | undefined;
  private readonly waiting = new Map<number, (reply: Reply) => void>();
  private requests = 0;

  constructor(
    readonly workerFile: string,
    private readonly role: Role = { isBackground: false },
  ) {}

  async call<Name extends keyof Operations>(
    name: Name,
    ...args: Parameters<Operations[Name]>
  ): Promise<Awaited<ReturnType<Operations[Name]>>> {
    const request: Request = { number: ++this.requests, name, args };
    const { result, error } = await new Promise<Reply>((resolve) => {
      this.waiting.set(request.number, resolve);
      (this.worker ??= this.start()).postMessage(request);
    });
    if (!error) return result as Awaited<ReturnType<Operations[Name]>>;
    throw error.reason
      ? new Failure(error.reason, error.message, error.problem)
      : Object.assign(new Error(), error);
  }

  /** `last` is the previous state of this root. Rows that have not changed stay the very objects of `last`. */
  async stateOf(
    root: string,
    last?: ProjectState,
    { isUserScope = false, isAfterWrite = false } = {},
  ): Promise<ProjectState> {
    const { state, deltas, more } = await this.call(isAfterWrite ? 'lookAfterWrite' : 'look', root, {
      isUserScope,
      hasLast: last?.status === 'ready',
    });
    for (let left = more; left > 0; left--) deltas.push(await this.call('nextDelta', root));
    return withLists(state, applyDeltas(listsOf(last), deltas));
  }

  private start(): Worker {
    let message = "Ruledeck's background thread stopped. Try again.";
    return new Worker(this.workerFile, { workerData: this.role })
      .on('message', (reply: Reply) => this.settle(reply))
      .on('error', (error) => (message = error.message))
      .on('exit', () => {
        this.worker = undefined;
        for (const number of this.waiting.keys()) this.settle({ number, error: { message } });
      });
  }

  private settle(reply: Reply): void {
    this.waiting.get(reply.number)?.(reply);
    this.waiting.delete(reply.number);
  }

  dispose(): void {
    void this.worker?.terminate();
  }
}
