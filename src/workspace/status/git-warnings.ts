import { isAbsolute, posix } from 'node:path';
import { statOf } from '../../io/disk';
import { git, namesIn } from '../../io/git';
import { LOCAL_FILE, LOCK_FILE, SOURCE_FOLDER } from '../../model/paths';
import { listOf } from '../../model/phrases';
import { warning, type Problem } from '../../model/problem';
import { GITIGNORE } from '../../plan/gitignore';
import type { FilePlan } from '../../plan/state';
import { ignoredAmong } from '../read/git-ignored';
import type { DiskWorkspace } from '../read/load';

/** Warns of files that git ignores although the team needs them, and of files that git sees although it should not. */
export function gitWarnings({ root, source }: DiskWorkspace, plans: FilePlan[]): Problem[] {
  const prefix = git(root.path, ['rev-parse', '--show-prefix']);
  if (!prefix.ok) return [];
  const outputs = new Set(plans.filter(({ lock }) => lock.length > 0).map(({ path }) => path));
  const isCommitted = source.config.outputs === 'committed';
  const shared = new Set([
    ...source.items.map(({ file }) => file),
    ...(isCommitted && outputs.size > 0 ? [LOCK_FILE, ...outputs] : []),
  ]);
  const ignored = ignoredAmong(root, [...shared, LOCAL_FILE]);
  const needed = ignored.filter(({ path }) => path !== LOCAL_FILE);
  const causes = new Map(needed.map((each) => [`${each.file}:${each.line}`, each]));
  const tracked = isCommitted
    ? []
    : namesIn(git(root.path, ['ls-files', '-z', '--cached', '--ignored', '--exclude-standard'])).filter(
        (path) => outputs.has(path),
      );
  return [
    ...[...causes.values()].map(({ file, line, pattern }) => {
      const paths = needed.filter((each) => each.file === file && each.line === line).map(({ path }) => path);
      return warning(
        'ignored-output',
        isAbsolute(file) ? file : posix.relative(`/${prefix.stdout.trim()}`, `/${file}`),
        `"${pattern}" keeps ${listOf(paths, 3)} out of git, so your team will not get it. Narrow it, or set "outputs: ignored".`,
        line,
      );
    }),
    ...(statOf(root, LOCAL_FILE) && !ignored.some(({ path }) => path === LOCAL_FILE)
      ? [
          warning(
            'not-ignored',
            LOCAL_FILE,
            `Git sees your personal toggles. Add local.yaml to ${SOURCE_FOLDER}/.gitignore.`,
          ),
        ]
      : []),
    ...(tracked.length > 0
      ? [
          warning(
            'not-ignored',
            GITIGNORE,
            `${listOf(tracked, 3)} were committed before they were ignored. Run "git rm --cached" on them.`,
          ),
        ]
      : []),
  ];
}
