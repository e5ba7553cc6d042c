import { patchLines } from '../formats/diff';
import { count, listOf } from '../model/phrases';
import type { Problem } from '../model/problem';
import type { Comparison, FileReport, ItemReport, Report, Written } from '../model/report';
import { isDrift, needsChoice, type ItemState } from '../model/state';
import { paint, plain } from './terminal';

type Colour = 'green' | 'yellow' | 'red' | 'cyan' | 'dim';

const STATE_COLOURS: Record<ItemState, Colour> = {
  synced: 'green',
  stale: 'yellow',
  missing: 'yellow',
  orphan: 'yellow',
  edited: 'red',
  conflict: 'red',
  broken: 'red',
  unmanaged: 'dim',
};
const ACTION_COLOURS: Record<Written['action'], Colour> = {
  created: 'green',
  updated: 'cyan',
  removed: 'yellow',
};

/** A real run lists this many files. A dry run lists all, since the list is its whole point. */
const MAX_FILES_LISTED = 40;

function stateWord(state: ItemState, word: string = state): string {
  return paint[STATE_COLOURS[state]](word.padEnd(9));
}

/** A title above its lines, or nothing when there are no lines. */
export function group(title: string, lines: string[]): string[] {
  return lines.length > 0 ? ['', paint.bold(plain(title)), ...lines] : [];
}

export function writtenLines(written: Written[], dryRun = false): string[] {
  const shown = dryRun ? written : written.slice(0, MAX_FILES_LISTED);
  const lines = shown.map(({ path, action }) => {
    const word = dryRun ? `would ${action.slice(0, -1)}` : action;
    return `  ${paint[ACTION_COLOURS[action]](word.padEnd(9))} ${plain(path)}`;
  });
  return written.length > shown.length ? [...lines, `  and ${written.length - shown.length} more`] : lines;
}

export function fileLines(files: FileReport[]): string[] {
  return files.map(
    ({ state, path, reason }) =>
      `  ${stateWord(state)} ${plain(path)}${reason ? paint.dim(`  ${plain(reason)}`) : ''}`,
  );
}

/** What to do about drifted files. `command` is the one that `--force` would go with. */
export function adviceLines(files: FileReport[], command = 'sync'): string[] {
  const choices = files.filter(({ state, blocked }) => needsChoice(state) && !blocked);
  const advice: string[] = [];
  if (files.some(({ state }) => isDrift(state) && !needsChoice(state))) {
    advice.push('Run "ruledeck sync" to bring the files up to date.');
  }
  if (choices.length > 0) {
    advice.push(
      `"ruledeck diff" shows what differs. "ruledeck adopt" keeps the edits, and "ruledeck ${command} --force"`,
      'replaces them. "ruledeck undo" takes back either.',
    );
  }
  return advice;
}

function itemLine(
  { id, state, enabled, teamEnabled, heldBack, byProfile, activation, summary, globs, inPlace }: ItemReport,
  tokens: number,
  idWidth: number,
): string {
  const isQuietlyOff = !enabled && state === 'synced';
  const details = [
    ...(activation
      ? [globs.length > 0 ? globs.join(', ') : activation, `~${count(tokens, 'token')}`]
      : [summary?.slice(0, 60) ?? '']),
    ...(inPlace ? [`in ${inPlace.paths[0] ?? ''}${inPlace.owner ? `, by ${inPlace.owner}` : ''}`] : []),
    ...(enabled !== teamEnabled ? [`${enabled ? 'on' : 'off'} just for you`] : []),
    ...(!enabled && !teamEnabled && !isQuietlyOff ? ['off'] : []),
    ...(heldBack ? [heldBack.why] : byProfile ? [`by the profile ${byProfile}`] : []),
  ];
  const word = isQuietlyOff ? stateWord('unmanaged', 'off') : stateWord(state);
  return `  ${word} ${plain(id).padEnd(idWidth)}  ${paint.dim(plain(details.join('  ')))}`.trimEnd();
}

export function statusLines({ targets, items, files }: Report, tokens: Record<string, number>): string[] {
  const idWidth = items.reduce((widest, { id }) => Math.min(48, Math.max(widest, id.length)), 0);
  const drift = files.filter(({ state }) => isDrift(state));
  const unmanaged = files.filter(({ state }) => state === 'unmanaged');
  const synced = files.length - drift.length - unmanaged.length;
  return [
    `Agents: ${listOf(targets, Infinity) || 'none'}`,
    ...group(
      'Items',
      items.map((item) => itemLine(item, tokens[item.id] ?? 0, idWidth)),
    ),
    ...group('Files', fileLines([...drift, ...unmanaged])),
    '',
    items.length === 0 && drift.length === 0
      ? 'No rules or skills yet. Start with "ruledeck add rule <name>".'
      : `${count(synced, 'file')} in sync${drift.length > 0 ? `, ${drift.length} not` : ''}.`,
    ...adviceLines(drift),
  ];
}

export const asJson = (value: unknown): string => JSON.stringify(value, null, 2);

export function publicProblem({ severity, code, file, line, column, endColumn, message }: Problem): object {
  return { severity, code, file, line, column, endColumn, message };
}

/** The public JSON. Fields may be added, and none is ever taken away. */
export function statusJson({ items, files, problems }: Report): string {
  const json = {
    items: items.map(({ id, kind, enabled, state }) => ({ id, kind, enabled, state })),
    files: files.map(({ path, state, targets, items: ids, reason }) => ({
      path,
      state,
      targets,
      items: ids,
      reason,
    })),
    problems: problems.map(publicProblem),
  };
  return asJson(json);
}

export function diffLines(comparison: Comparison): string[] {
  const colours: Partial<Record<string, (line: string) => string>> = {
    '+': paint.green,
    '-': paint.red,
    '@': paint.cyan,
  };
  return patchLines(comparison)
    .map(plain)
    .map((line, index) => (index < 2 ? paint.bold(line) : (colours[line.charAt(0)]?.(line) ?? line)));
}
