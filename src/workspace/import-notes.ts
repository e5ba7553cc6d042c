import { PERSONAL, type Report } from '../importer/copy';
import type { Taking } from '../importer/take-group';
import { listOf } from '../model/wording';
import type { FilePlan } from '../plan/judge';
import { TARGETS } from '../targets/records';
import { statOf } from './disk';
import { follow } from './import-tree';
import type { Walk } from './project-walk';

// What an import leaves behind, and what the sync after it will break.

export function reportWhatStays(
  root: string,
  { passedOver }: Walk,
  imported: Set<string>,
  report: Report,
): void {
  for (const [path, reason] of passedOver) if (!imported.has(path)) report('info', path, reason);
  const personal = TARGETS.flatMap(({ personalFiles = [], reads }) => [
    ...personalFiles,
    ...reads.flatMap(({ hiddenBy }) => hiddenBy ?? []),
  ]);
  for (const path of personal.filter((each) => statOf(root, each))) report('info', path, PERSONAL);
}

export function reportSideEffects(
  root: string,
  { items, listed, originals }: Taking,
  plans: FilePlan[],
  walk: Walk,
  report: Report,
): void {
  const removed = plans
    .filter(({ replacesOriginal, changes }) => replacesOriginal && changes.at(-1)?.after.type === 'none')
    .map(({ path }) => path);
  const written = plans
    .filter(({ changes, state }) => state === 'synced' || changes.at(-1)?.after.type === 'file')
    .map(({ path }) => path);
  const gone = removed.filter((path) => !written.some((each) => each.startsWith(`${path}/`)));

  for (const { file, body } of items) {
    const mentioned = gone.filter((path) => path.includes('/') && body.includes(path));
    if (mentioned.length > 0)
      report(
        'warning',
        file,
        `Its text names ${listOf(mentioned, 3)}, which the next sync removes. Update the text.`,
        'stale-path',
      );
  }
  for (const link of walk.links.filter((path) => !originals.has(path))) {
    const end = follow(root, link).realPath;
    if (end && gone.includes(end))
      report(
        'warning',
        link,
        `This link leads to ${end}, which the next sync removes. Point it at the source.`,
        'stale-path',
      );
  }
  for (const { from } of listed.filter((item) =>
    item.from.every((path) => originals.has(path) && walk.isIgnored(path)),
  )) {
    report(
      'warning',
      from[0] ?? '',
      'Git ignores this file, and the source is shared. Look at the text before you commit it.',
      'was-ignored',
    );
  }
  for (const { path, reason = '' } of plans.filter(({ state }) => state === 'conflict')) {
    report('warning', path, `The next sync has to leave this alone. ${reason}`, 'in-the-way');
  }
}
