import { codeSpan } from '../../formats/markdown';
import { inScratchFolder, scratchGit, textOf, type Git } from '../../io/git';
import type { Member, MemberReport } from '../../model/fleet';
import { CONFIG_FILE, PACKS_FOLDER } from '../../model/paths';
import { count } from '../../model/phrases';
import { Failure } from '../../model/problem';
import { isRefName } from '../../source/origin';
import type { Fetcher } from '../packs/fetch';
import type { Requests } from './forges';
import { bringUp, type BroughtUp } from './update-clone';

// One repository, from the clone to the request.

export interface Errand {
  /** `status` and a dry run change nothing. */
  writes: boolean;
  /** What git needs to sign in to this repository. */
  envFor: (member: Member) => NodeJS.ProcessEnv;
  fetch: Fetcher;
  requestsOf: (member: Member, base: string) => Requests | undefined;
}

const TITLE = 'Update agent rules';
/** Only a commit that is all ours, straight on the base, has this line with its own tree. Only that, or a merged branch, is ever replaced. */
const TRAILER = 'Ruledeck-Tree';

export function visit(member: Member, errand: Errand): Promise<Omit<MemberReport, 'name'>> {
  return inScratchFolder(async (root) => {
    const git = scratchGit(root, errand.envFor(member));
    await git([
      'clone',
      '--quiet',
      '--depth=1',
      '--no-tags',
      '--no-local',
      ...(member.base ? [`--branch=${member.base}`] : []),
      '--',
      member.url,
      '.',
    ]);
    const base = await textOf(
      git(['branch', '--points-at=HEAD', '--format=%(refname:short)']).catch(() => Buffer.alloc(0)),
    );
    if (!isRefName(base)) {
      throw new Failure('refused', 'It has no branch to start from. Push a first commit, or name a "base".');
    }
    if (base === member.branch && member.deliver !== 'commit') {
      throw new Failure(
        'refused',
        `"${base}" is its main branch. Name another "branch", or set "deliver: commit".`,
      );
    }
    const result = await bringUp(root, member, errand.fetch);
    const changed = await stage(git);
    const { packs, trouble } = result;
    const report = (
      state: MemberReport['state'],
      more: Partial<MemberReport> = {},
    ): Omit<MemberReport, 'name'> => ({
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
    if (member.deliver === 'commit') {
      if (!errand.writes) return report(due, { action: `would commit ${files}` });
      await commit(git, result);
      await git(['push', '--quiet', 'origin', `HEAD:refs/heads/${base}`]);
      return report('current', {
        action: `committed ${files}`,
        packs: packs.map((pack) => ({ ...pack, has: pack.latest })),
      });
    }

    const requests = errand.requestsOf(member, base);
    const known = (await requests?.list()) ?? [];
    const { tip, needsPush } = await prepareBranch(
      git,
      root,
      member,
      errand.fetch,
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
    if (!errand.writes) {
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
        `--force-with-lease=refs/heads/${member.branch}:${tip}`,
        'origin',
        `HEAD:refs/heads/${member.branch}`,
      ]);
      actions.push(`pushed ${member.branch}`);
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

/** Leaves in the index what the branch should hold. If someone has worked on the branch, that goes on top of their work. */
async function prepareBranch(
  git: Git,
  root: string,
  member: Member,
  fetch: Fetcher,
  merged: string[],
): Promise<{ tip: string; needsPush?: 'fresh' | 'on top' }> {
  const ref = `refs/heads/${member.branch}`;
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
  await bringUp(root, member, fetch);
  return { tip, needsPush: (await stage(git)).length > 0 ? 'on top' : undefined };
}

/** Then the base has moved on in other files only, and the commit still merges. */
async function makesStagedChange(git: Git, tip: string): Promise<boolean> {
  const made = await git(['diff-tree', '-r', '-z', `${tip}^`, tip]);
  return made.equals(await git(['diff-index', '--cached', '-z', 'HEAD']));
}

async function commit(git: Git, { packs }: BroughtUp, isAllOurs = false): Promise<void> {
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

const [OPENING, CLOSING] = ['<!-- ruledeck:begin -->', '<!-- ruledeck:end -->'];

/** Names from a pack stand in code spans, where they can neither mention anyone nor start a quick action. */
function description({ packs, unapproved, trouble }: BroughtUp): string {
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
function withDescription(text: string, result: BroughtUp): string {
  const [start, end] = [text.indexOf(OPENING), text.indexOf(CLOSING)];
  return start < 0 || end < start
    ? text
    : text.slice(0, start) + description(result) + text.slice(end + CLOSING.length);
}
