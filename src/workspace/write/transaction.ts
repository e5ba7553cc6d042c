import type { Root } from '../../io/root';
import { applyChanges, applyOutsideHistory, isAgentsFolder, type WriteOptions } from '../../io/write';
import type { Change } from '../../model/output';
import { CONFIG_FILE, LOCK_FILE } from '../../model/paths';
import { Failure } from '../../model/problem';
import type { Written } from '../../model/report';
import { withConfigKey } from '../../source/edit-config';
import { readLock } from '../read/lockfile';
import { saysUserScope, scopeAt } from '../read/user-scope';
import { finishJournal, forget, pruneHistory, recordChanges, startJournal, type Journal } from './history';
import { withMutex } from './mutex';
import { settleIntent } from './recovery';
import { editOf } from './source-changes';

/** What a front end tells any operation that writes. */
export interface WriteContext {
  /** Paths with unsaved changes in an editor. They are never written. */
  unsaved?: string[];
  onProgress?: (done: number, total: number) => void;
}

/** A run of writes that one `undo` takes back. */
export interface Transaction {
  root: Root;
  context: WriteContext;
  /** Returns, by path, why a change was not made. */
  apply(changes: Change[], stopsAtFailure?: boolean): Map<string, string>;
  /** The changes made so far. */
  made: Change[];
  /** The transaction replaces or removes text that a person wrote. */
  replacesUserText: boolean;
  /** The transaction records a decision or a claim to a file, which may show in the lock alone. */
  decidesInLock: boolean;
}

export const UNSAVED = 'It has unsaved changes in an editor. Save or revert it first.';

type TransactionInfo = { label: string } & Partial<Pick<Transaction, 'replacesUserText' | 'decidesInLock'>>;

export function transact<T>(
  root: Root,
  { label, replacesUserText = false, decidesInLock = false }: TransactionInfo,
  context: WriteContext,
  work: (transaction: Transaction) => T,
): Promise<T> {
  return withMutex(root, () => {
    // A lock that we cannot use must stop an operation before its first write, not halfway.
    readLock(root);
    settleIntent(root);
    let journal: Journal | undefined;
    // Repairing the lock alone is nothing that a person would want to undo.
    const isWorthUndoing = ({ path }: Pick<Change, 'path'>): boolean =>
      path !== LOCK_FILE || transaction.decidesInLock;
    const transaction: Transaction = {
      root,
      context,
      made: [],
      replacesUserText,
      decidesInLock,
      apply(changes, stopsAtFailure) {
        if (changes.some(isWorthUndoing)) journal ??= startJournal(root, label);
        const failures = applyRecorded(
          root,
          changes,
          { mayPrune: isAgentsFolder, stopsAtFailure, onProgress: context.onProgress },
          journal,
        );
        transaction.made = [...transaction.made, ...changes.filter(({ path }) => !failures.has(path))];
        return failures;
      },
    };
    try {
      markUserScope(root);
      return work(transaction);
    } finally {
      if (journal?.record.changes.some(isWorthUndoing)) finishJournal(journal, transaction.replacesUserText);
      else if (journal) forget(journal);
      if (journal) pruneHistory(journal);
    }
  });
}

function applyRecorded(
  root: Root,
  changes: Change[],
  options: WriteOptions,
  journal: Journal | undefined,
): Map<string, string> {
  if (changes.length === 0) return new Map();
  const recorded = new Set(journal && recordChanges(journal, changes));
  const { failures, createdFolders } = applyChanges(root, changes, options);
  if (journal) {
    const { record } = journal;
    record.changes = record.changes.filter((change) => !recorded.has(change) || !failures.has(change.path));
    record.createdFolders = [...record.createdFolders, ...createdFolders];
  }
  return failures;
}

/** Stops and throws at the first failure. For edits of the source, where going on would do the wrong thing. */
export function applyOrRefuse(transaction: Transaction, changes: Change[]): void {
  requireSaved(changes, transaction.context);
  const [failure] = transaction.apply(changes, true);
  if (failure) throw new Failure('refused', failure.join(': '));
}

export function requireSaved(changes: Pick<Change, 'path'>[], { unsaved = [] }: WriteContext): void {
  const dirty = changes.find(({ path }) => unsaved.includes(path));
  if (dirty) throw new Failure('refused', `${dirty.path}: ${UNSAVED}`);
}

/** What was done to each path, leaving out the lock, which is bookkeeping. */
export function summarize(changes: Change[]): Written[] {
  const existed = new Map<string, boolean>();
  const actions = new Map<string, Written['action']>();
  for (const { path, before, after } of changes.filter((change) => change.path !== LOCK_FILE)) {
    if (!existed.has(path)) existed.set(path, before.type !== 'none');
    actions.set(path, after.type === 'none' ? 'removed' : existed.get(path) ? 'updated' : 'created');
  }
  return [...actions].map(([path, action]) => ({ path, action }));
}

/** Writes `scope: user` into the config outside the history, so that no undo turns the user scope into a project. */
function markUserScope(root: Root): void {
  if (scopeAt(root) !== 'user' || saysUserScope(root)) return;
  const changes = editOf(root, CONFIG_FILE, (bytes) => bytes && withConfigKey(bytes, ['scope'], 'user'));
  applyOutsideHistory(root, changes);
}
