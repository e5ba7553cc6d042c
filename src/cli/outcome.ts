import { count } from '../model/phrases';
import type { Problem } from '../model/problem';
import type { Outcome } from '../model/report';
import { ALL_IS_WELL } from './cached-answer';
import { adviceLines, fileLines, writtenLines } from './format';
import { problemLines } from './problem-lines';
import { print, printError } from './terminal';

const hasError = (problems: Problem[]): boolean => problems.some(({ severity }) => severity === 'error');
export const withoutInfo = (problems: Problem[]): Problem[] =>
  problems.filter(({ severity }) => severity !== 'info');

/** Prints what a sync did, and returns its exit code. */
export function printOutcome(
  { written, left, problems }: Outcome,
  command: 'sync' | 'clean',
  dryRun = false,
): number {
  print([...writtenLines(written, dryRun), ...fileLines(left)]);
  printError(problemLines(written.length > 0 ? problems : withoutInfo(problems)));
  const failed = left.length > 0 || hasError(problems);
  const changed = `${count(written.length, 'file')} ${dryRun ? 'would change' : 'changed'}`;
  if (left.length > 0) print([`${changed}, ${left.length} left alone.`, ...adviceLines(left, command)]);
  else if (written.length > 0 || failed) print([`${changed}.`]);
  else print([command === 'sync' ? ALL_IS_WELL.sync : 'There is nothing to remove.']);
  return failed ? 1 : 0;
}
