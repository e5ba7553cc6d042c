import type { Item, TextItem } from '../model/item';
import { listOf } from '../model/phrases';
import type { Problem, Severity } from '../model/problem';
import type { Gap, Target } from '../targets/types';
import { activationFromRoot, carriesKeys, type Layout, type Receipt } from './place';

/** Says where a layout fails to bring an item to just its agents, once each and as written. */
export function layoutProblems(item: TextItem, { receipts }: Layout): Problem[] {
  const problems: Problem[] = [];
  const addProblem = (severity: Severity, code: string, message: string): void => {
    problems.push(problemOn(item, severity, code, message));
  };
  const wanted = receipts.filter((receipt) => receipt.wanted);
  const forReadersWhere = (affects: (receipt: Receipt) => boolean, say: (names: string) => void): void => {
    const names = wanted.filter(affects).map(({ reader }) => reader.target.name);
    if (names.length > 0) say(listOf(names));
  };

  const leaks = receipts.filter((receipt) => !receipt.wanted && receipt.slots.length > 0);
  if (leaks.length > 0) {
    addProblem(
      'warning',
      'leak',
      leakMessage(
        item,
        leaks.map(({ reader }) => reader.target),
        pathsOf(leaks),
      ),
    );
  }
  for (const receipt of wanted.filter(({ copies }) => copies.length > 1)) {
    const isSure = item.kind !== 'skill' || receipt.reader.target.sameSkill === 'twice';
    addProblem(isSure ? 'warning' : 'info', 'twice', twiceMessage(receipt, isSure));
  }
  forReadersWhere(
    ({ slots, reader }) => slots.length === 0 && !reader.target.templates?.length,
    (names) =>
      addProblem('warning', 'not-expressible', `There is no file through which ${names} could get this.`),
  );
  for (const receipt of wanted.filter(
    (each) => each.reader.target.id in item.targetKeys && each.slots.length > 0 && !carriesKeys(each),
  )) {
    const { id, name } = receipt.reader.target;
    const keys = listOf(Object.keys(item.targetKeys[id] ?? {}));
    const message = `${name} gets this through ${pathsOf([receipt])}, which has no place for its keys (${keys}).`;
    addProblem(
      'warning',
      'not-expressible',
      `${message} Limit the rule with "targets" to give it a file of its own.`,
    );
  }

  if (activationFromRoot(item) !== 'always') {
    forReadersWhere(
      ({ copies }) => copies.some(({ route }) => route.sendsAll),
      (names) =>
        addProblem(
          'warning',
          'not-expressible',
          `${names} reads another agent's rule folder whole, so there this rule is always on.`,
        ),
    );
  }
  if (item.activation === 'manual') {
    forReadersWhere(
      ({ reader, slots }) =>
        slots.some(({ channel }) => channel.type === 'skills') && !reader.target.manualSkill,
      (names) =>
        addProblem(
          'warning',
          'not-expressible',
          `${names} cannot keep a skill manual-only, so the model may start it. If that matters, set "targets".`,
        ),
    );
  }
  if (item.kind === 'skill' && (item.globs.length > 0 || item.dir !== undefined)) {
    forReadersWhere(
      ({ reader }) => !reader.target.scopedSkills,
      (names) =>
        addProblem(
          'info',
          'not-expressible',
          `${names} cannot limit a skill to some files, so it is offered everywhere.`,
        ),
    );
  }
  if (item.kind === 'rule' && item.dir !== undefined && ['auto', 'manual'].includes(item.activation)) {
    forReadersWhere(
      ({ slots }) => slots.some(({ form }) => form === 'native'),
      (names) =>
        addProblem(
          'info',
          'not-expressible',
          `${names} cannot limit an "${item.activation}" rule to a folder, so it is offered everywhere.`,
        ),
    );
  }
  return problems;
}

export function problemOn(
  { id, file, line = 1 }: Item,
  severity: Severity,
  code: string,
  message: string,
): Problem {
  return { severity, code, file, line, message, items: [id] };
}

/** Agents that fall short in the same way share one note. */
export function gapProblems(item: Item, gaps: { target: Target; gap: Gap }[]): Problem[] {
  const byText = new Map<string, { gap: Gap; names: Set<string> }>();
  for (const { target, gap } of gaps) {
    byText.set(gap.text, { gap, names: (byText.get(gap.text)?.names ?? new Set<string>()).add(target.name) });
  }
  return [...byText.values()].map(({ gap, names }) =>
    problemOn(item, gap.severity, 'not-expressible', `${listOf([...names], Infinity)} ${gap.text}`),
  );
}

function pathsOf(receipts: Receipt[]): string {
  return listOf([...new Set(receipts.flatMap(({ slots }) => slots.map(({ channel }) => channel.path)))]);
}

export function leakMessage(item: Item, reached: Target[], paths: string): string {
  const names = listOf(reached.map(({ name }) => name));
  const cause = `${item.id} is for ${listOf(item.targets ?? [])}, but also reaches ${names} through ${paths}.`;
  return `${cause} No other file would keep it from them. Add them to "targets" to accept this.`;
}

function twiceMessage({ reader, copies }: Receipt, isSure: boolean): string {
  const sources = listOf(copies.map(({ slot, route }) => route.via?.path ?? slot.channel.path));
  const detour = copies.find(({ route }) => route.via)?.route.via;
  const wayOut = detour
    ? `Remove the ${detour.by} in ${detour.path}, and Ruledeck gives each agent one copy.`
    : 'Other enabled agents need each of these.';
  return `${reader.target.name} ${isSure ? 'gets' : 'may get'} this twice, from ${sources}. ${wayOut}`;
}

/** Up to this many items each get a problem of their own for a limit of an agent. */
const MOST_REPEATS = 2;

/** A doubling or a limit is due to the agents, not to the item, so one problem names all items affected. */
export function foldRepeats(problems: Problem[]): Problem[] {
  const counts = new Map<string, number>();
  for (const { message } of problems) counts.set(message, (counts.get(message) ?? 0) + 1);
  const isFolded = ({ code, message }: Problem): boolean =>
    code === 'twice' || (code === 'not-expressible' && (counts.get(message) ?? 0) > MOST_REPEATS);
  const doublings = new Map<string, Problem & { items: string[] }>();
  for (const problem of problems.filter(isFolded)) {
    const first = doublings.get(problem.message) ?? { ...problem, items: [] };
    first.items.push(...(problem.items ?? []));
    doublings.set(problem.message, first);
  }
  const folded = [...doublings.values()].map((problem) => ({
    ...problem,
    message:
      problem.items.length > 1
        ? `${problem.message} This holds for ${listOf(problem.items, 3)}.`
        : problem.message,
  }));
  return [...problems.filter((problem) => !isFolded(problem)), ...folded];
}
