import { enabledTargets } from '../../compile/readers';
import { gottenBy, harmBetween, type Gotten, type Harm, type Moment } from '../../insight/harm';
import type { AgentDisk } from '../../insight/loaded-files';
import type { Root } from '../../io/root';
import type { Config } from '../../model/config';
import { createMemo } from '../../model/memoize';
import { baseOf, parentOf } from '../../model/paths';
import type { FilePlan } from '../../plan/state';
import { nativeAt } from '../../targets/lookup';
import { bystandersOf } from '../../targets/registry';
import type { Target } from '../../targets/types';
import { agentDisk } from '../read/agent-view';
import { plannedFiles, type Overrides } from '../read/disk-view';
import { inFreshClone } from '../read/git-ignored';
import { walkProject } from '../read/project-files';

export interface FoundHarm extends Harm {
  target: Target;
  moment: Moment;
  isInClone: boolean;
}

const MANIFESTS = ['package.json', 'pyproject.toml', 'Cargo.toml', 'go.mod', 'pom.xml', 'Gemfile'];

/** The folders with instruction files of their own, and one package without any. */
function startFolders(root: Root): string[] {
  const { places, files, folders } = walkProject(root);
  const nested = new Set(places.flatMap((path) => nativeAt(path)?.dir ?? []));
  const plain = files
    .filter((path) => MANIFESTS.includes(baseOf(path)))
    .map(parentOf)
    .find((folder) => folder !== '' && !nested.has(folder) && folders.includes(folder));
  return [...nested, ...(plain === undefined ? [] : [plain])];
}

/**
 * Returns a function that says what carrying out some plans would make worse: at the root, started in a subfolder and
 * after a read, here and in a fresh clone. The agents of `config` count in full. For the bystanders only a doubling does.
 */
export function harmChecker(
  given: Root,
  config: Pick<Config, 'targets' | 'variants' | 'scope'>,
): (plans: FilePlan[]) => FoundHarm[] {
  const root = { ...given, memo: createMemo() };
  const targets = enabledTargets({ ...config, custom: [] });
  const bystanders = bystandersOf(config);
  const isProject = config.scope === 'project';
  const folders = isProject ? startFolders(root) : [];
  const moments: Moment[] = [{}, ...folders.flatMap((cwd) => [{ cwd }, { file: `${cwd}/-` }])];
  const cases = [...targets, ...bystanders].flatMap((target) =>
    moments.map((moment) => ({ target, moment })),
  );
  const gottenFrom = (disk: AgentDisk): Gotten[][] =>
    cases.map(({ target, moment }) => gottenBy(target, disk, moment, root.memo));
  const inClone = (overrides: Overrides): Overrides =>
    isProject ? inFreshClone(root, folders, overrides) : overrides;

  const here = gottenFrom(agentDisk(root));
  const cloned = inClone(new Map());
  const there = cloned.size > 0 ? gottenFrom(agentDisk(root, cloned)) : here;
  return (plans) => {
    const planned = plannedFiles(plans);
    const plannedClone = inClone(planned);
    const compare = (before: Gotten[][], overrides: Overrides, isInClone: boolean): FoundHarm[] => {
      const after = gottenFrom(agentDisk(root, overrides));
      return cases.flatMap(({ target, moment }, index) =>
        harmBetween(before[index] ?? [], after[index] ?? [])
          .filter(({ effect }) => effect === 'doubles' || !bystanders.includes(target))
          .map((harm) => ({ ...harm, target, moment, isInClone })),
      );
    };
    const differs =
      there !== here || [...plannedClone].some(([path, stored]) => planned.get(path) !== stored);
    return [...compare(here, planned, false), ...(differs ? compare(there, plannedClone, true) : [])];
  };
}

/** One sentence, such as "Codex would lose ui/AGENTS.md when started in ui/." */
export function describeHarm({ effect, target, path, name, moment, isInClone }: FoundHarm): string {
  const what = name ? `"${name}" of ${path}` : path;
  const deed = {
    loses: `would lose ${name ? '' : 'text of '}${what}`,
    doubles: `would get ${what} twice`,
    hastens: `would get ${path} at every start`,
    cuts: `would cut ${path} off at its size limit`,
  }[effect];
  const when = moment.cwd
    ? ` when started in ${moment.cwd}/`
    : moment.file
      ? ` after a read in ${parentOf(moment.file)}/`
      : '';
  return `${target.name} ${deed}${when}${isInClone ? ', in a fresh clone' : ''}.`;
}

/**
 * The largest part of `candidates` that was found to do no harm together, and for each other one the harm that it does.
 * Halving keeps the number of trials small while few candidates are harmful.
 */
export function harmlessAmong<Candidate, Cause>(
  candidates: Candidate[],
  harmOf: (chosen: Candidate[]) => Cause | undefined,
): { chosen: Candidate[]; refused: Map<Candidate, Cause> } {
  const chosen: Candidate[] = [];
  const refused = new Map<Candidate, Cause>();
  const attempt = (some: Candidate[]): void => {
    const [first] = some;
    if (first === undefined) return;
    const cause = harmOf([...chosen, ...some]);
    if (cause === undefined) chosen.push(...some);
    else if (some.length === 1) refused.set(first, cause);
    else {
      attempt(some.slice(0, some.length >> 1));
      attempt(some.slice(some.length >> 1));
    }
  };
  attempt(candidates);
  return { chosen, refused };
}
