import { codeSpan } from '../../formats/markdown';
import { inScratchFolder, scratchGit, textOf, type Git } from '../../io/git';
import { rootAt, type Root } from '../../io/root';
import type { Repository, RepositoryReport } from '../../model/fleet';
import { CONFIG_FILE, PACKS_FOLDER } from '../../model/paths';
import { count } from '../../model/phrases';
import { Failure } from '../../model/problem';
import { isRefName } from '../../source/origin';
import type { Fetcher } from '../packs/fetch';
import type { Requests } from './forges';
import { updateClone, type CloneUpdate } from './update-clone';

// Updates one repository of a fleet, from the clone to the pull or merge request.

export interface FleetRun {
  /** False for `status` and for a dry run, which change nothing. */
  writes: boolean;
  /** What git needs to sign in to this repository. */
  envFor: (repository: Repository) => NodeJS.ProcessEnv;
  fetch: Fetcher;
  requestsOf: (repository: Repository, base: string) => Requests | undefined;
}

const TITLE = 'Update agent rules';
/**
 * A commit that is all ours, straight on the base, names its own tree in this trailer. Only such a commit, or a merged
 * branch, is ever replaced.
 */
const TRAILER = 'Ruledeck-Tree';

export function updateRepository(
  repository: Repository,
  fleetRun: FleetRun,
): Promise<Omit<RepositoryReport, 'name'>> {
  return inScratchFolder(async (folder) => {
    const root = rootAt(folder);
    const git = scratchGit(folder, fleetRun.envFor(repository));
    await git([
      'clone',
      '--quiet',
      '--depth=1',
      '--no-tags',
      '--no-local',
      ...(repository.base ? [`--branch=${repository.base}`] : []),
      '--',
      repository.url,
      '.',
    ]);
    const base = await textOf(
      git(['branch', '--points-at=HEAD', '--format=%(refname:short)']).catch(() => Buffer.alloc(0)),
    );
    if (!isRefName(base)) {
      throw new Failure('refused', 'It has no branch to start from. Push a first commit, or name a "base".');
    }
    if (base === repository.branch && repository.deliver !== 'commit') {
      throw new Failure(
        'refused',
        `"${base}" is its main branch. Name another "branch", or set "deliver: commit".`,
      );
    }
    const result = await updateClone(root, repository, fleetRun.fetch);
    const changed = await stage(git);
    const { packs, trouble } = result;
    const report = (
      state: RepositoryReport['state'],
      more: Partial<RepositoryReport> = {},
    ): Omit<RepositoryReport, 'name'> => ({
      packs,
      ...more,
      state: trouble ? 'drifted' : state,
      detail: trouble ?? more.detail,
    });
    if (changed.length === 0) return report('current');

    const files = count(changed.length, 'file');
    // With the packs and the config as they should be, any change is of outputs that nobody synced.
    const due = changed.some((path) => path === CONFIG_FILE || path.startsWith(`${PACKS_FOLDER}/`))
      ? 'behind'
      : 'drifted';
    if (repository.deliver === 'commit') {
      if (!fleetRun.writes) return report(due, { action: `would commit ${files}` });
      await commit(git, result);
      await git(['push', '--quiet', 'origin', `HEAD:refs/heads/${base}`]);
      return report('current', {
        action: `committed ${files}`,
        packs: packs.map((pack) => ({ ...pack, has: pack.latest })),
      });
    }

    const requests = fleetRun.requestsOf(repository, base);
    const known = (await requests?.list()) ?? [];
    const { tip, needsPush } = await prepareBranch(
      git,
      root,
      repository,
      fleetRun.fetch,
      known.filter(({ state }) => state === 'merged').map(({ commit: at }) => at),
    );
    let request = known.find(({ state }) => state === 'open');
    const declined = known.find(({ state, commit: at }) => state === 'declined' && at === tip);
    if (!request && !needsPush && declined) {
      return report('behind', {
        request: declined.url,
        detail: 'Its request was closed. The next change opens a new one.',
      });
    }
    if (!fleetRun.writes) {
      const isWaiting = !needsPush && (request !== undefined || !requests);
      return report(isWaiting ? 'pending' : due, {
        request: request?.url,
        action: isWaiting ? undefined : `would propose ${files}`,
      });
    }

    const actions: string[] = [];
    if (needsPush) {
      await commit(git, result, needsPush === 'fresh');
      await git([
        'push',
        '--quiet',
        `--force-with-lease=refs/heads/${repository.branch}:${tip}`,
        'origin',
        `HEAD:refs/heads/${repository.branch}`,
      ]);
      actions.push(`pushed ${repository.branch}`);
    }
    if (requests && !request) {
      request = await requests.open(TITLE, description(result));
      actions.push('opened a request');
    } else if (requests && request && needsPush && withDescription(request.text, result) !== request.text) {
      await requests.describe(request, withDescription(request.text, result));
      actions.push('updated its request');
    }
    return report('pending', { request: request?.url, action: actions.join(', ') || undefined });
  });
}

async function stage(git: Git): Promise<string[]> {
  await git(['add', '--all']);
  if ((await textOf(git(['ls-files', '--', CONFIG_FILE]))) === '') {
    throw new Failure('refused', `Git ignores ${CONFIG_FILE} there. Take it out of .gitignore.`);
  }
  return (await git(['diff', '--cached', '--name-only', '-z'])).toString().split('\0').filter(Boolean);
}

/**
 * Leaves in the index what the branch should hold. If someone has worked on the branch, the update goes on top of their
 * work.
 */
async function prepareBranch(
  git: Git,
  root: Root,
  repository: Repository,
  fetch: Fetcher,
  merged: string[],
): Promise<{ tip: string; needsPush?: 'fresh' | 'on top' }> {
  const ref = `refs/heads/${repository.branch}`;
  if ((await textOf(git(['ls-remote', 'origin', ref]))) === '') return { tip: '', needsPush: 'fresh' };
  await git(['fetch', '--quiet', '--depth=2', '--no-tags', 'origin', ref]);
  const [tip = '', tree = '', ...message] = (
    await textOf(git(['log', '-1', '--format=%H%n%T%n%B', 'FETCH_HEAD']))
  ).split('\n');
  const wasMerged = merged.includes(tip);
  if (wasMerged || message.includes(`${TRAILER}: ${tree}`)) {
    const isAsWanted =
      tree === (await textOf(git(['write-tree']))) || (!wasMerged && (await makesStagedChange(git, tip)));
    return { tip, needsPush: isAsWanted ? undefined : 'fresh' };
  }
  await git(['reset', '--quiet', '--hard', tip]);
  await git(['clean', '--quiet', '-dfx']);
  await updateClone(root, repository, fetch);
  return { tip, needsPush: (await stage(git)).length > 0 ? 'on top' : undefined };
}

/**
 * Whether commit `tip` makes exactly the staged change. If so, the base has moved on in other files only, and the
 * commit still merges.
 */
async function makesStagedChange(git: Git, tip: string): Promise<boolean> {
  const made = await git(['diff-tree', '-r', '-z', `${tip}^`, tip]);
  return made.equals(await git(['diff-index', '--cached', '-z', 'HEAD']));
}

async function commit(git: Git, { packs }: CloneUpdate, isAllOurs = false): Promise<void> {
  const hasIdentity = await git(['var', 'GIT_COMMITTER_IDENT']).then(Boolean, () => false);
  if (!hasIdentity) {
    await git(['config', 'user.name', 'Ruledeck']);
    await git(['config', 'user.email', 'ruledeck@localhost']);
  }
  const trailer = isAllOurs ? `\n${TRAILER}: ${await textOf(git(['write-tree']))}\n` : '';
  await git(
    ['commit', '--quiet', '--file=-'],
    `${TITLE}\n\n${packs.map(({ name, latest }) => `${name} ${latest}\n`).join('')}${trailer}`,
  );
}

const OPENING = '<!-- ruledeck:begin -->';
const CLOSING = '<!-- ruledeck:end -->';

/** Names from a pack stand in code spans, where they can neither mention anyone nor start a quick action. */
function description({ packs, unapproved, trouble }: CloneUpdate): string {
  const quoted = (text: string): string => codeSpan(text.replace(/\s+/g, ' ').replaceAll('<!--', '<! --'));
  return [
    OPENING,
    "This brings the agent rules up to date. The repository's own rules and edits stay.",
    packs
      .map(
        ({ name, has, latest }) =>
          `- ${quoted(name)}: ${has === latest ? 'unchanged' : `${quoted(has ?? 'new')} → ${quoted(latest)}`}`,
      )
      .join('\n'),
    unapproved.length > 0 && `Off until approved: ${unapproved.map(quoted).join(', ')}`,
    trouble && `Left alone: ${quoted(trouble)}`,
    CLOSING,
  ]
    .filter(Boolean)
    .join('\n\n');
}

/** What people added to the description stays. */
function withDescription(text: string, result: CloneUpdate): string {
  const start = text.indexOf(OPENING);
  const end = text.indexOf(CLOSING);
  return start < 0 || end < start
    ? text
    : text.slice(0, start) + description(result) + text.slice(end + CLOSING.length);
}
