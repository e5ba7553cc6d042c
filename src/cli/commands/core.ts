import type { Root } from '../../io/root';
import { KINDS, KIND_FOLDERS, KIND_NOUNS, isSingle } from '../../model/item';
import { CONFIG_FILE } from '../../model/paths';
import { listOf } from '../../model/phrases';
import { Failure } from '../../model/problem';
import { syncAndCache } from '../../operations/cached-sync';
import { itemTokens } from '../../operations/context';
import { compareAll } from '../../operations/diff';
import { init } from '../../operations/init';
import { addItem } from '../../operations/items';
import { addPresets, knownPresets, suggestPresets } from '../../operations/presets';
import { clean, sync, type SyncOptions } from '../../operations/sync';
import { toggle } from '../../operations/toggle';
import { undo } from '../../operations/undo';
import { watchSource } from '../../operations/watch';
import { loadWorkspace } from '../../workspace/read/load';
import { walkProject } from '../../workspace/read/project-files';
import { findOwnRoot, findRoot, nearestOwnRoot } from '../../workspace/read/root';
import { readSource } from '../../workspace/read/source';
import { reportOn } from '../../workspace/status/status';
import { reportFailure } from '../failure';
import { diffLines, statusJson, statusLines, writtenLines } from '../format';
import { printOutcome } from '../outcome';
import { noOutputAt, readingsOf } from '../paths';
import { problemLines } from '../problem-lines';
import { plain, print, printAsIs, printError, progressLine } from '../terminal';

// Setting up, toggling, syncing, and looking at the result.

export async function runInit(
  folder: Root,
  options: { targets?: string; preset?: string | true },
): Promise<number> {
  const named = typeof options.preset === 'string' ? knownPresets(options.preset.split(',')) : undefined;
  const { created, targets, chosenBy } = init(folder, options.targets?.split(','));
  const files = (options.preset ?? targets) ? walkProject(folder).files : [];
  const presets = named ?? suggestPresets(folder, files);
  print(writtenLines(created.map((path) => ({ path, action: 'created' }))));
  if (options.preset) {
    const added = await addPresets(folder, presets, {}, files);
    print(
      added.length > 0
        ? writtenLines(added)
        : [
            presets.length > 0
              ? 'Those starter rules are there already.'
              : 'No starter rules fit the files here. Name some, as in --preset python.',
          ],
    );
  } else if (targets && presets.length > 0) {
    print([`Starter rules that fit this project: "ruledeck init --preset ${presets.join(',')}".`]);
  }
  if (!targets) {
    print([`${CONFIG_FILE} already exists, and was left as it is. Edit it to change the agents.`]);
    return 0;
  }
  const why = {
    you: '',
    detection: ', found in this project',
    default: ', as none was found in this project',
  }[chosenBy];
  print([
    `Agents: ${listOf(targets) || 'none'}${why}.`,
    options.preset
      ? 'Next: read the rules, then "ruledeck sync".'
      : 'Next: "ruledeck add rule <name>", write the rule, then "ruledeck sync".',
  ]);
  return 0;
}

export async function runAdd(folder: Root, kindName: string, name: string | undefined): Promise<number> {
  const kind = KINDS.find((each) =>
    [each, KIND_FOLDERS[each]].includes(kindName.toLowerCase().replace(/^(permission|setting)$/, '$1s')),
  );
  if (!kind) throw new Failure('unusable', `"${kindName}" is not a kind. Choose from ${KINDS.join(', ')}.`);
  if (name === undefined && !isSingle(kind)) {
    throw new Failure('unusable', `Give it a name, as in "ruledeck add ${kind} <name>".`);
  }
  const { id, file, line } = await addItem(findRoot(folder), kind, name ?? kind);
  const next = kind === 'mcp' || kind === 'hook' ? `enable ${id}` : 'sync';
  print([
    plain(`Added ${id} in ${file}${line && line > 1 ? `:${line}` : ''}.`),
    plain(`Write the ${KIND_NOUNS[kind]}, then run "ruledeck ${next}".`),
  ]);
  return 0;
}

export async function runSync(
  folder: Root,
  { watch, only, ...flags }: Pick<SyncOptions, 'dryRun' | 'force'> & { watch?: boolean; only?: string },
): Promise<number> {
  const root = findRoot(folder);
  const options = {
    ...flags,
    only: only
      ?.toLowerCase()
      .split(',')
      .map((id) => id.trim())
      .filter(Boolean),
  };
  if (options.only?.length === 0) {
    throw new Failure('unusable', '--only needs agents, such as --only claude,cursor.');
  }
  const once = async (each: SyncOptions): Promise<number> =>
    printOutcome(
      await (watch ? sync : syncAndCache)(root, each, { onProgress: progressLine() }),
      'sync',
      each.dryRun,
    );
  if (!watch) return once(options);

  print(['Watching .ruledeck/ for changes. Ctrl+C stops.']);
  let next = options;
  return watchSource(root, async () => {
    await once(next).catch(reportFailure);
    // --force answers the edits that are there now, not those made while we watch.
    next = { ...options, force: false };
  });
}

export async function runClean(
  folder: Root,
  options: Pick<SyncOptions, 'dryRun' | 'force'>,
): Promise<number> {
  return printOutcome(
    await clean(findOwnRoot(folder), options, { onProgress: progressLine() }),
    'clean',
    options.dryRun,
  );
}

export async function runToggle(
  folder: Root,
  ids: string[],
  enabled: boolean,
  options: { local?: boolean },
): Promise<number> {
  const scope = options.local ? 'local' : 'team';
  // Off moves an item in place, which must not happen to the project around a submodule.
  const root =
    nearestOwnRoot(folder) ??
    (readSource(findRoot(folder)).config.inPlace.size > 0 ? findOwnRoot(folder) : findRoot(folder));
  const outcome = await toggle(root, { ids, enabled, scope }, { onProgress: progressLine() });
  const verb = enabled ? 'enable' : 'disable';
  print([
    plain(
      `${enabled ? 'Enabled' : 'Disabled'} ${listOf(outcome.ids, 5)} for ${options.local ? 'you alone' : 'the team'}.`,
    ),
  ]);
  print(outcome.remarks.map(plain));
  if (outcome.overridden.length > 0) {
    const names = plain(listOf(outcome.overridden, 5));
    print([
      `Your personal toggle still wins for ${names}. Run "ruledeck ${verb}" with --local to follow the team.`,
    ]);
  }
  return printOutcome(outcome, 'sync');
}

export function runStatus(folder: Root, options: { json?: boolean }): number {
  const workspace = loadWorkspace(findRoot(folder));
  const report = reportOn(workspace);
  print(options.json ? [statusJson(report)] : statusLines(report, itemTokens(workspace)));
  if (!options.json) printError(problemLines(report.problems));
  return 0;
}

export function runDiff(folder: Root, given: string | undefined): number {
  const root = findRoot(folder);
  for (const path of given === undefined ? [''] : readingsOf(given, folder, root)) {
    const { comparisons, isKnown } = compareAll(root, path);
    if (!isKnown) continue;
    printAsIs(comparisons.flatMap(diffLines));
    return 0;
  }
  throw noOutputAt(given ?? '');
}

export async function runUndo(folder: Root, options: { force?: boolean }): Promise<number> {
  const undone = await undo(findRoot(folder), options.force, { onProgress: progressLine() });
  if (undone.result === 'blocked') {
    const cause = `Cannot undo "${undone.label}", because ${listOf(undone.changed, 5)} changed since.`;
    throw new Failure(
      'refused',
      `${cause} "ruledeck undo --force" goes ahead, and keeps a copy of what it replaces.`,
    );
  }
  if (undone.result === 'nothing') {
    print(['There is nothing to undo.']);
    return 0;
  }
  const kept = undone.keptIn ? [`The newer versions are in ${undone.keptIn}/.`] : [];
  print([...writtenLines(undone.written), plain(`Undid "${undone.label}".`), ...kept]);
  return 0;
}
