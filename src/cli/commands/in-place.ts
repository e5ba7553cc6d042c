import { statOf } from '../../io/disk';
import type { Root } from '../../io/root';
import { describeTokens } from '../../model/context';
import type { Reach } from '../../model/in-place';
import { count, listOf } from '../../model/phrases';
import { describeWritten, type ChangePreview, type Scan, type SharePreview } from '../../model/preview';
import { Failure } from '../../model/problem';
import { manage, unmanage } from '../../operations/in-place/manage';
import { scan } from '../../operations/in-place/scan';
import { previewShare, share } from '../../operations/in-place/share';
import { findOwnRoot, ownRoot } from '../../workspace/read/root';
import { adviceLines, asJson, fileLines, group, publicProblem, writtenLines } from '../format';
import { printOutcome } from '../outcome';
import { readingsOf } from '../paths';
import { problemLines } from '../problem-lines';
import { paint, plain, print, printError, progressLine } from '../terminal';

// The commands for items in place.

const REACH_WORDS: Record<Reach, string> = { once: 'once', twice: 'twice', pointer: 'pointer', none: '-' };
const REACH_COLOURS = { once: 'green', twice: 'red', pointer: 'cyan', none: 'dim' } as const;
const WIDEST_ID = 44;

function scanLines({ items, targets }: Scan): string[] {
  const agents = Object.keys(items[0]?.agents ?? {});
  const idWidth = items.reduce((widest, { id }) => Math.min(WIDEST_ID, Math.max(widest, id.length)), 0);
  const cell = (word: string, agent: string): string => word.padEnd(Math.max(agent.length, 'pointer'.length));
  const rows = items.map(({ id, paths, agents: reach, owner, isOff }) => {
    const cells = agents.map((agent) => {
      const got = reach[agent] ?? 'none';
      return paint[REACH_COLOURS[got]](cell(REACH_WORDS[got], agent));
    });
    const where = [listOf(paths, 3), ...(owner ? [`written by ${owner}`] : []), ...(isOff ? ['off'] : [])];
    return [plain(id).padEnd(idWidth), ...cells, paint.dim(plain(where.join('; ')))].join('  ');
  });
  const header = [''.padEnd(idWidth), ...agents.map((agent) => cell(agent, agent))].join('  ').trimEnd();
  return [
    paint.bold(header),
    ...rows,
    '',
    `${count(items.length, 'item')}. Agents in use: ${listOf(targets, Infinity) || 'none'}.`,
  ];
}

export function runScan(folder: Root, { json }: { json?: boolean }): number {
  const found = scan(ownRoot(folder));
  if (json) print([asJson({ items: found.items, problems: found.problems.map(publicProblem) })]);
  else {
    print(
      found.items.length > 0
        ? scanLines(found)
        : ['No agent has rules, skills or servers here. Start with "ruledeck init".'],
    );
    printError(problemLines(found.problems));
  }
  return 0;
}

/** A path need not exist, since an item that is off is not at its path, and an id does as well. */
function pathsFrom(given: string[], folder: Root, root: Root): string[] {
  return given.map((each) => {
    const readings = readingsOf(each, folder, root);
    return readings.find((path) => statOf(root, path)) ?? readings.at(-1) ?? each;
  });
}

export async function runManage(folder: Root, given: string[]): Promise<number> {
  const root = ownRoot(folder);
  const { ids, targets, problems } = await manage(root, pathsFrom(given, folder, root));
  printError(problemLines(problems));
  print(
    ids.length > 0
      ? [
          `Ruledeck now manages ${count(ids.length, 'item')} in place, and changed nothing outside .ruledeck/.`,
          `Agents: ${listOf(targets, Infinity)}`,
          'Next: "ruledeck scan" shows who gets what, and "ruledeck share --all --dry-run" how to close the gaps.',
        ]
      : ['There is nothing new to manage.'],
  );
  return 0;
}

export async function runUnmanage(folder: Root, given: string[]): Promise<number> {
  const root = findOwnRoot(folder);
  const outcome = await unmanage(root, pathsFrom(given, folder, root), { onProgress: progressLine() });
  print([
    outcome.ids.length > 0
      ? plain(`Ruledeck has let go of ${listOf(outcome.ids, 5)}.`)
      : 'No item is managed in place.',
  ]);
  return printOutcome(outcome, 'sync');
}

/** The few lines that say what a change would do. */
export function previewLines({ written, sizes }: ChangePreview): string[] {
  const spans = sizes.map(({ name, before, after }) =>
    before === after
      ? `${name} ${describeTokens(before)}`
      : `${name} ${describeTokens(before)} → ${describeTokens(after)}`,
  );
  return [
    `${describeWritten(written)}.`,
    ...(spans.length > 0 ? [plain(`Tokens at start: ${spans.join(', ')}.`)] : []),
  ];
}

/** Items with the same agents, or the same reason, share a line. */
function shareLines({ shared, passedOver }: SharePreview, dryRun = false): string[] {
  const folded = (rows: { id: string; about: string }[]): string[] =>
    [...new Set(rows.map(({ about }) => about))].map((about) => {
      const ids = rows.filter((row) => row.about === about).map(({ id }) => id);
      return `  ${plain(listOf(ids, Infinity))}\n    ${paint.dim(plain(about))}`;
    });
  return [
    ...group(
      dryRun ? 'Would share' : 'Shared',
      folded(shared.map(({ id, with: agents }) => ({ id, about: `with ${listOf(agents, Infinity)}` }))),
    ),
    ...group(
      'Passed over',
      folded(
        passedOver.map(({ id, agents, reason }) => ({
          id,
          about: `not for ${listOf(agents, Infinity)}: ${reason}`,
        })),
      ),
    ),
  ].slice(1);
}

interface ShareOptions {
  all?: boolean;
  with?: string;
  dryRun?: boolean;
  link?: boolean;
  copy?: boolean;
}

export async function runShare(folder: Root, ids: string[], options: ShareOptions): Promise<number> {
  if (ids.length > 0 === Boolean(options.all)) {
    throw new Failure('unusable', 'Name the items to share, or give --all. "ruledeck scan" lists the ids.');
  }
  const agents = options.with
    ?.split(',')
    .map((id) => id.trim())
    .filter(Boolean);
  if (agents?.length === 0) {
    throw new Failure('unusable', '--with needs agents, such as --with codex,gemini.');
  }
  const root = ownRoot(folder);
  const mode = options.link ? 'link' : options.copy ? 'copy' : undefined;
  const choices = { ids: options.all ? undefined : ids, with: agents, mode } as const;
  const result = options.dryRun
    ? { ...previewShare(root, choices), left: [] }
    : await share(root, choices, { onProgress: progressLine() });
  const { shared, passedOver, written, left, problems } = result;
  const isRefused = !options.all && shared.length === 0 && passedOver.length > 0;

  print(shareLines(result, options.dryRun));
  if (written.length + left.length === 0) {
    printError(problemLines(problems));
    print([passedOver.length > 0 ? '\nNothing was shared.' : 'There is nothing to share.']);
    return isRefused ? 1 : 0;
  }
  print([
    '',
    ...writtenLines(written, options.dryRun),
    ...fileLines(left),
    '',
    ...previewLines(result),
    ...adviceLines(left),
  ]);
  printError(problemLines(problems));
  print([options.dryRun ? 'Nothing was written.' : '"ruledeck undo" takes it back.']);
  return isRefused || left.length > 0 || problems.some(({ severity }) => severity === 'error') ? 1 : 0;
}
