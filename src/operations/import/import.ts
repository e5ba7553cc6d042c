import { choose } from '../../importer/choose';
import { reportingTo, type Reporter } from '../../importer/copy';
import { PEER_IDS } from '../../importer/tools/registry';
import type { Root } from '../../io/root';
import type { Change } from '../../model/output';
import { LOCK_FILE, compareText, isUnder } from '../../model/paths';
import { Failure, type Problem } from '../../model/problem';
import type { Comparison, ImportChoices, ImportPreview } from '../../model/report';
import { agentIds } from '../../source/custom-targets';
import { DEFAULT_TARGETS, TARGET_IDS, knownTargets } from '../../targets/registry';
import { fileTree } from '../../workspace/read/file-tree';
import { loadAnyWorkspace } from '../../workspace/read/load';
import { walkProject } from '../../workspace/read/project-files';
import { isMutexHeld } from '../../workspace/write/mutex';
import { applyOrRefuse, transact, type WriteContext } from '../../workspace/write/transaction';
import { personalHolders } from '../in-place/record';
import { survey } from '../in-place/survey';
import { comparisonsOf, previewOf } from '../preview';
import { candidatesAmong } from './candidates';
import { changesFor } from './changes';
import { inputFor } from './input';
import { goneWith, mentionFinder } from './mentions';
import { harmOfPeers } from './peer-harm';
import { settle, type Settled } from './settle';
import type { Findings } from './trial';
import { reportSideEffects, reportWhatStays } from './warnings';

interface Prepared {
  preview: ImportPreview;
  /** A function, so that a mere preview need not work out the changes. */
  changes: () => Change[];
  comparisons: () => Comparison[];
}

export function previewImport(root: Root, choices: ImportChoices = {}): ImportPreview {
  return prepare(root, choices).preview;
}

/** Each file that the sync after the import would change, as it is and as it would be. */
export function compareImport(root: Root, choices: ImportChoices = {}): Comparison[] {
  return prepare(root, choices).comparisons();
}

/** Writes in the source folder only. The originals go with the next sync. */
export async function importFiles(
  root: Root,
  choices: ImportChoices = {},
  context: WriteContext = {},
): Promise<ImportPreview> {
  const prepared = prepare(root, choices);
  const changes = prepared.changes();
  if (changes.length === 0 && !isMutexHeld(root)) return prepared.preview;
  return transact(root, { label: 'import', decidesInLock: true }, context, (transaction) => {
    // The lock goes last, so that no original counts as taken before its text is in the source.
    applyOrRefuse(
      transaction,
      changes.filter(({ path }) => path !== LOCK_FILE),
    );
    applyOrRefuse(
      transaction,
      changes.filter(({ path }) => path === LOCK_FILE),
    );
    return prepared.preview;
  });
}

function find(root: Root, given: ImportChoices, report: Reporter, leavesPeers: boolean): Findings {
  const known = [...TARGET_IDS, ...PEER_IDS];
  if (given.from !== undefined && !known.includes(given.from)) {
    throw new Failure('unusable', `"${given.from}" is not a known tool. Choose from ${known.join(', ')}.`);
  }
  const workspace = loadAnyWorkspace(root);
  const agents = agentIds(workspace.source.config);
  const choices = { ...given, targets: given.targets && knownTargets(given.targets, agents) };
  const walk = walkProject(root);
  const unread = new Set<string>();
  const input = { ...inputFor(workspace, fileTree(root, walk, report, unread), choices), leavesPeers };
  const choice = choose(input, choices, report);
  const found = survey(root, choice.targets);
  if (choice.targets.length === 0 && !found.hasConfig && !choices.targets) choice.targets = DEFAULT_TARGETS;
  const candidates = candidatesAmong(found.items, choice);
  const personal = personalHolders(root, found.items);
  return { workspace, input, choices, choice, survey: found, candidates, personal, walk, unread };
}

/** `ofPeers` is the warning that another tool's source could not be taken without harm. */
function prepare(root: Root, choices: ImportChoices, ofPeers?: Problem): Prepared {
  const problems: Problem[] = ofPeers ? [ofPeers] : [];
  const report = reportingTo(problems);
  const findings = find(root, choices, report, ofPeers !== undefined);
  const mentions = mentionFinder(root, findings.walk);
  const settled = settle(findings, mentions);
  const { importPlan, after, plans, staying } = settled;
  const harm = choices.from === undefined ? harmOfPeers(root, settled) : undefined;
  if (harm) return prepare(root, choices, harm);

  reportWhatStays(findings, settled, report);
  reportSideEffects(findings, settled, report);
  const isAbout = ({ file }: Problem): boolean => choices.path === undefined || isUnder(file, choices.path);
  const preview: ImportPreview = {
    ...previewOf(after, plans),
    items: importPlan.listed.toSorted((a, b) => compareText(a.id, b.id)),
    staying: [...staying]
      .map(([{ item }, reason]) => ({ id: item.id, paths: item.inPlace.paths, reason }))
      .sort((a, b) => compareText(a.id, b.id)),
    namedIn: mentions(goneWith(root, plans)).filter(({ path }) => !importPlan.originals.has(path)),
    targets: importPlan.targets,
    peers: importPlan.peers,
    originals: originalsIn(settled),
    problems: [...problems, ...importPlan.problems].filter(isAbout),
  };
  return {
    preview,
    comparisons: () => comparisonsOf(after, plans),
    changes: () => changesFor(findings, settled),
  };
}

function originalsIn({ plans, importPlan }: Settled): ImportPreview['originals'] {
  return plans
    .filter(({ replacesOriginal }) => replacesOriginal)
    .map(({ path, changes }) => ({
      path,
      action: changes.at(-1)?.after.type === 'none' ? 'removed' : 'updated',
      items:
        importPlan.originals.get(path) ??
        importPlan.listed.filter(({ from }) => from.includes(path)).map(({ id }) => id),
    }));
}
