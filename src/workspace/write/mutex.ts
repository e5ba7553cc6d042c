import { randomUUID } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import { setTimeout as sleep } from 'node:timers/promises';
import { listFolder, statOf } from '../../io/disk';
import { orRefuse } from '../../io/disk-errors';
import { privateFolder } from '../../io/local-folder';
import { absolute, type Root } from '../../io/root';
import { LOCK_FILE, PRIVATE_FOLDER } from '../../model/paths';
import { Failure } from '../../model/problem';
import { sweep } from './recovery';

// One writer at a time, across editor windows and the CLI. Each writer puts down a ticket and goes ahead
// only if it sees no other. Lock libraries tell a dead owner by a heartbeat, which our synchronous writing
// would stop; a ticket names its process instead.

const PATIENCE_MS = 30_000;
const ABANDONED_AFTER_MS = 10 * 60_000;

/** Someone is writing, or died while at it. */
export function isMutexHeld(root: Root): boolean {
  return listFolder(root, `${PRIVATE_FOLDER}/turn`).length > 0;
}

export async function withMutex<T>(root: Root, work: () => T): Promise<T> {
  const folder = privateFolder(root, 'turn');
  const host = os.hostname().replace(/\W/g, '_');
  const ticket = `${folder}/${process.pid}.${host}.${randomUUID()}`;
  const deadline = Date.now() + PATIENCE_MS;
  for (;;) {
    orRefuse(ticket, () => fs.writeFileSync(absolute(root, ticket), '', { flag: 'wx' }));
    let rival: string | undefined;
    try {
      const others = listFolder(root, folder)
        .map(({ name }) => `${folder}/${name}`)
        .filter((path) => path !== ticket);
      rival = others.find((other) => !isAbandoned(root, other, host));
      if (!rival) {
        // Abandoned tickets are removed last, so that a crash during the sweep leads to another sweep.
        sweep(root, others.length > 0);
        for (const other of others) fs.rmSync(absolute(root, other), { force: true });
        // The lock must be read afresh under the mutex, to tell whether someone has written since our last read.
        root.cache.invalidate(others.length > 0 ? undefined : LOCK_FILE);
        return work();
      }
    } catch (error) {
      // Leaves a ticket that names no process, so that the next writer tidies up as after a crash.
      if (!(error instanceof Failure)) fs.writeFileSync(absolute(root, `${folder}/failed`), '');
      throw error;
    } finally {
      fs.rmSync(absolute(root, ticket), { force: true });
    }
    if (Date.now() > deadline) {
      throw new Failure(
        'refused',
        `Another Ruledeck is writing here. Wait for it, or if there is none, delete ${rival}.`,
      );
    }
    await sleep(20 + Math.random() * 80);
    root.cache.invalidate();
  }
}

function isAbandoned(root: Root, ticket: string, host: string): boolean {
  const [pid, itsHost] = ticket.slice(ticket.lastIndexOf('/') + 1).split('.');
  const age = Date.now() - (statOf(root, ticket)?.mtimeMs ?? 0);
  return pid === 'failed' || age > ABANDONED_AFTER_MS || (itsHost === host && !isRunning(Number(pid)));
}

function isRunning(pid: number): boolean {
  try {
    return process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}
