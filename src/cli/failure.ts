import { asFailure } from '../io/disk-errors';
import { Failure } from '../model/problem';
import { paintError, plain, printError } from './terminal';

/** Prints an error without a stack trace, and returns its exit code. */
export function reportFailure(thrown: unknown): number {
  const error = asFailure(thrown);
  const message = error instanceof Error ? error.message : String(error);
  const label = paintError.red('error:');
  if (error instanceof Failure) {
    printError([`${label} ${plain(message)}`]);
    return error.reason === 'unusable' ? 2 : 1;
  }
  const stack = process.env.RULEDECK_DEBUG && error instanceof Error ? error.stack : undefined;
  printError([
    `${label} ${plain(message)}`,
    stack ?? 'This may be a bug. Run again with RULEDECK_DEBUG=1 to see where.',
  ]);
  return 1;
}
