import { importsIn } from '../../formats/markdown';
import { plainText } from '../../formats/text';
import { PERSONAL, type Reporter } from '../../importer/copy';
import { statOf } from '../../io/disk';
import { addTo } from '../../model/collections';
import { listOf } from '../../model/phrases';
import { channelAt } from '../../targets/lookup';
import { TARGETS, agentName, variantReading } from '../../targets/registry';
import { follow } from '../../workspace/read/file-tree';
import { ignoredPaths } from '../../workspace/read/git-ignored';
import type { Candidate } from './candidates';
import { goneWith, spellsOut } from './mentions';
import type { Settled } from './settle';
import { itemsOf, type Findings, type Trial } from './trial';

// What an import leaves behind, and what the sync after it changes for an agent.

export function reportWhatStays(
  { workspace: { root }, walk, input }: Findings,
  { importPlan }: Trial,
  report: Reporter,
): void {
  const imported = new Set([...input.imported, ...importPlan.imported].map(({ path }) => path));
  for (const [path, reason] of walk.passedOver) if (!imported.has(path)) report('info', path, reason);
  const personal = TARGETS.flatMap(({ personalFiles = [], reads }) => [
    ...personalFiles,
    ...reads.flatMap(({ hiddenBy }) => hiddenBy ?? []),
  ]);
  for (const path of personal.filter((each) => statOf(root, each))) report('info', path, PERSONAL);
}

export function reportSideEffects(findings: Findings, trial: Settled, report: Reporter): void {
  const gone = goneWith(findings.workspace.root, trial.plans);
  reportStaleTexts(trial, gone, report);
  reportLostReaders(findings, trial, gone, report);
  reportIgnored(findings, trial, report);
  reportWiderReach(trial, report);
  reportShiftedArguments(trial, report);
  for (const { path, target } of trial.announced) {
    report(
      'info',
      path,
      `If anyone uses ${target.name} here, add ${target.id} to "targets", or it gets this text twice.`,
      'twice',
    );
  }
  for (const { path, reason = '' } of trial.plans.filter(({ state }) => state === 'conflict')) {
    report('warning', path, `The next sync has to leave this alone. ${reason}`, 'in-the-way');
  }
}

function reportStaleTexts({ importPlan: { items } }: Trial, gone: string[], report: Reporter): void {
  const scoped = items.filter(({ activation, dir }) => activation !== 'always' || dir);
  for (const { file, body } of items) {
    const imported = importsIn(body);
    for (const { id } of scoped.filter((other) => imported.includes(other.file))) {
      report(
        'warning',
        file,
        `It imported the text of ${id}, which now loads only when that rule applies.`,
        'stale-path',
      );
    }
    const named = gone.filter((path) => path.includes('/') && spellsOut(body, path));
    if (named.length > 0) {
      report(
        'warning',
        file,
        `Its text names ${listOf(named, 3)}, which the next sync removes. Update the text.`,
        'stale-path',
      );
    }
  }
}

/** Only what another tool generated goes although a variant or a link needs it. */
function reportLostReaders(
  { workspace: { root }, walk }: Findings,
  { importPlan, after }: Trial,
  gone: string[],
  report: Reporter,
): void {
  const lost = gone.find((path) => variantReading(channelAt(path)));
  const variant = variantReading(channelAt(lost ?? ''));
  if (lost && variant && !after.source.config.variants[variant.id]?.includes(variant.option)) {
    const { name, id, option } = variant;
    report(
      'warning',
      lost,
      `${name} reads only such files. To keep them, put "${id}: { ${option}: true }" in the config.`,
      'hidden',
    );
  }
  for (const link of walk.links.filter((path) => !importPlan.originals.has(path))) {
    const end = follow(root, link).realPath;
    if (end && gone.includes(end)) {
      report(
        'warning',
        link,
        `This link leads to ${end}, which the next sync removes. Point it at the source.`,
        'stale-path',
      );
    }
  }
}

function reportIgnored(
  { workspace: { root } }: Findings,
  { importPlan: { listed, originals } }: Trial,
  report: Reporter,
): void {
  const ignored = ignoredPaths(root, originals.keys());
  const message = 'Git ignores this file, and the source is shared. Look at the text before you commit it.';
  for (const { from } of listed) {
    if (from[0] && from.every((path) => ignored.has(path))) {
      report('warning', from[0], message, 'was-ignored');
    }
  }
}

/** Rules that go to the same new agents share a note. */
function reportWiderReach(trial: Trial, report: Reporter): void {
  const byAgents = new Map<string, Candidate[]>();
  for (const candidate of trial.moving.filter(({ item }) => item.kind === 'rule')) {
    const ids = itemsOf(candidate, trial).map(({ id }) => id);
    const had = [
      ...Object.keys(candidate.item.inPlace.has),
      ...candidate.copies.flatMap(({ readers = [] }) => readers),
    ];
    const reached = trial.after.compiled.deliveries.flatMap(({ item, targets }) =>
      ids.includes(item) ? targets : [],
    );
    const others = trial.importPlan.targets.filter((id) => reached.includes(id) && !had.includes(id));
    if (others.length > 0) addTo(byAgents, listOf(others.map(agentName), Infinity), candidate);
  }
  for (const [agents, candidates] of byAgents) {
    const [first = '', ...rest] = candidates.map(({ item }) => item.file);
    const what = rest.length > 0 ? `${listOf(['This rule', ...rest], 3)} now reach` : 'This rule now reaches';
    report(
      'info',
      first,
      `${what} ${agents} too. "targets" in a rule's header keeps it to some agents.`,
      'widened',
    );
  }
}

/** A command that has `$1` and no `$0`, for an agent that counts from 0, may have been meant to count from 1. */
function reportShiftedArguments({ moving }: Trial, report: Reporter): void {
  const usesFirst = (text = ''): boolean => /(?<!\\)\$1(?![.,]?\d|\w)/.test(text);
  const message =
    'Its agent counts arguments from $0, so $1 is the second word, which the source calls $2. If the first was meant, mend the source.';
  for (const {
    kind,
    path,
    body,
    files: [file],
  } of moving.flatMap(({ copies }) => copies)) {
    const isShifted = kind === 'command' && usesFirst(file && plainText(file.bytes)) && !body.includes('$1');
    if (isShifted) report('warning', path, message, 'shifted-arguments');
  }
}
