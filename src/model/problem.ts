export type Severity = 'error' | 'warning' | 'info';

export interface Problem {
  severity: Severity;
  code: string;
  file: string;
  line: number;
  /** The cause, then the way out. */
  message: string;
  /** The ids of the items that the problem concerns. */
  items?: string[];
  /** The id of the agent, if the problem concerns only one. */
  target?: string;
  word?: UnknownWord;
  /** Columns count from 1, and the range ends before `endColumn`. Only lint sets them. */
  column?: number;
  endColumn?: number;
  fixes?: Fix[];
}

/** The word on a problem's line that nobody knows, and the known one that was probably meant. */
export interface UnknownWord {
  text: string;
  meant?: string;
}

/** Text to put in place of a problem's range. */
export interface Fix {
  title: string;
  text: string;
}

/** Bad input found while parsing. The caller knows which file it was reading. */
export class InputError extends Error {
  constructor(
    readonly code: string,
    message: string,
    readonly line: number = 1,
    readonly word?: UnknownWord,
  ) {
    super(message);
  }

  inFile(file: string): Problem {
    const { code, line, message, word } = this;
    return { severity: 'error', code, file, line, message, ...(word && { word }) };
  }
}

/** Stops a whole operation: `unusable` for bad usage or config, `refused` when a person must act first. */
export class Failure extends Error {
  constructor(
    readonly reason: 'unusable' | 'refused',
    message: string,
    readonly problem?: Problem,
  ) {
    super(message);
  }
}

export function warning(code: string, file: string, message: string, line = 1): Problem {
  return { severity: 'warning', code, file, line, message };
}

export function describeProblem({ file, line, message }: Problem): string {
  return `${file}:${line}: ${message}`;
}

/** Runs `parse`, and turns bad input in `file` into a failure of the whole operation. */
export function orFail<T>(reason: Failure['reason'], file: string, parse: () => T): T {
  try {
    return parse();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    const problem = error.inFile(file);
    throw new Failure(reason, describeProblem(problem), problem);
  }
}

/** Runs `parse`, and gives undefined on bad input. For callers that have a fallback, or leave the report to others. */
export function unlessBadInput<T>(parse: () => T): T | undefined {
  try {
    return parse();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
