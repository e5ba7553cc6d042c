import nodePath from 'node:path';
import type { Root } from '../../io/root';
import { count, listOf } from '../../model/phrases';
import { Failure } from '../../model/problem';
import { NO_PROFILE, type Origin } from '../../model/sharing';
import { approve, listPacks, pin, removePack, type PackInfo } from '../../operations/packs/manage';
import { propose } from '../../operations/packs/propose';
import {
  applyUpdates,
  fetchNewPack,
  fetchUpdates,
  previewUpdates,
  type Update,
} from '../../operations/packs/update';
import { useProfile } from '../../operations/toggle';
import { isUrl } from '../../source/origin';
import { findRoot } from '../../workspace/read/root';
import { scopeAt } from '../../workspace/read/user-scope';
import { inspect } from '../../workspace/status/status';
import { asJson, diffLines } from '../format';
import { printOutcome } from '../outcome';
import { problemLines } from '../problem-lines';
import { paint, plain, print, printAsIs, printError, progressLine } from '../terminal';

// The commands for profiles and packs.

export function runProfileList(folder: Root): number {
  const { profiles, profile } = inspect(findRoot(folder));
  const lines = profiles.map(({ name, description }) => {
    const details = [
      description,
      name === profile.team && "the team's",
      name === profile.mine && name !== profile.team && 'just for you',
    ];
    return `${name === profile.mine ? '*' : ' '} ${plain(name)}  ${paint.dim(plain(details.filter(Boolean).join('; ')))}`.trimEnd();
  });
  print(
    lines.length > 0 ? lines : ['There are no profiles. Add them under "profiles" in .ruledeck/config.yaml.'],
  );
  return 0;
}

export async function runProfileUse(
  folder: Root,
  name: string,
  { local }: { local?: boolean },
): Promise<number> {
  const outcome = await useProfile(findRoot(folder), name, local ? 'local' : 'team', {
    onProgress: progressLine(),
  });
  print(
    [
      `Using ${name === NO_PROFILE ? 'no profile' : `the profile "${name}"`} for ${local ? 'you alone' : 'the team'}.`,
      ...outcome.remarks,
    ].map(plain),
  );
  return printOutcome(outcome, 'sync');
}

export async function runPackAdd(
  folder: Root,
  given: string,
  { name, ref, path }: Omit<Origin, 'from'> & { name?: string },
): Promise<number> {
  const root = findRoot(folder);
  // The config is shared, so a relative folder is stored as its path from the root.
  const isAsGiven = isUrl(given) || nodePath.isAbsolute(given) || given.startsWith('-');
  const from = isAsGiven
    ? given
    : nodePath
        .relative(root.path, nodePath.resolve(scopeAt(folder) === 'user' ? '.' : folder.path, given))
        .replaceAll(nodePath.sep, '/') || '.';
  return carryOut(root, [await fetchNewPack(root, { from, ref, path }, name)], {});
}

export async function runPackUpdate(
  folder: Root,
  names: string[],
  options: { ref?: string; dryRun?: boolean },
): Promise<number> {
  if (options.ref !== undefined && names.length !== 1) {
    throw new Failure('unusable', '--ref is for one pack. Name it.');
  }
  const root = findRoot(folder);
  return carryOut(root, await fetchUpdates(root, names, options.ref), options);
}

async function carryOut(root: Root, updates: Update[], { dryRun }: { dryRun?: boolean }): Promise<number> {
  if (updates.length === 0) {
    print(['There are no packs. Add one with "ruledeck pack add <git URL or folder>".']);
    return 0;
  }
  for (const { name, from, to, comparisons, problems } of previewUpdates(root, updates)) {
    const summary =
      from === to && comparisons.length === 0
        ? 'is up to date'
        : `${from ?? 'new'} → ${to}, ${count(comparisons.length, 'file')}`;
    printAsIs([
      paint.bold(`${name} ${summary}`),
      ...(from === undefined ? [] : comparisons.flatMap(diffLines)),
    ]);
    printError(problemLines(problems));
  }
  if (dryRun) return 0;
  const outcome = await applyUpdates(root, updates, { onProgress: progressLine() });
  const code = outcome.drafts.length > 0 && outcome.written.length === 0 ? 1 : printOutcome(outcome, 'sync');
  for (const { pack, file, of } of outcome.drafts) {
    print(
      [
        `Your edits of ${of} overlap with the update, so ${pack} stays as it is. Choose between them in`,
        `  ${file}`,
        'and run this command again.',
      ].map(plain),
    );
  }
  return outcome.drafts.length > 0 ? 1 : code;
}

const approvalLine = ({ id, hash, runs }: PackInfo['unapproved'][number]): string =>
  plain(`${id}  ${hash}  ${runs}`);

export function runPackList(folder: Root, { json }: { json?: boolean }): number {
  const packs = listPacks(findRoot(folder));
  const lines = packs.flatMap(
    ({ name, from, ref, path, commit, content, items, unapproved, edited, deleted, pinned, overridden }) => [
      `${paint.bold(name)}  ${plain([from ?? 'no origin', path, ref, (commit ?? content).slice(0, 10), count(items, 'item')].filter(Boolean).join('  '))}`,
      ...Object.entries({ edited, deleted, pinned, overridden }).flatMap(([word, names]) =>
        names.length > 0 ? plain(`  ${word}: ${listOf(names)}`) : [],
      ),
      ...unapproved.map((each) => `  ${paint.yellow('to approve:')} ${approvalLine(each)}`),
    ],
  );
  printAsIs(json ? [asJson({ packs })] : lines.length > 0 ? lines : ['There are no packs.']);
  return 0;
}

export async function runPackRemove(
  folder: Root,
  name: string,
  { force }: { force?: boolean },
): Promise<number> {
  return printOutcome(
    await removePack(findRoot(folder), name, force, { onProgress: progressLine() }),
    'sync',
  );
}

export async function runPackApprove(folder: Root, names: string[]): Promise<number> {
  const outcome = await approve(findRoot(folder), names, undefined, { onProgress: progressLine() });
  printAsIs(
    outcome.approved.length > 0
      ? outcome.approved.map((each) => `Approved ${approvalLine(each)}`)
      : ['Nothing there waits for approval.'],
  );
  return printOutcome(outcome, 'sync');
}

export async function runPackPin(folder: Root, names: string[], isPinned: boolean): Promise<number> {
  print([
    plain(
      `Updates now ${isPinned ? 'leave out' : 'include'} ${listOf(await pin(findRoot(folder), names, isPinned), 5)}.`,
    ),
  ]);
  return 0;
}

export async function runPackPropose(folder: Root, name: string): Promise<number> {
  const { branch, files, leftOut } = await propose(findRoot(folder), name);
  if (leftOut.length > 0) {
    printError([plain(`Left out, as of an older version, a link or a credential file: ${listOf(leftOut)}.`)]);
  }
  print([
    plain(
      branch
        ? `Your edits of ${listOf(files, 5)} are on the branch ${branch} of the pack's origin. Open a request there.`
        : `There are no edits of ${name} to propose.`,
    ),
  ]);
  return 0;
}
