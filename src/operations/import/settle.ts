import { isEnabled } from '../../compile/select';
import { channelAt } from '../../targets/lookup';
import { TARGETS, variantReading } from '../../targets/registry';
import { detectTargets } from '../../workspace/read/root';
import { describeHarm, harmChecker, harmlessAmong, type FoundHarm } from '../../workspace/status/harm';
import { belongTogether, pathsOf, whyItStays, type Candidate } from './candidates';
import { damageIn } from './damage';
import { goneWith, type MentionFinder } from './mentions';
import { outputsOf, tryImport, type Findings, type Trial } from './trial';

// Tries the import out on plans, and leaves items in place until no agent is worse off.

export interface Settled extends Trial {
  /** Why each of them stays. */
  staying: Map<Candidate, string>;
  /** The doublings that are only announced. */
  announced: FoundHarm[];
}

type HarmFinder = (trial: Trial) => { harms: FoundHarm[]; announced: FoundHarm[] };

export function settle(findings: Findings, mentions: MentionFinder): Settled {
  const staying = withCompanions(stayingAnyway(findings), findings);
  const harmIn = harmFinder(findings);
  for (;;) {
    const trial = tryImport(findings, [...staying.keys()]);
    const damage = damageIn(findings, trial, mentions);
    const { harms = [], announced = [] } = damage.size === 0 && trial.moving.length > 0 ? harmIn(trial) : {};
    const reasons = harms.length > 0 ? harmful(findings, trial, harms, harmIn) : damage;
    if (reasons.size === 0) {
      return { ...withMainFilesKept(findings, trial, [...staying.keys()]), staying, announced };
    }
    for (const entry of withCompanions(reasons, findings)) if (!staying.has(entry[0])) staying.set(...entry);
  }
}

function stayingAnyway({ candidates, choice, workspace }: Findings): Map<Candidate, string> {
  const { items, local } = workspace.source;
  const off = new Set(items.filter((item) => item.inPlace && !isEnabled(item, local)).map(({ id }) => id));
  const reasons = new Map<Candidate, string>();
  for (const candidate of candidates) {
    const reason = whyItStays(candidate, choice.targets, !off.has(candidate.item.id));
    if (reason) reasons.set(candidate, reason);
  }
  return reasons;
}

function withCompanions(reasons: Map<Candidate, string>, { candidates }: Findings): Map<Candidate, string> {
  const all = new Map(reasons);
  for (const [candidate] of all) {
    for (const other of candidates.filter((each) => !all.has(each) && belongTogether(each, candidate))) {
      all.set(other, `It belongs with ${candidate.item.id}, which stays.`);
    }
  }
  return all;
}

/** What would happen even if every candidate stayed is not held against any of them. */
function harmFinder(findings: Findings): HarmFinder {
  const { workspace, choice, choices, candidates } = findings;
  // An agent that is not ticked keeps what it has, and so do the programs that only read an agent's files.
  const isStandIn = (id: string): boolean => TARGETS.some((target) => target.id === id && target.isStandIn);
  const unticked = detectTargets(workspace.root).filter((id) => choices.targets ?? isStandIn(id));
  const targets = [...choice.targets, ...unticked];
  const variants = Object.fromEntries(TARGETS.map(({ id, variants: all = {} }) => [id, Object.keys(all)]));
  const keyOf = (harm: FoundHarm): string => `${describeHarm(harm)} ${harm.line}`;
  let check: ReturnType<typeof harmChecker> | undefined;
  let usual: Set<string> | undefined;
  return ({ plans, importPlan }) => {
    check ??= harmChecker(workspace.root, { ...workspace.source.config, targets, variants });
    const harms = check(plans);
    if (harms.length > 0) usual ??= new Set(check(tryImport(findings, candidates).plans).map(keyOf));
    const fresh = harms.filter((harm) => !usual?.has(keyOf(harm)));
    // An agent of which the project has no file may read two agents' main files. Switching it on mends that.
    const isAnnounced = ({ target, kind, path }: FoundHarm): boolean =>
      !targets.includes(target.id) &&
      kind === 'rule' &&
      importPlan.originals.has(path) &&
      channelAt(path)?.path === path;
    return { harms: fresh.filter((harm) => !isAnnounced(harm)), announced: fresh.filter(isAnnounced) };
  };
}

/** The answer has only candidates that move in `trial`, so each round leaves more in place. */
function harmful(
  findings: Findings,
  trial: Trial,
  harms: FoundHarm[],
  harmIn: HarmFinder,
): Map<Candidate, string> {
  // Text that pushes other text past a limit is to blame, and not the text that is lost.
  const cuts = harms.filter(({ effect }) => effect === 'cuts');
  for (const some of [cuts, harms]) {
    const blamed = some.flatMap((harm) =>
      culpritsOf(harm, trial).map((each) => [each, describeHarm(harm)] as const),
    );
    if (blamed.length > 0) return new Map(blamed.toReversed());
  }
  return byHalving(findings, trial, harmIn);
}

function culpritsOf({ effect, kind, path, realPath, name, line }: FoundHarm, trial: Trial): Candidate[] {
  const ofKind = trial.moving.filter(({ item }) => item.kind === kind);
  const isAt = ({ item }: Candidate): boolean =>
    pathsOf(item).some((each) => each === path || each === realPath);
  if (effect === 'cuts') {
    return ofKind.filter((each) => !isAt(each) && outputsOf(each, trial).includes(realPath));
  }
  const isNamed = ({ entries }: Candidate): boolean =>
    entries.length === 0 || kind === 'ignore' || entries.some((entry) => name === `${kind} ${entry.name}`);
  const harmed = ofKind.filter(isAt).filter(isNamed);
  const repeats = ({ copies }: Candidate): boolean => copies.some(({ body }) => body.includes(line));
  return harmed.length > 0 || effect === 'loses' || kind !== 'rule' ? harmed : ofKind.filter(repeats);
}

/** For harm that leads to no item by its path. */
function byHalving(findings: Findings, { moving }: Trial, harmIn: HarmFinder): Map<Candidate, string> {
  const byKind = moving.toSorted((a, b) => Number(a.item.kind === 'rule') - Number(b.item.kind === 'rule'));
  return harmlessAmong(byKind, (chosen) => {
    const [harm] = harmIn(
      tryImport(
        findings,
        findings.candidates.filter((each) => !chosen.includes(each)),
      ),
    ).harms;
    return harm && describeHarm(harm);
  }).refused;
}

/** A variant's main file that another tool generated cannot stay as it is, so from now on we write it. */
function withMainFilesKept(findings: Findings, trial: Trial, staying: Candidate[]): Trial {
  const lost = goneWith(findings.workspace.root, trial.plans)
    .map((path) => channelAt(path))
    .flatMap((channel) => (channel?.type === 'joined' ? (variantReading(channel) ?? []) : []));
  if (lost.length === 0 || trial.isEmpty) return trial;
  const variants = { ...trial.after.source.config.variants };
  for (const { id, option } of lost) variants[id] = [...(variants[id] ?? []), option];
  return tryImport(findings, staying, variants);
}
