import type { Problem } from '../model/problem';
import { paintError, plain } from './terminal';

const SEVERITY_COLOURS = { error: 'red', warning: 'yellow', info: 'cyan' } as const;

export function problemLines(problems: Problem[]): string[] {
  return problems.map(({ severity, file, line, column, message }) =>
    [
      paintError[SEVERITY_COLOURS[severity]](`${severity}:`),
      plain(`${file}:${line}${column ? `:${column}` : ''}: ${message}`),
    ].join(' '),
  );
}
