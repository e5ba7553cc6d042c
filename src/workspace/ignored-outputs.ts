import { compile } from '../compile/compile';
import { LOCK_FILE } from '../model/paths';
import type { Problem } from '../model/problem';
import { GITIGNORE, planGitignore } from '../plan/gitignore';
import { HANDS_OFF, blockedPlan, emptyPlan, type FilePlan, type Policy } from '../plan/judge';
import { planList } from '../plan/list';
import { orBlocked } from '../plan/plan';
import { channelAt, listAt, skillFolderAt } from '../targets/locations';
import type { Survey } from './survey';
import { handWrittenText } from './surroundings';

/** The block in `.gitignore` that `outputs: ignored` asks for, or its removal. */
export function planIgnoreBlock(found: Survey, plans: FilePlan[], policy: Policy): FilePlan {
  const isWanted = found.view !== 'nobody' && found.source.config.outputs === 'ignored';
  const paths = isWanted ? [LOCK_FILE, ...ignoredPaths(found, plans)] : [];
  const parts = isWanted ? [undefined] : [];
  const disk = found.read(GITIGNORE);
  if (disk.type === 'none' || disk.type === 'file') {
    const planned = new Set(plans.filter((plan) => plan.parts.length > 0).map(({ path }) => path));
    const isSomeonesFile = (path: string): boolean => !planned.has(path) && found.read(path).type !== 'none';
    return orBlocked(GITIGNORE, parts, [], () => planGitignore(paths, disk, policy, isSomeonesFile));
  }
  const reason =
    disk.type === 'obstacle' ? disk.reason : 'It is a link, which git does not follow. Make it a file.';
  return isWanted ? blockedPlan(GITIGNORE, parts, [], reason) : emptyPlan(GITIGNORE);
}

/** `.gitignore` is committed, so it lists what any toggles could produce and never shows a personal one. */
function ignoredPaths(found: Survey, plans: FilePlan[]): string[] {
  const { source, around, targets } = found;
  const all = compile(source.items, source.config, around).outputs.map(({ path }) => path);
  const placeholders = targets
    .flatMap(({ fallbacks = [] }) => fallbacks)
    .flatMap(({ path, unless }) =>
      all.some((each) => channelAt(each)?.path === path) ? unless.slice(0, 1) : [],
    );
  const unit = (path: string): string => skillFolderAt(path) ?? path;
  const inTheWay = new Set(
    plans.filter((p) => p.state === 'conflict' && p.lock.length === 0).map((p) => unit(p.path)),
  );
  return [...all, ...placeholders].filter((path) => !inTheWay.has(unit(path)) && !isShared(found, path));
}

/** Ignoring a file that holds someone's own text would keep that text out of git. */
function isShared({ read, lock }: Survey, path: string): boolean {
  const disk = read(path);
  if (disk.type === 'none') return false;
  const list = listAt(path);
  if (list) {
    const entries = lock.byPath.get(path) ?? [];
    const removal = (): FilePlan =>
      disk.type === 'file' ? planList(path, list, undefined, entries, disk, HANDS_OFF) : emptyPlan(path);
    return orBlocked(path, [], entries, removal).changes.at(-1)?.after.type !== 'none';
  }
  return channelAt(path)?.type === 'joined' && (disk.type !== 'file' || handWrittenText(disk) !== '');
}

export function unignorableOutputs(found: Survey): Problem[] {
  if (found.source.config.outputs !== 'ignored') return [];
  const message =
    'This file also holds text of your own, so git still sees it, and personal toggles may change it. Check it before you commit.';
  return found.compiled.outputs
    .filter(({ format, path }) => format !== 'file' && isShared(found, path))
    .map(({ path }) => ({ severity: 'warning', code: 'not-ignored', file: path, line: 1, message }));
}
