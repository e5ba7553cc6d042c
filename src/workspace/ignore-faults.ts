import { LOCAL_FILE, LOCK_FILE, SOURCE_FOLDER } from '../model/paths';
import type { Problem } from '../model/problem';
import { warning } from '../model/problem';
import { listOf } from '../model/wording';
import { GITIGNORE } from '../plan/gitignore';
import type { FilePlan } from '../plan/judge';
import { statOf } from './disk';
import { git, namesIn } from './git';
import { type Survey } from './survey';

/** What git ignores although the team needs it, and what it sees although it should not. */
export function ignoreFaults({ root, source }: Survey, plans: FilePlan[]): Problem[] {
  if (!git(root, ['rev-parse', '--git-dir']).ok) return [];
  const outputs = plans.filter(({ lock }) => lock.length > 0).map(({ path }) => path);
  const isCommitted = source.config.outputs === 'committed';
  const shared = [
    ...new Set([
      ...source.items.map(({ file }) => file),
      ...(isCommitted && outputs.length > 0 ? [LOCK_FILE, ...outputs] : []),
    ]),
  ];
  const fields = git(
    root,
    ['check-ignore', '--verbose', '-z', '--stdin'],
    [...shared, LOCAL_FILE].join('\0'),
  ).stdout.split('\0');
  const ignored = fields
    .flatMap((file, index) =>
      index % 4 === 0 && file
        ? [
            {
              file,
              line: Number(fields[index + 1]),
              pattern: fields[index + 2] ?? '',
              path: fields[index + 3] ?? '',
            },
          ]
        : [],
    )
    .filter(({ pattern }) => !pattern.startsWith('!'));
  const byPattern = [
    ...new Map(
      ignored.filter(({ path }) => path !== LOCAL_FILE).map((each) => [each.pattern, each]),
    ).values(),
  ];
  const tracked = isCommitted
    ? []
    : namesIn(git(root, ['ls-files', '-z', '--cached', '--ignored', '--exclude-standard'])).filter((path) =>
        outputs.includes(path),
      );
  return [
    ...byPattern.map(({ file, line, pattern }) => {
      const paths = listOf(
        ignored.filter((each) => each.pattern === pattern).map(({ path }) => path),
        3,
      );
      return warning(
        'ignored-output',
        file,
        `"${pattern}" keeps ${paths} out of git, so your team will not get it. Narrow it, or set "outputs: ignored".`,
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
