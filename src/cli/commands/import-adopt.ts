import { statOf } from '../../io/disk';
import { cachingRootAt, type Root } from '../../io/root';
import { count, listOf } from '../../model/phrases';
import { Failure } from '../../model/problem';
import { describeFind, type ImportPreview, type ImportedItem, type OutputRef } from '../../model/report';
import { needsChoice } from '../../model/state';
import { adopt } from '../../operations/adopt/adopt';
import { importFiles, previewImport } from '../../operations/import/import';
import { replacedFiles, restore } from '../../operations/restore';
import { mergeCopies, splitRule } from '../../operations/split-merge';
import { skillFolderAt } from '../../targets/lookup';
import { findRoot, nearestOwnRoot } from '../../workspace/read/root';
import { inspect } from '../../workspace/status/status';
import { group, writtenLines } from '../format';
import { printOutcome } from '../outcome';
import { existingPath, noOutputAt, readingsOf } from '../paths';
import { problemLines } from '../problem-lines';
import { paint, plain, print, printError, progressLine } from '../terminal';
import { previewLines } from './in-place';

// The commands that bring text into the source.

/** The path that a command is limited to, or undefined for the whole workspace. */
function pathInRoot(given: string | undefined, folder: Root, root: Root): string | undefined {
  return (given !== undefined && existingPath(given, folder, root)) || undefined;
}

function importedLine({ id, from, targets, copies, isKnown }: ImportedItem): string {
  const details = [
    `${isKnown ? 'already there; also in' : 'from'} ${listOf(from, 3)}`,
    ...(targets ? [`for ${listOf(targets) || 'no agent'}`] : []),
    ...(copies.length > 0 ? [`drifted from ${listOf(copies, 3)}`] : []),
  ];
  return `  ${plain(id)}  ${paint.dim(plain(details.join('; ')))}`;
}

/** Items that stay for one reason share a line. */
function stayingLines({ staying }: ImportPreview): string[] {
  const lines = [...new Set(staying.map(({ reason }) => reason))].map((reason) => {
    const ids = staying.filter((item) => item.reason === reason).map(({ id }) => id);
    return `  ${plain(listOf(ids, 6))}  ${paint.dim(plain(reason))}`;
  });
  return group('Left in place', lines);
}

const MOST_NAMING_FILES = 10;

function namedLines({ namedIn }: ImportPreview): string[] {
  const lines = namedIn.map(({ path, names }) => `  ${plain(path)}  ${paint.dim(plain(listOf(names, 3)))}`);
  const more = lines.length > MOST_NAMING_FILES ? [`  and ${lines.length - MOST_NAMING_FILES} more`] : [];
  return group('Files that name a path which the next sync removes', [
    ...lines.slice(0, MOST_NAMING_FILES),
    ...more,
  ]);
}

export async function runImport(
  folder: Root,
  given: string | undefined,
  options: { from?: string; targets?: string; split?: boolean; dryRun?: boolean },
): Promise<number> {
  const found = nearestOwnRoot(folder) ?? folder;
  // Import plans several times over the same files.
  const root = { ...found, ...cachingRootAt(found.path) };
  const choices = {
    from: options.from?.toLowerCase(),
    targets: options.targets?.split(','),
    split: options.split,
    path: pathInRoot(given, folder, root),
  };
  const preview = options.dryRun
    ? previewImport(root, choices)
    : await importFiles(root, choices, { onProgress: progressLine() });
  const { items, originals, targets, peers, problems } = preview;
  if (items.length === 0) {
    printError(problemLines(problems));
    print([
      `There is nothing new to import${preview.staying.length > 0 ? ' without harm' : ''}.`,
      ...stayingLines(preview),
    ]);
    return 0;
  }

  print([
    paint.bold(`${options.dryRun ? 'Would import' : 'Imported'} ${describeFind(preview)}`),
    ...items.map(importedLine),
    ...stayingLines(preview),
  ]);
  if (originals.length > 0) {
    print(['', paint.bold('The next sync, on the originals'), ...writtenLines(originals, true)]);
  }
  print([...namedLines(preview), '', `Agents: ${listOf(targets, Infinity)}`, ...previewLines(preview)]);
  printError(problemLines(problems));
  const large = options.split ? 0 : items.filter(({ canSplit }) => canSplit).length;
  print([
    '',
    ...(peers.length > 0
      ? [`The source of ${listOf(peers)} stays in place. Stop running it, or it will overwrite the outputs.`]
      : []),
    ...(items.some(({ copies }) => copies.length > 0)
      ? ['Drifted copies are all kept. "ruledeck merge <id>" makes them one.']
      : []),
    ...(large > 0
      ? [`${count(large, 'large rule')} could be cut at the headings, with "ruledeck split <id>".`]
      : []),
    options.dryRun ? 'Nothing was written.' : 'Next: "ruledeck sync". "ruledeck undo" takes back each step.',
  ]);
  return 0;
}

/** A folder stands for the drifted files in it, and a skill's folder for the added ones too. */
function outputRefsAt(root: Root, path: string): OutputRef[] {
  const files = inspect(root).files.filter(
    (file) =>
      file.path === path ||
      ((needsChoice(file.state) || skillFolderAt(`${path}/x`) !== undefined) &&
        file.path.startsWith(`${path}/`)),
  );
  if (files.length === 0 && !statOf(root, path)?.isDirectory()) throw noOutputAt(path);
  return files.map((file) => ({ path: file.path }));
}

export async function runAdopt(folder: Root, given: string | undefined): Promise<number> {
  const root = findRoot(folder);
  const path = pathInRoot(given, folder, root);
  const result = await adopt(root, path === undefined ? undefined : outputRefsAt(root, path), {
    onProgress: progressLine(),
  });
  const { adopted, drafts, problems, written } = result;
  print(adopted.map(({ item, path: from }) => plain(`Took the edit in ${from} into ${item}.`)));

  let code = problems.some(({ severity }) => severity === 'error') ? 1 : 0;
  if (adopted.length + written.length > 0) code = printOutcome(result, 'sync');
  else printError(problemLines(problems));
  if (code === 0 && adopted.length + written.length + drafts.length === 0) {
    print([
      `There is no edit to adopt.${path ? ' A file of your own comes in with "ruledeck import".' : ''}`,
    ]);
  }
  for (const { item, file } of drafts) {
    print([
      plain(`The changes to ${item} overlap, so both versions stay as they are. Choose between them in`),
      plain(`  ${file}`),
      'and run this command again.',
    ]);
  }
  return drafts.length > 0 ? 1 : code;
}

export async function runMerge(folder: Root, id: string, options: { keep?: boolean }): Promise<number> {
  const outcome = await mergeCopies(findRoot(folder), id, options.keep ?? false, {
    onProgress: progressLine(),
  });
  const { item, merged } = outcome;
  print([
    plain(
      options.keep
        ? `${item.id} replaces ${listOf(merged)}.`
        : `${item.id} now has the lines of ${listOf(merged)} too. Read through ${item.file}.`,
    ),
  ]);
  return printOutcome(outcome, 'sync');
}

export async function runSplit(folder: Root, id: string): Promise<number> {
  return printOutcome(await splitRule(findRoot(folder), id, { onProgress: progressLine() }), 'sync');
}

export async function runRestore(folder: Root, given: string | undefined): Promise<number> {
  const root = findRoot(folder);
  const all = replacedFiles(root);
  if (given === undefined) {
    const lines = all.map(({ time, path, label }) =>
      plain(`  ${new Date(time).toLocaleString('sv')}  ${path}  (${label})`),
    );
    print(
      lines.length > 0
        ? [...lines, '"ruledeck restore <path>" puts back the newest of these versions.']
        : ['Nothing has been overwritten.'],
    );
    return 0;
  }
  const version = all.find(({ path }) => readingsOf(given, folder, root).includes(path));
  if (!version) {
    throw new Failure('unusable', `The history has no ${given}. "ruledeck restore" lists what it has.`);
  }
  print([
    ...writtenLines(await restore(root, version)),
    plain(`Restored it as it was before "${version.label}".`),
  ]);
  return 0;
}
