import { parseAnyMarkdown } from '../formats/front-matter';
import { canonical } from '../formats/hash';
import { mapImports, mapLinks } from '../formats/markdown';
import type { Kind } from '../model/item';
import { memoizeByText, type Memo } from '../model/memoize';
import { secretsIn } from '../source/secrets';
import type { Target } from '../targets/types';
import { instructionsOf } from './context';
import type { AgentDisk, Looking } from './loaded-files';
import { offersOf } from './offered';
import { limitsOf } from './size-limits';
import { storedEntries, type StoredEntry } from './stored-entries';

// The one check of "do no harm": what an agent gets from one disk, against what it gets from another.

/** Where an agent is started, and the file that it has read. */
export type Moment = Pick<Looking, 'cwd' | 'file'>;

/** One thing that an agent gets: a file's text, a skill, a command, a subagent or a settings entry. */
export interface Gotten {
  kind: Kind;
  path: string;
  realPath: string;
  /** The name that it is called by. */
  name?: string;
  /** `start` is the earliest and `offered` the latest. */
  when: 'start' | 'for-file' | 'asked' | 'offered';
  lines: string[];
  /** The lines that lie past the agent's size limit. */
  cut?: string[];
  /** A second one does no harm, as with a server of the same name. */
  mayRepeat?: boolean;
}

export interface Harm extends Pick<Gotten, 'kind' | 'path' | 'realPath' | 'name'> {
  /** `cuts` is text that is new to the agent, and that would not fit. `hastens` is a scoped rule that comes at start. */
  effect: 'loses' | 'doubles' | 'cuts' | 'hastens';
  /** The first line that is concerned. */
  line: string;
}

const MOMENTS: Gotten['when'][] = ['start', 'for-file', 'asked'];
const OUR_OWN_WORDS = /^.*<!-- ruledeck:line .*$|<!-- ruledeck:section placeholder -->\n+.*/gm;

/** An import, also where it has become a plain mention of the source. */
const IMPORT = /(?<!\S)(@|`\.ruledeck\/)\S+/g;
/** Where links are not allowed, git checks one out as a file that holds only its target. */
const LINK_AS_TEXT = /^[\w-]*[./][\w./-]+$/;

/** A path that is spelled anew for another folder, or a heading of another level, is still the same line. */
const linesIn = memoizeByText((text) => {
  if (LINK_AS_TEXT.test(text)) return [];
  const plain = mapImports(text.replace(OUR_OWN_WORDS, '').replace(IMPORT, ''), () => '');
  return mapLinks(plain, () => '')
    .replace(/<!--.*?-->/gs, '')
    .split('\n')
    .map((line) => line.normalize('NFC').trim().replace(/^#+ /, ''))
    .filter((line) => /[\p{L}\p{N}]/u.test(line));
});

export function gottenBy(target: Target, disk: AgentDisk, moment: Moment, memo: Memo): Gotten[] {
  const looking = { target, disk, memo, ...moment };
  const texts = instructionsOf({ ...looking, limits: limitsOf(target, disk), itemAt: () => undefined }).map(
    ({ path, realPath = path, text, lost, when, isForFile, hasHeader }): Gotten => ({
      kind: 'rule',
      path,
      realPath,
      when: when === 'start' ? when : isForFile ? 'for-file' : 'asked',
      lines: linesIn(memo, hasHeader ? parseAnyMarkdown(text).body : text),
      // The first line of what is lost may be the second half of a line.
      cut: lost ? linesIn(memo, lost).slice(1) : undefined,
    }),
  );
  if (moment.file !== undefined) return texts;
  const offers = offersOf(looking).map(({ kind, name, path, realPath, body }): Gotten => {
    const mayRepeat = kind === 'skill' && target.sameSkill === 'unknown';
    return {
      kind,
      path,
      realPath,
      name,
      when: 'offered',
      lines: ['', ...linesIn(memo, body)].map((line) => `${name}:${line}`),
      mayRepeat,
    };
  });
  return [...texts, ...offers, ...(moment.cwd === undefined ? entriesOf(target, disk) : [])];
}

function entriesOf(target: Target, disk: AgentDisk): Gotten[] {
  return storedEntries(target, disk)
    .filter(isInForce)
    .map(({ kind, path, entry }): Gotten => {
      const data = 'fields' in entry ? [entry.fields, entry.own] : entry.setting.value;
      const name = `${kind} ${entry.name}`;
      // Import puts a variable in the place of a server's secret on purpose, so that server is known by its name alone.
      const details =
        secretsIn(data, entry.name).length > 0 ? [] : [canonical([kind === 'hook' ? kind : name, data])];
      const lines = kind === 'mcp' ? [name, ...details] : details;
      return { kind, path, realPath: path, name, when: 'offered', lines, mayRepeat: kind !== 'hook' };
    });
}

/** A server that is switched off gives the agent nothing, and an exception in an ignore list guards nothing. */
function isInForce({ kind, entry }: StoredEntry): boolean {
  return kind === 'ignore'
    ? !entry.name.startsWith('!')
    : !('fields' in entry && entry.fields.enabled === false);
}

/** Empty if the agent still gets every line, at the same moment and under the same name, and no text more often. */
export function harmBetween(before: Gotten[], after: Gotten[]): Harm[] {
  const had = countLines(before);
  const has = countLines(after);
  const by = MOMENTS.map((_when, index) =>
    countLines(after.filter(({ when }) => MOMENTS.slice(0, index + 1).includes(when))),
  );
  const offered = countLines(after.filter(({ when }) => when === 'offered'));
  const harms = before.flatMap(({ kind, path, realPath, name, when, lines, mayRepeat }): Harm[] => {
    const keyOf = (line: string): string => keyFor(when, line);
    const lost = lines.find((line) => !(by[MOMENTS.indexOf(when)] ?? offered).has(keyOf(line)));
    if (lost !== undefined) return [{ effect: 'loses', kind, path, realPath, name, line: lost }];
    // Two rules may share a heading or a stock sentence, so only most of a text counts as that text again.
    const repeated = lines.filter((line) => (has.get(keyOf(line)) ?? 0) > (had.get(keyOf(line)) ?? 0));
    const isDoubled =
      !mayRepeat && repeated.length > 0 && repeated.join('').length * 2 > lines.join('').length;
    const isOtherOffer = when === 'offered' && !repeated.includes(lines[0] ?? '');
    return isDoubled && !isOtherOffer
      ? [{ effect: 'doubles', kind, path, realPath, name, line: repeated[0] ?? '' }]
      : [];
  });
  const wasCut = new Set(before.flatMap(({ cut = [] }) => cut));
  const cuts = after.flatMap(({ kind, path, realPath, cut = [] }): Harm[] => {
    const line = cut.find((each) => !wasCut.has(each) && !had.has(each));
    return line === undefined ? [] : [{ effect: 'cuts', kind, path, realPath, line }];
  });
  return [...harms, ...cuts, ...hastened(before, after)];
}

/** The rules that waited for an occasion, and of which most is now sent at start. */
function hastened(before: Gotten[], after: Gotten[]): Harm[] {
  const [had, has] = [before, after].map((all) => countLines(all.filter(({ when }) => when === 'start')));
  return before
    .filter(({ when }) => when === 'for-file' || when === 'asked')
    .flatMap(({ kind, path, realPath, lines }): Harm[] => {
      const early = lines.filter((line) => has?.has(line) && !had?.has(line));
      const isMost = early.join('').length * 2 > lines.join('').length;
      return isMost ? [{ effect: 'hastens', kind, path, realPath, line: early[0] ?? '' }] : [];
    });
}

/** A line of a skill is not that line in a rule. */
const keyFor = (when: Gotten['when'], line: string): string => (when === 'offered' ? `\t${line}` : line);

function countLines(all: Gotten[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const { when, lines } of all) {
    for (const line of lines) counts.set(keyFor(when, line), (counts.get(keyFor(when, line)) ?? 0) + 1);
  }
  return counts;
}
