import { version } from '../../package.json';
import { syntaxOf } from '../formats/settings/syntax';
import { statOf } from '../io/disk';
import { git } from '../io/git';
import type { Root } from '../io/root';
import { applyOutsideHistory } from '../io/write';
import type { Change } from '../model/output';
import { isSafePath } from '../model/paths';
import { Failure } from '../model/problem';
import type { Written } from '../model/report';
import { editText } from '../source/edit-entry';
import { scopeAt } from '../workspace/read/user-scope';
import { editOf } from '../workspace/write/source-changes';
import { applyOrRefuse, summarize, transact } from '../workspace/write/transaction';
import { newGitlabJobs, newHookLine, newWorkflow, runsAlready, type Plan } from './ci-edits';
import {
  githubFleetWorkflow,
  githubWorkflow,
  gitlabFleetJobs,
  gitlabJob,
  hookLine,
  preCommitRepo,
  shellWord,
  type FleetJobs,
} from './ci-templates';

export type CiSystem = 'github' | 'gitlab' | 'pre-commit';

interface CiSetUp {
  path: string;
  /** Empty when the file runs Ruledeck already. */
  written: Written[];
  next?: string;
}

/** `spec` is what npm is to install: a version, a tarball or a git URL. */
export function runCommand(spec = `ruledeck@${version}`): string {
  return `npx --yes --package ${shellWord(spec)} ruledeck`;
}

/**
 * Advice for a job that installs Ruledeck by name: whoever holds that name in the registry decides what the job runs.
 */
export function sourceAdvice(spec: string | undefined): string[] {
  const advice = `It installs "ruledeck@${version}" from your npm registry. Unless that is this tool, delete the job and run this again with --package.`;
  return spec === undefined ? [advice] : [];
}

/** Adds Ruledeck to the project's CI or hook file, and keeps all that the file has. */
export function setUpCi(root: Root, system: CiSystem, spec?: string): Promise<CiSetUp> {
  if (scopeAt(root) === 'user') {
    throw new Failure('unusable', 'The user scope has no CI. Run this in a project.');
  }
  const prefix = git(root.path, ['rev-parse', '--show-prefix']).stdout.trim();
  if (prefix) {
    throw new Failure(
      'refused',
      `This workspace is the folder ${prefix} of its repository. Add "ruledeck -C ${prefix} check" to the job there by hand.`,
    );
  }
  const { path, edit, next } = PLANS[system](root, runCommand(spec));
  return transact(root, { label: `ci ${system}` }, {}, (transaction) => {
    const changes = editOf(root, path, (bytes) =>
      editText(bytes, (text) => (runsAlready(text, 'check|lint') ? text : edit(text))),
    );
    const isHook = path.endsWith('/pre-commit');
    const withMode = (change: Change): Change =>
      isHook && change.before.type === 'none' && change.after.type === 'file'
        ? { ...change, after: { ...change.after, mode: 0o755 } }
        : change;
    applyOrRefuse(transaction, changes.map(withMode));
    return { path, written: summarize(transaction.made), next };
  });
}

/** Adds the fleet's jobs outside the history, because the repository of a manifest need not have a source. */
export function setUpFleetCi(root: Root, system: 'github' | 'gitlab', jobs: FleetJobs): CiSetUp {
  const { path, edit } =
    system === 'github'
      ? newWorkflow('ruledeck-fleet', githubFleetWorkflow(jobs))
      : newGitlabJobs('ruledeck-fleet', (stage) => gitlabFleetJobs(jobs, stage));
  const changes = editOf(root, path, (bytes) =>
    editText(bytes, (text) => (runsAlready(text, 'fleet sync') ? text : edit(text))),
  );
  applyOutsideHistory(root, changes);
  return { path, written: summarize(changes) };
}

const PLANS: Record<CiSystem, (root: Root, run: string) => Plan> = {
  github: (_root, run) => newWorkflow('ruledeck', githubWorkflow(run)),
  gitlab: (_root, run) => newGitlabJobs('ruledeck', (stage) => gitlabJob(run, stage)),
  // Ruledeck never writes in .git, so the hook goes where the project keeps its shared hooks.
  'pre-commit'(root, run) {
    const folder = statOf(root, '.husky')
      ? '.husky'
      : git(root.path, ['config', 'core.hooksPath'])
          .stdout.trim()
          .replace(/^\.\/|\/$/g, '');
    if (folder && isSafePath(folder) && !folder.startsWith('~') && !statOf(root, '.pre-commit-config.yaml')) {
      return newHookLine(`${folder}/pre-commit`, hookLine(run));
    }
    const next = 'Run "pre-commit install" once in each clone. It keeps a hook that you have already.';
    return {
      path: '.pre-commit-config.yaml',
      edit: (text) => syntaxOf('.yaml').add(text, ['repos'], preCommitRepo(run)),
      next,
    };
  },
};
