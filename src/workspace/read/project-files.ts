import ignore, { type Ignore } from 'ignore';
import { plainText } from '../../formats/text';
import type { Walk } from '../../insight/lint/document';
import { listFolder, statOf } from '../../io/disk';
import type { Root } from '../../io/root';
import {
  DEPENDENCY_FOLDERS,
  SKILL_FILE,
  SOURCE_FOLDER,
  baseOf,
  foldersAbove,
  joinPath,
} from '../../model/paths';
import { GITIGNORE } from '../../plan/gitignore';
import { CHANNELS_IN, nativeAt } from '../../targets/lookup';
import { scopeAt } from './user-scope';

const NEVER_ENTERED = ['.git', ...DEPENDENCY_FOLDERS, SOURCE_FOLDER];
/** Names of folders whose instruction files are someone else's, or data of the project. */
const NOT_OWN_CODE = /^(vendor|third[-_]party|_*fixtures?_*|testdata|templates?(-.*)?)$/i;

/** Goes through the whole project, which only import and lint need to. */
export function walkProject(root: Root): Walk {
  return root.cache.cachedAt(walkAfresh, '', () => walkAfresh(root));
}

function walkAfresh(root: Root): Walk {
  const ignores = new Map<string, Ignore>();
  // As in git, the nearest .gitignore that matches a path decides.
  const isIgnored = (path: string): boolean =>
    ['', ...foldersAbove(path.replace(/\/$/, ''))].reduce((soFar, folder) => {
      const said = ignores.get(folder)?.test(folder ? path.slice(folder.length + 1) : path);
      return said ? said.ignored || (soFar && !said.unignored) : soFar;
    }, false);
  const walk: Walk = { places: [], passedOver: new Map(), folders: [], files: [], links: [], isIgnored };

  const visit = (folder: string, inherited: string | undefined): void => {
    const entries = listFolder(root, folder);
    const isSkill = folder !== '' && entries.some(({ name }) => name === SKILL_FILE);
    const reason =
      inherited ?? (isSkill ? 'It is part of a skill, not an instruction for this project.' : undefined);
    if (folder && entries.some(({ name }) => name === '.git' || name === SOURCE_FOLDER)) return;
    if (entries.some((entry) => entry.name === GITIGNORE && entry.isFile())) {
      ignores.set(folder, readIgnore(root, folder));
    }
    const isHidden = baseOf(folder).startsWith('.');
    if (!reason && !isHidden) walk.folders.push(folder);

    for (const entry of entries.filter(({ name }) => !NEVER_ENTERED.includes(name))) {
      const path = joinPath(folder, entry.name);
      const place = /^[.A-Z]/.test(entry.name) || isHidden || !folder ? nativeAt(path) : undefined;
      if (entry.isSymbolicLink()) walk.links.push(path);
      if (!entry.isDirectory() && !isIgnored(path)) walk.files.push(path);
      if (place?.rest === '' && CHANNELS_IN.project.includes(place.channel)) {
        const error =
          place.dir === undefined ? undefined : (reason ?? whyPassedOver(place.dir, isIgnored(path)));
        if (error) walk.passedOver.set(path, error);
        else walk.places.push(path);
      }
      // Agents' own folders are often ignored, and still in use.
      if (entry.isDirectory() && (path.startsWith('.') || !isIgnored(`${path}/`))) {
        visit(
          path,
          reason ??
            (NOT_OWN_CODE.test(entry.name)
              ? `It lies in ${path}/, which is taken for data, so it stays where it is.`
              : undefined),
        );
      }
    }
  };
  // A home folder is never walked: it is huge, and only the agents' own places in it are our concern.
  if (scopeAt(root) === 'user') {
    walk.places = CHANNELS_IN.user.map(({ path }) => path).filter((path) => statOf(root, path));
  } else visit('', undefined);
  return walk;
}

function whyPassedOver(dir: string, isIgnored: boolean): string | undefined {
  if (isIgnored) {
    return 'A line of .gitignore matches it, so it is taken for personal, and stays where it is.';
  }
  return /(^|\/)\./.test(dir) ? "It lies in a tool's own folder, so it stays where it is." : undefined;
}

function readIgnore(root: Root, folder: string): Ignore {
  const path = joinPath(folder, GITIGNORE);
  const stats = statOf(root, path);
  const text = stats ? plainText(root.cache.read(path, stats)) : '';
  return ignore({ allowRelativePaths: true }).add(text);
}
