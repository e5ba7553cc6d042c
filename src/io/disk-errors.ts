import { Failure } from '../model/problem';

// Failed disk calls, in words that name the cause and the way out.

export const CAUSES = {
  EACCES: 'Permission denied. Check who owns it and its folder.',
  EPERM: 'Permission denied. Check who owns it, and close programs that have it open.',
  EBUSY: 'Another program has it open. Close that program.',
  EROFS: 'The disk is read-only. Work on a copy that can be written.',
  ENOSPC: 'The disk is full. Free some space.',
  EDQUOT: 'The disk quota is used up. Free some space.',
  EIO: 'The disk reported an error. Try again, and have the disk checked.',
  ELOOP: 'Its links form a loop. Remove one of them.',
  ENOENT: 'It does not exist, or is a link to nothing. Restore it, or remove the link.',
  ENAMETOOLONG: 'The name is too long for this disk. Shorten it.',
};

/** The cause of a failed disk call and the way out. Any other error is a bug, and is rethrown. */
export function explain(error: unknown): string {
  const { code, syscall, message } = error as NodeJS.ErrnoException;
  if (!code || !syscall) throw error;
  return (CAUSES as Partial<Record<string, string>>)[code] ?? `${message}.`;
}

/** Stops the operation on a failing disk, which must not pass for an empty one, or for one unreadable file. */
export function throwIfDiskFails(error: unknown): void {
  if (['EIO', 'EMFILE', 'ENFILE', 'ENOMEM', 'ESTALE'].includes((error as NodeJS.ErrnoException).code ?? '')) {
    throw error;
  }
}

/**
 * Turns the raw error of a disk call into a Failure that names the file, cause and way out. Other errors stay as they
 * are.
 */
export function asFailure(error: unknown): unknown {
  const { syscall, path } = error as NodeJS.ErrnoException;
  return syscall ? new Failure('refused', `${path ?? syscall}: ${explain(error)}`) : error;
}

/** Without its own records Ruledeck cannot write safely, so a failure here stops the operation. */
export function orRefuse<T>(path: string, work: () => T): T {
  try {
    return work();
  } catch (error) {
    throw new Failure('refused', `${path}: ${explain(error)}`);
  }
}
