import { statOf } from '../io/disk';
import { rootAt } from '../io/root';
import { LOCK_FILE, PRIVATE_FOLDER, SOURCE_FOLDER, baseOf, isUnder } from '../model/paths';
import { CHANNELS_IN, STORES_IN, nativeAt } from '../targets/lookup';
import { TARGETS } from '../targets/registry';
import { homesIn, itemsAt, itemsFrom } from './in-place-paths';
import type { Project } from './project';

// Which files of a project matter to its report.

const FOREIGN = /(^|\/)(\.git|node_modules)(\/|$)/;

const WATCHED_PATHS = [
  SOURCE_FOLDER,
  '.gitignore',
  ...CHANNELS_IN.project.map(({ path }) => path),
  ...STORES_IN.project.flatMap(({ files }) => files),
  ...TARGETS.flatMap(({ detectPaths }) => detectPaths),
];
const JOINED_NAMES = CHANNELS_IN.project
  .filter(({ type }) => type === 'joined')
  .map(({ path }) => baseOf(path));

export function isSourcePath(project: Project, path: string): boolean {
  if (isUnder(path, SOURCE_FOLDER)) return path !== LOCK_FILE && !isUnder(path, PRIVATE_FOLDER);
  const { report } = project;
  return (
    itemsFrom(report, path).some(({ inPlace }) => inPlace?.isManaged) ||
    (report?.linkedFiles.includes(path) ?? false)
  );
}

/** Whether agents read the file at `path`, or we generate their files from it. */
export function isWatchedPath(project: Project, path: string): boolean {
  return (
    project.isUserScope ||
    WATCHED_PATHS.some((watched) => isUnder(path, watched)) ||
    JOINED_NAMES.includes(baseOf(path)) ||
    isSourcePath(project, path) ||
    itemsAt(project.report, path).length > 0
  );
}

/** A deleted or renamed folder raises one event, for the folder alone. */
export function mayChangeReport(project: Project, path: string, isDeletion: boolean): boolean {
  if (isUnder(path, PRIVATE_FOLDER)) return false;
  if (
    project.isUserScope ||
    WATCHED_PATHS.some((watched) => isUnder(path, watched) || isUnder(watched, path))
  ) {
    return true;
  }
  if (isWatchedPath(project, path) || project.fileAt(path)) return true;
  const { report } = project;
  const homes = homesIn(report);
  // A new item in place can turn up in the agents' folders of any package.
  const findsItems = homes.length > 0 || !report?.items.length;
  if (findsItems && !FOREIGN.test(path) && nativeAt(path)) return true;
  return (
    isDeletion &&
    [...homes, ...(report?.files ?? []).map((file) => file.path)].some((each) => isUnder(each, path))
  );
}

/** A folder that arrives with its content may raise one event, for itself. A survey has to look inside. */
export function mayBringItems(project: Project, added: string): boolean {
  const isSurveyed = project.isSurvey || !project.report?.items.length;
  return isSurveyed && !FOREIGN.test(added) && statOf(rootAt(project.root), added)?.isDirectory() === true;
}
