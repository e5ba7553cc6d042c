import { tryDecode, withLf } from '../formats/text';
import { FORMAT_VERSION } from '../model/config';
import { newerFormat } from '../source/config';

// The text form that the lock shares with a pack's lock and the list of imported files: a title, a version, and
// sorted lines of three fields.

export type LockLine = [path: string, part: string, value: string];

export interface LockLines {
  lines: LockLine[];
  /** The numbers of the lines that could not be read. Git's conflict markers are skipped, and do not count. */
  unreadable: number[];
}

const SKIPPED_LINE = /^(\s*$|#[^\t]*$|<{7}|={7}|>{7}|\|{7})/;

export function parseLockLines(bytes: Uint8Array): LockLines {
  const text = tryDecode(bytes)?.text;
  const parsed: LockLines = { lines: [], unreadable: text === undefined ? [1] : [] };
  for (const [index, line] of withLf(text ?? '')
    .split('\n')
    .entries()) {
    if (SKIPPED_LINE.test(line)) continue;
    const [path, part, value] = line.trimEnd().split('\t');
    if (path && part && value) {
      parsed.lines.push([path, part, value]);
      continue;
    }
    const version = /^version:? (\d+)\s*$/i.exec(line)?.[1];
    if (!version) parsed.unreadable.push(index + 1);
    else if (Number(version) > FORMAT_VERSION) throw newerFormat(version, index + 1);
  }
  return parsed;
}

/** Returns the lines as text, sorted and without repeats. */
export function formatLines(lines: LockLine[]): string {
  const texts = lines.map((line) => `${line.join('\t')}\n`).sort();
  return texts.filter((text, index) => text !== texts[index - 1]).join('');
}

/** Puts the title and version above `lines` from `formatLines`. Undefined without lines, as no file is then needed. */
export function withTitle(title: string, lines: string): Uint8Array | undefined {
  return lines === '' ? undefined : Buffer.from(`# ${title}\nversion ${FORMAT_VERSION}\n${lines}`);
}
