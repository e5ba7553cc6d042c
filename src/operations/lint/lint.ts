import { matchesGlobs } from '../../formats/globs';
import { withLf } from '../../formats/text';
import { nativeDocuments, pageAt, sourceDocuments } from '../../insight/lint/collect';
import { finding } from '../../insight/lint/document';
import { lintDocuments, lintProject, settle } from '../../insight/lint/lint';
import { changedSince } from '../../io/git';
import type { Root } from '../../io/root';
import { isCheck } from '../../model/checks';
import type { LintConfig } from '../../model/config';
import { homeOf, isInPlace, type InPlaceItem } from '../../model/item';
import { CONFIG_FILE, LOCK_FILE, SOURCE_FOLDER, isUnder } from '../../model/paths';
import { listOf } from '../../model/phrases';
import type { Problem } from '../../model/problem';
import { planFor } from '../../plan/plan-workspace';
import { nativeAt } from '../../targets/lookup';
import { TARGETS } from '../../targets/registry';
import { agentDisk } from '../../workspace/read/agent-view';
import { plannedFiles } from '../../workspace/read/disk-view';
import { loadAnyWorkspace } from '../../workspace/read/load';
import { walkProject } from '../../workspace/read/project-files';
import { detectTargets, hasSource } from '../../workspace/read/root';
import { sizeWarnings } from '../../workspace/status/size-warnings';
import { loadsIn } from '../context';
import { codebaseOf } from './codebase';

interface LintOptions {
  /** Lints only what is at or below these paths. Any Markdown there is read, even if it is no rule. */
  paths?: string[];
  since?: string;
  /** By path: what an editor shows, where that is not saved yet. */
  unsaved?: Record<string, string>;
}

export function lint(root: Root, { paths = [], since, unsaved = {} }: LintOptions = {}): Problem[] {
  const workspace = loadAnyWorkspace(root, 'team', unsaved);
  const { items, broken, config } = workspace.source;
  const inPlace = items.filter(isInPlace);
  const walk = walkProject(root);
  const disk = agentDisk(root);
  const read = (path: string): string | undefined =>
    Object.hasOwn(unsaved, path) ? withLf(unsaved[path] ?? '') : disk.file(path)?.text;
  const codebase = codebaseOf(root, walk, read);
  const isAsked = (path: string): boolean =>
    paths.length === 0 || paths.some((each) => each === '' || isUnder(path, each));

  const native = nativeDocuments(workspace, walk, disk, read);
  const agents = hasSource(root) ? config.targets : detectTargets(root);
  const known = [
    ...sourceDocuments(workspace, read),
    ...native.documents.map((each) => ({
      ...each,
      readers: each.readers.filter((id) => agents.includes(id)),
    })),
  ];
  const seen = new Set([...known.map(({ path }) => path), ...workspace.lock.byPath.keys()]);
  const pages =
    paths.length > 0
      ? walk.files.filter((path) => path.endsWith('.md') && isAsked(path) && !seen.has(path))
      : [];
  const sideFiles = items.flatMap((item) =>
    item.kind === 'skill' ? item.sideFiles.map(({ path }) => `${homeOf(item)}/${path}`) : [],
  );
  const enabled = items.filter((item) => item.enabled).map(({ id }) => id);
  const isOn = new Set(enabled);

  const plans = planFor(workspace);
  const fatal = workspace.problems.filter(({ severity }) => severity === 'error');
  const problems = [
    ...workspace.problems.filter(({ severity, code }) => severity !== 'error' && isCheck(code)),
    ...sizeWarnings(workspace, plans),
    ...lintDocuments({
      documents: [...known, ...pages.flatMap((path) => pageAt(path, read))],
      names: [...[...items, ...broken].map(({ file }) => file), ...sideFiles, ...native.names],
      codebase,
      isUserScope: config.scope === 'user',
      config: config.lint,
      targets: TARGETS,
      memo: root.memo,
      cached: (check) => root.cache.cached(check),
    }),
    ...lintProject(
      read(CONFIG_FILE) ?? '',
      config.lint,
      known.filter(({ item }) => item === undefined || isOn.has(item)),
      enabled,
      Object.keys(config.budget).length > 0 ? loadsIn(workspace, agentDisk(root, plannedFiles(plans))) : [],
    ),
    ...(since === undefined ? [] : reviewAdvice(changedSince(root.path, since), since, config.lint)),
  ];
  return settle(problems, fatal, config.lint, read).filter(
    (problem) => isAsked(problem.file) && isForUs(problem, inPlace),
  );
}

/** Another tool would undo a fix in its files, and a mirror is one item with its source already. */
function isForUs({ file, code, severity }: Problem, items: InPlaceItem[]): boolean {
  const here = items.filter(({ kind, inPlace }) =>
    inPlace.paths.some((path) => isUnder(file, homeOf({ kind, file: path }))),
  );
  if (severity === 'error' || here.length === 0) return true;
  const isCopied = here.some(({ inPlace }) => inPlace.holders.length > 1);
  return !here.every(({ inPlace }) => inPlace.owner) && !(code === 'near-duplicate' && isCopied);
}

function reviewAdvice(changed: string[], since: string, { watch }: LintConfig): Problem[] {
  const isRule = (path: string): boolean =>
    isUnder(path, SOURCE_FOLDER) ? ![LOCK_FILE, CONFIG_FILE].includes(path) : nativeAt(path) !== undefined;
  const watched = changed.filter((path) => matchesGlobs(path, watch));
  const [path] = watched;
  const message = `${listOf(watched, 5)} changed since ${since}, and no rule did. Check that the rules still hold.`;
  return path === undefined || changed.some(isRule)
    ? []
    : [finding({ path, text: '' }, 'review-rules', { start: 0, text: '' }, message)];
}
