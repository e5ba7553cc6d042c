import { posix } from 'node:path';
import { importsIn, linksIn } from '../../formats/markdown';
import { PERSONAL, type Reporter } from '../../importer/copy';
import type { ImportPlan } from '../../importer/take-group';
import type { Walk } from '../../insight/lint/document';
import { statOf } from '../../io/disk';
import type { Root } from '../../io/root';
import { parentOf } from '../../model/paths';
import { listOf } from '../../model/phrases';
import type { FilePlan } from '../../plan/state';
import { channelAt } from '../../targets/lookup';
import { TARGETS } from '../../targets/registry';
import { follow } from '../../workspace/read/file-tree';

// What an import leaves behind, and what the sync after it will break.

export function reportWhatStays(
  root: Root,
  { passedOver }: Walk,
  imported: Set<string>,
  report: Reporter,
): void {
  for (const [path, reason] of passedOver) if (!imported.has(path)) report('info', path, reason);
  const personal = TARGETS.flatMap(({ personalFiles = [], reads }) => [
    ...personalFiles,
    ...reads.flatMap(({ hiddenBy }) => hiddenBy ?? []),
  ]);
  for (const path of personal.filter((each) => statOf(root, each))) report('info', path, PERSONAL);
}

export function reportSideEffects(
  root: Root,
  { items, listed, originals }: ImportPlan,
  plans: FilePlan[],
  walk: Walk,
  report: Reporter,
): void {
  const removed = plans
    .filter(({ replacesOriginal, changes }) => replacesOriginal && changes.at(-1)?.after.type === 'none')
    .map(({ path }) => path);
  const written = plans
    .filter(({ changes, state }) => state === 'synced' || changes.at(-1)?.after.type === 'file')
    .map(({ path }) => path);
  const gone = removed.filter((path) => !written.some((each) => each.startsWith(`${path}/`)));

  for (const { id, file, body } of items) {
    // A skill's links start at its own folder, which is as deep in the source as where it came from.
    const homes = listed
      .filter((item) => item.id === id && item.kind === 'skill')
      .flatMap(({ from }) => from.map(parentOf));
    const linked = linksIn(body).flatMap((link) =>
      homes.filter(() => link.startsWith('..')).map((home) => posix.join(home, link)),
    );
    const mentioned = gone.filter(
      (path) => (path.includes('/') && body.includes(path)) || linked.includes(path),
    );
    const scoped = items.filter(
      (other) => importsIn(body).includes(other.file) && (other.activation !== 'always' || other.dir),
    );
    for (const other of scoped) {
      report(
        'warning',
        file,
        `It imported the text of ${other.id}, which now loads only when that rule applies.`,
        'stale-path',
      );
    }
    if (mentioned.length > 0) {
      report(
        'warning',
        file,
        `Its text names ${listOf(mentioned, 3)}, which the next sync removes. Update the text.`,
        'stale-path',
      );
    }
  }
  for (const { id, variants = {} } of TARGETS) {
    for (const [option, { name, reads }] of Object.entries(variants)) {
      const lost = gone.find((path) => reads.some(({ channel }) => channel === channelAt(path)));
      if (lost) {
        report(
          'warning',
          lost,
          `${name} reads only such files. To keep them, put "${id}: { ${option}: true }" in the config.`,
          'hidden',
        );
      }
    }
  }
  for (const link of walk.links.filter((path) => !originals.has(path))) {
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
