import { diskReader, statOf } from '../io/disk';
import type { Root } from '../io/root';
import { LOCK_FILE } from '../model/paths';
import { Failure } from '../model/problem';
import type { Replaced, Written } from '../model/report';
import { openJournal, savedContents, stemsWithUserText } from '../workspace/write/history';
import { applyOrRefuse, summarize, transact, type WriteContext } from '../workspace/write/transaction';

/** The files that overwrites, adoptions, imports and deletions replaced. Newest first. */
export function replacedFiles(root: Root): Replaced[] {
  return stemsWithUserText(root)
    .reverse()
    .flatMap((stem) => {
      const { label, changes } = openJournal(root, stem).record;
      const time = statOf(root, `${stem}.json`)?.mtimeMs ?? 0;
      const paths = changes
        .filter(({ path, before }) => before.type !== 'none' && path !== LOCK_FILE)
        .map(({ path }) => path);
      return [...new Set(paths)].map((path) => ({ operation: stem, label, time, path }));
    });
}

/** Puts one file back, whatever came after. It does not sync, so an output then shows as drift. */
export function restore(
  root: Root,
  { operation: stem, path }: Pick<Replaced, 'operation' | 'path'>,
  context: WriteContext = {},
): Promise<Written[]> {
  return transact(root, { label: `restore ${path}`, replacesUserText: true }, context, (transaction) => {
    const journal = stemsWithUserText(root).includes(stem) ? openJournal(root, stem) : undefined;
    const recorded = journal?.record.changes.find(
      (change) => change.path === path && change.before.type !== 'none',
    );
    if (!journal || !recorded) {
      throw new Failure('refused', `The history no longer has that version of ${path}.`);
    }
    const before = diskReader(root)(path);
    if (before.type === 'obstacle') throw new Failure('refused', `${path}: ${before.reason}`);
    if (before.type === 'behind-link') {
      throw new Failure('refused', `${before.link} is a link now. Remove it first.`);
    }
    applyOrRefuse(transaction, [{ path, before, after: savedContents(journal)(recorded) }]);
    return summarize(transaction.made);
  });
}
