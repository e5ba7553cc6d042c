import type { Item } from '../model/item';
import type { Problem, Severity } from '../model/problem';
import { listOf } from '../model/wording';
import { activationFromRoot, carriesKeys, type Layout, type Receipt } from './place';

/** Where a layout falls short of "each of its agents, once, as written". */
export function notesOn(item: Item, { receipts }: Layout): Problem[] {
  const problems: Problem[] = [];
  const note = (severity: Severity, code: string, message: string): void => {
    problems.push({ severity, code, file: item.file, line: 1, message, items: [item.id] });
  };
  const wanted = receipts.filter((receipt) => receipt.wanted);
  const noteWhere = (affects: (receipt: Receipt) => boolean, say: (names: string) => void): void => {
    const names = wanted.filter(affects).map(({ reader }) => reader.target.name);
    if (names.length > 0) say(listOf(names));
  };

  if (wanted.length === 0 && receipts.length > 0) {
    note('info', 'no-target', 'None of the agents in its "targets" is switched on, so no agent gets this.');
  }
  const leaks = receipts.filter((receipt) => !receipt.wanted && receipt.slots.length > 0);
  if (leaks.length > 0) note('warning', 'leak', leakMessage(item, leaks));
  for (const receipt of wanted.filter(({ copies }) => copies.length > 1)) {
    const isSure = item.kind !== 'skill' || receipt.reader.target.sameSkill === 'twice';
    note(isSure ? 'warning' : 'info', 'twice', twiceMessage(receipt, isSure));
  }
  noteWhere(
    ({ slots }) => slots.length === 0,
    (names) => note('warning', 'not-expressible', `There is no file through which ${names} could get this.`),
  );
  for (const receipt of wanted.filter(
    (each) => each.reader.target.id in item.targetKeys && !carriesKeys(each),
  )) {
    const { id, name } = receipt.reader.target;
    const keys = listOf(Object.keys(item.targetKeys[id] ?? {}));
    const message = `${name} gets this through ${pathsOf([receipt])}, which has no place for its keys (${keys}).`;
    note(
      'warning',
      'not-expressible',
      `${message} Limit the rule with "targets" to give it a file of its own.`,
    );
  }

  if (activationFromRoot(item) !== 'always') {
    noteWhere(
      ({ copies }) => copies.some(({ sight }) => sight.sendsAll),
      (names) =>
        note(
          'warning',
          'not-expressible',
          `${names} reads another agent's rule folder whole, so there this rule is always on.`,
        ),
    );
  }
  if (item.kind === 'skill' && item.activation === 'manual') {
    noteWhere(
      ({ reader, slots }) => slots.length > 0 && !reader.target.manualSkill,
      (names) =>
        note(
          'warning',
          'not-expressible',
          `${names} cannot keep a skill manual-only, so the model may start it. If that matters, set "targets".`,
        ),
    );
  }
  if (item.kind === 'skill' && (item.globs.length > 0 || item.dir !== undefined)) {
    noteWhere(
      ({ reader }) => !reader.target.scopedSkills,
      (names) =>
        note(
          'info',
          'not-expressible',
          `${names} cannot limit a skill to some files, so it is offered everywhere.`,
        ),
    );
  }
  if (item.kind === 'rule' && item.dir !== undefined && ['auto', 'manual'].includes(item.activation)) {
    noteWhere(
      ({ slots }) => slots.some(({ form }) => form === 'native'),
      (names) =>
        note(
          'info',
          'not-expressible',
          `${names} cannot limit an "${item.activation}" rule to a folder, so it is offered everywhere.`,
        ),
    );
  }
  return problems;
}

function pathsOf(receipts: Receipt[]): string {
  return listOf([...new Set(receipts.flatMap(({ slots }) => slots.map(({ channel }) => channel.path)))]);
}

function leakMessage(item: Item, leaks: Receipt[]): string {
  const names = listOf(leaks.map(({ reader }) => reader.target.name));
  const cause = `${item.id} is for ${listOf(item.targets ?? [])}, but also reaches ${names} through ${pathsOf(leaks)}.`;
  return `${cause} No other file would keep it from them. Add them to "targets" to accept this.`;
}

function twiceMessage({ reader, copies }: Receipt, isSure: boolean): string {
  const sources = listOf(copies.map(({ slot, sight }) => sight.via?.path ?? slot.channel.path));
  const detour = copies.find(({ sight }) => sight.via)?.sight.via;
  const wayOut = detour
    ? `Remove the ${detour.by} in ${detour.path}, and Ruledeck gives each agent one copy.`
    : 'Other enabled agents need each of these.';
  return `${reader.target.name} ${isSure ? 'gets' : 'may get'} this twice, from ${sources}. ${wayOut}`;
}

/** A doubling comes from the set of agents, not from an item, so it is said once for all that it hits. */
export function foldRepeats(problems: Problem[]): Problem[] {
  const doublings = new Map<string, Problem & { items: string[] }>();
  for (const problem of problems.filter(({ code }) => code === 'twice')) {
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
  return [...problems.filter(({ code }) => code !== 'twice'), ...folded];
}

export function copiesOf(item: Item, items: Item[]): Item[] {
  return item.drifted
    ? items.filter((other) => other !== item && other.kind === item.kind && other.drifted === item.drifted)
    : [];
}

export function driftedCopies(items: Item[]): Problem[] {
  const flagged = items.filter(({ drifted }) => drifted);
  return flagged.flatMap((item): Problem[] => {
    const others = copiesOf(item, flagged).map(({ id }) => id);
    const message = `This has drifted apart from ${listOf(others)}, so each goes to its own agents. Merge them, or remove "drifted" to keep both.`;
    return others.length > 0
      ? [{ severity: 'warning', code: 'drifted-copy', file: item.file, line: 1, message, items: [item.id] }]
      : [];
  });
}
