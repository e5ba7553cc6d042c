import { isatty } from 'node:tty';
import colors from 'picocolors';

function wantsColour(descriptor: number): boolean {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  if (NO_COLOR) return false;
  return FORCE_COLOR ? FORCE_COLOR !== '0' : isatty(descriptor) && TERM !== 'dumb';
}

// Left to itself, picocolors would turn colour on in CI, where output usually goes to a file.
export const paint = colors.createColors(wantsColour(1));
export const paintError = colors.createColors(wantsColour(2));

/** Rule text and file names must not be able to steer the terminal. */
export function plain(text: string): string {
  return text.replace(
    /[^\P{Cc}\n\t]/gu,
    (control) => `\\x${control.charCodeAt(0).toString(16).padStart(2, '0')}`,
  );
}

const PROGRESS_AFTER_MS = 400;
const PROGRESS_EVERY_MS = 80;
let progressShownAt: number | undefined;

/** A line that appears only on a terminal, and only once the work has taken a while. */
export function progressLine(): ((done: number, total: number) => void) | undefined {
  if (!process.stderr.isTTY || process.env.TERM === 'dumb') return undefined;
  const started = Date.now();
  return (done, total) => {
    const now = Date.now();
    if (now - started < PROGRESS_AFTER_MS || now - (progressShownAt ?? 0) < PROGRESS_EVERY_MS) return;
    progressShownAt = now;
    process.stderr.write(`\r\x1b[KWriting ${done} of ${total} files`);
  };
}

function printTo(stream: NodeJS.WriteStream, lines: string[]): void {
  if (progressShownAt !== undefined) process.stderr.write('\r\x1b[K');
  progressShownAt = undefined;
  if (lines.length > 0) stream.write(`${lines.join('\n')}\n`);
}

let adviceStart = '"ruledeck ';

/** Adds `--user` to the commands that we advise. Without it, they would act on whatever project the person is in. */
export function adviseForUserScope(): void {
  adviceStart = '"ruledeck --user ';
}

const advising = (line: string): string => line.replace(/"ruledeck (?!--user)/g, adviceStart);

/** Prints without adding `--user` to advised commands, for people's own text. */
export function printAsIs(lines: string[]): void {
  printTo(process.stdout, lines);
}

export function print(lines: string[]): void {
  printAsIs(lines.map(advising));
}

export function printError(lines: string[]): void {
  printTo(process.stderr, lines.map(advising));
}
