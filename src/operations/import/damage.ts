import { posix } from 'node:path';
import { decodedLink, linksIn } from '../../formats/markdown';
import { plainText } from '../../formats/text';
import { homeOf, isEntry, type Entry, type Item } from '../../model/item';
import { SKILL_FILE, baseOf, isUnder, parentOf } from '../../model/paths';
import { channelAt, storesAt } from '../../targets/lookup';
import { agentName, variantReading } from '../../targets/registry';
import { diskView, plannedFiles } from '../../workspace/read/disk-view';
import { pathsOf, type Candidate } from './candidates';
import { goneWith, pathsLinkedFrom, spellsOut, type MentionFinder } from './mentions';
import { itemsOf, outputsOf, type Findings, type Trial } from './trial';

// What a trial would break that no agent's context shows: links, paths that are named, and entries that cannot run.

type Check = (candidate: Candidate) => string | undefined;

/** The moving candidates that have to stay, each with its reason. */
export function damageIn(findings: Findings, trial: Trial, mentions: MentionFinder): Map<Candidate, string> {
  const gone = goneWith(findings.workspace.root, trial.plans);
  const checks = [
    movedNestedFile(trial),
    lostLink(findings, trial, gone),
    lostMainFile(gone),
    unwrittenItem(trial),
    doubledItem(trial),
    widenedPermissions(trial),
    entryThatCannotRun(trial),
    renamedRule(trial, gone),
    deadLinkInSkill(findings, trial),
    namedPath(trial, gone, mentions),
  ];
  const damage = new Map<Candidate, string>();
  for (const candidate of trial.moving) {
    const reason = checks.reduce<string | undefined>((found, check) => found ?? check(candidate), undefined);
    if (reason) damage.set(candidate, reason);
  }
  return damage;
}

const homesOf = ({ item }: Candidate): string[] =>
  pathsOf(item).map((file) => homeOf({ kind: item.kind, file }));

/** A nested instruction file moves only if it is written back to where it was, and nowhere else. */
function movedNestedFile(trial: Trial): Check {
  return (candidate) => {
    if (!candidate.copies.some(({ channel, dir }) => dir && channel?.type === 'joined')) return undefined;
    const isSame = outputsOf(candidate, trial).sort().join() === pathsOf(candidate.item).sort().join();
    return isSame ? undefined : 'Agents load a nested instruction file by where it lies.';
  };
}

/** A link that would be replaced, or would lead nowhere. A linked skill would also gain a copy. */
function lostLink({ input, workspace, walk }: Findings, { plans }: Trial, gone: string[]): Check {
  const planned = plannedFiles(plans);
  const view = diskView(workspace.root);
  const deadEnds = walk.links
    .flatMap((link) => (planned.has(link) ? [] : (view.resolve(link).realPath ?? [])))
    .filter((end) => gone.includes(end));
  return (candidate) => {
    const links = candidate.copies
      .flatMap(({ files }) => files.flatMap((file) => file.links))
      .filter(input.isLink);
    const isLost =
      links.some((link) => candidate.item.kind === 'skill' || planned.has(link)) ||
      deadEnds.some((end) => homesOf(candidate).some((home) => isUnder(end, home)));
    return isLost ? 'It is reached through a link, and links stay links.' : undefined;
  };
}

function lostMainFile(gone: string[]): Check {
  const path =
    gone.find((each) => channelAt(each)?.type === 'joined' && variantReading(channelAt(each))) ?? '';
  const variant = variantReading(channelAt(path));
  return ({ item }) =>
    variant && pathsOf(item).includes(path) ? `${variant.name} reads ${path}.` : undefined;
}

function unwrittenItem(trial: Trial): Check {
  const { after, plans } = trial;
  const conflicts = plans.filter(({ state, replacesOriginal }) => state === 'conflict' && !replacesOriginal);
  return (candidate) => {
    if (after.broken.length + conflicts.length === 0) return undefined;
    const ids = itemsOf(candidate, trial).map(({ id }) => id);
    const blocked = conflicts.find(({ parts }) =>
      parts.some(({ item = '', state }) => state === 'conflict' && ids.includes(item)),
    );
    const clash = after.broken.find(({ id }) => ids.includes(id));
    return clash?.error.message ?? (blocked && `Something else is in the way of ${blocked.path}.`);
  };
}

/** Also for an agent that lacked the item, or had it twice before: every later sync would warn of it. */
function doubledItem(trial: Trial): Check {
  const doubled = new Set(
    trial.after.compiled.problems.flatMap(({ code, severity, items = [] }) =>
      code === 'twice' && severity === 'warning' ? items : [],
    ),
  );
  return (candidate) =>
    doubled.size > 0 && itemsOf(candidate, trial).some(({ id }) => doubled.has(id))
      ? 'No place for it gives each agent one copy.'
      : undefined;
}

function widenedPermissions({ after }: Trial): Check {
  const granting = after.compiled.outputs.filter(
    (output) => output.format === 'settings' && output.owned.some(({ grants }) => grants),
  );
  return ({ item }) => {
    const allows = item.kind === 'permissions' && item.lists.allow.length > 0;
    return allows && granting.some(({ path }) => !item.inPlace.paths.includes(path))
      ? item.inPlace.whyOwn
      : undefined;
  };
}

function entryThatCannotRun(trial: Trial): Check {
  const failures = (item: Entry, { item: { inPlace } }: Candidate): string[] =>
    trial.after.compiled.deliveries
      .filter((delivery) => delivery.item === item.id && !inPlace.paths.includes(delivery.path))
      .flatMap(({ path, targets: [agent = ''] }) => {
        const store = storesAt(path).find(({ kind }) => kind === item.kind);
        const gap = store?.dialect.write(item, {}).gaps.find(({ breaks }) => breaks);
        return gap ? `${agentName(agent)} ${gap.text}` : [];
      });
  return (candidate) =>
    itemsOf(candidate, trial)
      .filter(isEntry)
      .flatMap((item) => failures(item, candidate))[0];
}

/** People call a manual rule by the name of its file. */
function renamedRule(trial: Trial, gone: string[]): Check {
  const nameOf = (path: string): string => baseOf(path).replace(/\..*/, '');
  return (candidate) => {
    const manual = candidate.copies.find(
      ({ kind, activation, path }) => kind === 'rule' && activation === 'manual' && gone.includes(path),
    );
    const isRenamed =
      manual && itemsOf(candidate, trial).some(({ name }) => nameOf(name) !== nameOf(manual.path));
    return isRenamed ? 'It is called by the name of its file, which would change.' : undefined;
  };
}

/** A skill's text is copied as it is, so a link out of the skill has to lead somewhere from each copy. */
function deadLinkInSkill({ workspace: { root }, input }: Findings, trial: Trial): Check {
  const after = diskView(root, plannedFiles(trial.plans));
  const exists = (path: string): boolean => after.at(after.resolve(path).realPath ?? path) !== undefined;
  return (candidate) => {
    const skill = candidate.copies.find(({ kind }) => kind === 'skill');
    if (!skill) return undefined;
    const home = parentOf(skill.path);
    const ends = skill.files
      .filter(({ path, bytes }) => path.endsWith('.md') && plainText(bytes).includes('../'))
      .flatMap(({ path, bytes }) =>
        linksIn(plainText(bytes)).map((link) => posix.join(parentOf(path), decodedLink(link))),
      )
      .filter((end) => !isUnder(end, home) && !end.startsWith('..') && input.tree.exists(end));
    const mains =
      ends.length > 0 ? outputsOf(candidate, trial).filter((path) => baseOf(path) === SKILL_FILE) : [];
    const dead = ends.find((end) =>
      mains.some((main) => !exists(posix.join(parentOf(main), posix.relative(`/${home}`, `/${end}`)))),
    );
    return dead && `Its link to ${dead} would lead nowhere from a copy.`;
  };
}

/** Prose and lists of paths. Nothing stops running when a path that they name is missing, so the preview lists them. */
const ONLY_MENTIONS = /(\.(md[cx]?|txt|rst|adoc|html|snap|lock)|ignore|CODEOWNERS|\.gitattributes)$/i;

/** A path stays if an agent is told to use it, or if a program names it. */
function namedPath(trial: Trial, gone: string[], mentions: MentionFinder): Check {
  // A bare name such as CLAUDE.md is as often a word for any such file.
  const exact = gone.filter((path) => path.includes('/'));
  const namers = new Map<string, string>();
  for (const { path, names } of mentions(exact).filter((each) => !ONLY_MENTIONS.test(each.path))) {
    for (const name of names) namers.set(name, path);
  }
  for (const item of gone.length > 0 ? trial.after.source.items : []) {
    for (const { path, text } of textsOf(item)) {
      // The links of an item in the source have followed their files there.
      const linked = item.inPlace ? pathsLinkedFrom(path, text) : [];
      const names = [
        ...exact.filter((each) => spellsOut(text, each)),
        ...gone.filter((each) => linked.includes(each)),
      ];
      for (const name of names) namers.set(name, item.id);
    }
  }
  return (candidate) => {
    const homes = homesOf(candidate);
    const [, namer] = [...namers].find(([each]) => homes.some((home) => isUnder(each, home))) ?? [];
    if (namer === undefined) return undefined;
    const isOwn = itemsOf(candidate, trial).some(({ id }) => id === namer);
    return isOwn ? 'Its text names its own path.' : `Its path is named in ${namer}.`;
  };
}

/** `path` is where the text's links start. Those of a rule start at the root. */
function textsOf(item: Item): { path: string; text: string }[] {
  if (item.kind !== 'skill') return [{ path: '', text: item.body }];
  const sideTexts = item.sideFiles.filter(({ path }) => path.endsWith('.md'));
  return [
    { path: item.file, text: item.text },
    ...sideTexts.map(({ path, bytes }) => ({ path: `${homeOf(item)}/${path}`, text: plainText(bytes) })),
  ];
}
