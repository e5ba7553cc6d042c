import type { Stored } from '../model/output';
import { LOCK_FILE, SKILL_FILE, compareText } from '../model/paths';
import { formatAt, skillFolderAt } from '../targets/lookup';
import { HASH_MARKERS, formatBlock, parseBlock } from './block/markers';
import { changeTo, readShared } from './shared-file';
import { emptyPlan, type FilePlan, type Policy } from './state';

export const GITIGNORE = '.gitignore';

/** A pattern names one file or one skill, because people keep files of their own in the same folders. */
function patternFor(path: string): string {
  const folder = skillFolderAt(path);
  return `/${(folder && folder !== path ? `${folder}/` : path).replace(/[*?[\]]/g, '\\$&')}`;
}

/** The lock is not committed with `outputs: ignored`, so a line is known as ours by what it names. */
function namesOutput(line: string, isSomeonesFile: (path: string) => boolean): boolean {
  const path = line.slice(1).replaceAll('\\', '').replace(/\/$/, `/${SKILL_FILE}`);
  return (
    line.startsWith('/') && (path === LOCK_FILE || (formatAt(path) !== undefined && !isSomeonesFile(path)))
  );
}

/** `paths` is empty when outputs are committed. Lines that someone added to the block stay in it. */
export function planGitignore(
  paths: string[],
  disk: Stored,
  policy: Policy,
  isSomeonesFile: (path: string) => boolean,
  locked: Iterable<string>,
): FilePlan {
  const patterns = new Set(paths.map(patternFor));
  const former = new Set([...locked].filter((path) => !formatAt(path)).map(patternFor));
  const isOurs = (line: string): boolean =>
    patterns.has(line) || former.has(line) || namesOutput(line, isSomeonesFile);
  const file = readShared(disk);
  const block = file && parseBlock(file.text);
  if (paths.length === 0 && !block?.inside) return emptyPlan(GITIGNORE);

  const present = (block?.inside ?? []).filter((line) => line.trim() !== '');
  const held = policy.holdsSupport && paths.length > 0 ? present.filter(isOurs) : [];
  const ours = [...new Set([...patterns, ...held])].sort(compareText);
  const lines = [...ours, ...present.filter((line) => !isOurs(line))];
  const isSame = !block?.repeated && lines.length > 0 && lines.join('\n') === present.join('\n');
  const state = isSame ? 'synced' : ours.length === 0 ? 'orphan' : block?.inside ? 'stale' : 'missing';
  const changes = isSame ? [] : changeTo(GITIGNORE, disk, file, formatBlock(block, lines, HASH_MARKERS));
  return { path: GITIGNORE, parts: [{ state, settled: true }], state, changes, lock: [] };
}
