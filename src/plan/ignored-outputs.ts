import { compile } from '../compile/compile';
import { tryDecode } from '../formats/text';
import type { Output } from '../model/output';
import { LOCK_FILE } from '../model/paths';
import type { Problem } from '../model/problem';
import { channelAt, formatAt, skillFolderAt } from '../targets/lookup';
import { handWrittenText } from './block/markers';
import { GITIGNORE, planGitignore } from './gitignore';
import { orBlocked, plan } from './plan';
import { HANDS_OFF, blockedPlan, emptyPlan, type FilePlan, type Policy } from './state';
import type { Workspace } from './workspace';

/** The block in `.gitignore` that `outputs: ignored` asks for, or its removal. */
export function planIgnoreBlock(workspace: Workspace, plans: FilePlan[], policy: Policy): FilePlan {
  const isWanted = workspace.view !== 'nobody' && workspace.source.config.outputs === 'ignored';
  const paths = isWanted ? [LOCK_FILE, ...ignoredPaths(workspace, plans)] : [];
  const parts = isWanted ? [undefined] : [];
  const disk = workspace.read(GITIGNORE);
  const hasBlock = disk.type === 'file' && (tryDecode(disk.bytes)?.text.includes('ruledeck:') ?? false);
  if (!isWanted && !hasBlock) return emptyPlan(GITIGNORE);
  if (disk.type === 'none' || disk.type === 'file') {
    const planned = new Set(plans.filter(({ parts: own }) => own.length > 0).map(({ path }) => path));
    const isSomeonesFile = (path: string): boolean =>
      !planned.has(path) && workspace.read(path).type !== 'none';
    return orBlocked(GITIGNORE, parts, [], () =>
      planGitignore(paths, disk, policy, isSomeonesFile, workspace.lock.byPath.keys()),
    );
  }
  const reason =
    disk.type === 'obstacle' ? disk.reason : 'It is a link, which git does not follow. Make it a file.';
  return isWanted ? blockedPlan(GITIGNORE, parts, [], reason) : emptyPlan(GITIGNORE);
}

/** `.gitignore` is committed, so it lists what any toggles could produce, and never betrays a personal toggle. */
function ignoredPaths(workspace: Workspace, plans: FilePlan[]): string[] {
  const { source, setup, targets } = workspace;
  const outputs = compile(
    source.items.filter(({ heldBack }) => !heldBack),
    source.config,
    setup,
    workspace.memo,
  ).outputs;
  const formats = new Map(outputs.map(({ path, format }) => [path, format]));
  // Git takes a link to a folder for a file, so each skill is named without its slash.
  const all = outputs.map(({ path }) => (source.config.mode === 'symlink' && skillFolderAt(path)) || path);
  const placeholders = targets
    .flatMap(({ fallbacks = [] }) => fallbacks)
    .flatMap(({ path, unless }) =>
      all.some((each) => channelAt(each)?.path === path) ? unless.slice(0, 1) : [],
    );
  const unit = (path: string): string => skillFolderAt(path) ?? path;
  const inTheWay = new Set(
    plans.filter((p) => p.state === 'conflict' && p.lock.length === 0).map((p) => unit(p.path)),
  );
  return [...all, ...placeholders].filter(
    (path) =>
      !inTheWay.has(unit(path)) && !isShared(workspace, path, formats.get(path) ?? formatAt(path) ?? 'file'),
  );
}

/** Ignoring a file that holds someone's own text would keep that text out of git. */
function isShared({ read, lock, memo }: Workspace, path: string, format: Output['format']): boolean {
  const disk = read(path);
  if (disk.type === 'none' || format === 'file' || format === 'link') return false;
  if (format !== 'settings') return disk.type !== 'file' || handWrittenText(disk, memo) !== '';
  const alone = {
    outputs: [],
    lock: new Map([[path, lock.byPath.get(path) ?? []]]),
    disk: new Map([[path, disk]]),
    sourceFiles: new Set<string>(),
    memo,
  };
  return plan(alone, HANDS_OFF)[0]?.changes.at(-1)?.after.type !== 'none';
}

export function unignorableOutputs(workspace: Workspace): Problem[] {
  if (workspace.source.config.outputs !== 'ignored') return [];
  const message =
    'This file also holds text of your own, so git still sees it, and personal toggles may change it. Check it before you commit.';
  return workspace.compiled.outputs
    .filter(({ format, path }) => isShared(workspace, path, format))
    .map(({ path }) => ({ severity: 'warning', code: 'not-ignored', file: path, line: 1, message }));
}
