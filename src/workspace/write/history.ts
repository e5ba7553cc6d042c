import fs from 'node:fs';
import * as v from 'valibot';
import { hashOf } from '../../formats/hash';
import { listFolder, statOf } from '../../io/disk';
import { orRefuse } from '../../io/disk-errors';
import { privateFolder } from '../../io/local-folder';
import { absolute, type Root } from '../../io/root';
import { writeAtomically } from '../../io/write';
import { FORMAT_VERSION } from '../../model/config';
import { LIMITS } from '../../model/limits';
import type { Change, Stored } from '../../model/output';
import { LOCK_FILE, PRIVATE_FOLDER } from '../../model/paths';
import { Failure, orFail } from '../../model/problem';
import { newerFormat } from '../../source/config';

// Each transaction is two files: `<n>.json` lists its changes, and `<n>.bytes` holds what they replaced.

const HISTORY_FOLDER = `${PRIVATE_FOLDER}/history`;
/** An empty third file marks a transaction that replaced a person's text, so that pruning need not open any file. */
const USER_TEXT_ENDING = '.precious';

const none = v.object({ type: v.literal('none') });
const link = v.object({ type: v.literal('link'), target: v.string() });
const savedFile = v.object({
  type: v.literal('file'),
  offset: v.number(),
  length: v.number(),
  mode: v.optional(v.number()),
});
const hashedFile = v.object({ type: v.literal('file'), hash: v.string() });
const recordSchema = v.object({
  version: v.literal(FORMAT_VERSION),
  label: v.string(),
  changes: v.array(
    v.object({
      path: v.string(),
      before: v.variant('type', [none, link, savedFile]),
      after: v.variant('type', [none, link, hashedFile]),
    }),
  ),
  createdFolders: v.array(v.string()),
});

type TransactionRecord = v.InferOutput<typeof recordSchema>;
export type RecordedChange = TransactionRecord['changes'][number];

export interface Journal {
  root: Root;
  /** The path of the transaction's two files, without their endings. */
  stem: string;
  record: TransactionRecord;
  /** What the `.json` file holds, once this process has written it. */
  saved?: string;
}

/** The `stem` of each transaction in the history, oldest first. */
function stems(root: Root): string[] {
  const names = listFolder(root, HISTORY_FOLDER).flatMap(({ name }) => /^(\d+)\.json$/.exec(name)?.[1] ?? []);
  return names.map((name) => `${HISTORY_FOLDER}/${name}`);
}

export function stemsWithUserText(root: Root): string[] {
  return stems(root).filter((stem) => statOf(root, stem + USER_TEXT_ENDING));
}

export function startJournal(root: Root, label: string): Journal {
  const folder = privateFolder(root, 'history');
  const last = parseInt(
    stems(root)
      .at(-1)
      ?.slice(folder.length + 1) ?? '0',
    10,
  );
  const stem = `${folder}/${String(last + 1).padStart(8, '0')}`;
  const journal: Journal = {
    root,
    stem,
    record: { version: FORMAT_VERSION, label, changes: [], createdFolders: [] },
  };
  forget(journal);
  return journal;
}

/** Call before making the changes: what they replace is on disk when this returns. */
export function recordChanges(journal: Journal, changes: Change[]): RecordedChange[] {
  const { root, stem, record } = journal;
  let offset = statOf(root, `${stem}.bytes`)?.size ?? 0;
  const saved: Uint8Array[] = [];
  const recorded = changes.map(({ path, before, after }): RecordedChange => {
    const trace = after.type === 'file' ? { type: after.type, hash: hashOf(after.bytes) } : after;
    if (before.type !== 'file') return { path, before, after: trace };
    const { length } = before.bytes;
    saved.push(before.bytes);
    offset += length;
    return {
      path,
      before: { type: 'file', offset: offset - length, length, mode: before.mode },
      after: trace,
    };
  });
  if (saved.length > 0) {
    // Only people's text is worth waiting for a flush. A lost copy of the lock costs no text.
    const options = { flush: changes.some(({ path }) => path !== LOCK_FILE), mode: 0o600 };
    orRefuse(`${stem}.bytes`, () =>
      fs.appendFileSync(absolute(root, `${stem}.bytes`), Buffer.concat(saved), options),
    );
  }
  record.changes = [...record.changes, ...recorded];
  saveJournal(journal);
  return recorded;
}

export function finishJournal(journal: Journal, replacesUserText: boolean): void {
  const { root, stem } = journal;
  saveJournal(journal);
  if (replacesUserText) orRefuse(stem, () => fs.writeFileSync(absolute(root, stem + USER_TEXT_ENDING), ''));
}

function saveJournal(journal: Journal): void {
  const { root, stem, record, saved } = journal;
  const text = JSON.stringify(record);
  if (text !== saved) {
    orRefuse(`${stem}.json`, () => writeAtomically(root, `${stem}.json`, Buffer.from(text)));
  }
  journal.saved = text;
}

export function forget({ root, stem }: Pick<Journal, 'root' | 'stem'>): void {
  for (const ending of ['.json', '.bytes', USER_TEXT_ENDING]) {
    fs.rmSync(absolute(root, stem + ending), { force: true });
  }
}

/**
 * Drops the oldest transactions over the limits. Those that replaced a person's text are counted apart, so routine ones
 * never push them out.
 */
export function pruneHistory({ root, stem: latest }: Journal): void {
  const paths = new Set(listFolder(root, HISTORY_FOLDER).map(({ name }) => `${HISTORY_FOLDER}/${name}`));
  const all = [...paths].flatMap((path) => /^(.*\/\d+)\.json$/.exec(path)?.[1] ?? []);
  const sizeOf = (stem: string): number =>
    (statOf(root, `${stem}.bytes`)?.size ?? 0) + (statOf(root, `${stem}.json`)?.size ?? 0);
  // Adding up all sizes is slow, so it is done only for every tenth transaction, and for a large one.
  const weighs = latest.endsWith('0') || sizeOf(latest) > LIMITS.historyBytes / 100;
  for (const replacesUserText of [false, true]) {
    const newestFirst = all
      .filter((stem) => paths.has(stem + USER_TEXT_ENDING) === replacesUserText)
      .reverse();
    let bytes = 0;
    for (const [age, stem] of newestFirst.entries()) {
      if (weighs) bytes += sizeOf(stem);
      if (age > 0 && (age >= LIMITS.historyTransactions || bytes > LIMITS.historyBytes)) {
        forget({ root, stem });
      }
    }
  }
}

export function hasHistory(root: Root): boolean {
  return stems(root).length > 0;
}

export function lastJournal(root: Root): Journal | undefined {
  const stem = stems(root).at(-1);
  return stem === undefined ? undefined : openJournal(root, stem);
}

export function openJournal(root: Root, stem: string): Journal {
  const file = `${stem}.json`;
  const text = orRefuse(file, () => fs.readFileSync(absolute(root, file), 'utf8'));
  const version = Number(/^\{"version":(\d+)/.exec(text)?.[1]);
  orFail('unusable', file, () => {
    if (version > FORMAT_VERSION) throw newerFormat(version, 1);
  });
  const result = v.safeParse(v.pipe(v.string(), v.parseJson(), recordSchema), text);
  if (!result.success) throw damaged(file);
  return { root, stem, record: result.output };
}

function damaged(file: string): Failure {
  return new Failure(
    'refused',
    `${file} is damaged, so that operation cannot be undone. Delete it to undo earlier ones.`,
  );
}

/** Returns a function that gives back what a recorded change replaced. */
export function savedContents({ root, stem }: Journal): (change: RecordedChange) => Stored {
  const file = `${stem}.bytes`;
  const all = statOf(root, file)?.isFile()
    ? orRefuse(file, () => fs.readFileSync(absolute(root, file)))
    : Buffer.alloc(0);
  return ({ before }) => {
    if (before.type !== 'file') return before;
    const bytes = all.subarray(before.offset, before.offset + before.length);
    if (bytes.length !== before.length) throw damaged(`${stem}.json`);
    return { type: 'file', bytes, mode: before.mode };
  };
}
