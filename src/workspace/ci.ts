import { version } from '../../package.json';
import type { Change } from '../model/output';
import { isSafePath } from '../model/paths';
import { Failure } from '../model/problem';
import type { Written } from '../model/report';
import {
  githubFleetWorkflow,
  githubWorkflow,
  gitlabFleetJobs,
  gitlabJob,
  hookLine,
  preCommitRepo,
  shellWord,
  type FleetJobs,
} from '../source/ci-files';
import { editText } from '../source/edit-entry';
import { syntaxOf } from '../source/settings/syntax';
import { lineEndOf } from '../source/text';
import { parseMapping } from '../source/yaml';
import { statOf } from './disk';
import { git } from './git';
import { applyOrRefuse, operate, summarize } from './operation';
import { editOf } from './source-edit';
import { scopeAt } from './user-scope';
import { applyOutsideHistory } from './write';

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

/** Whoever holds a name in the registry decides what a job runs. */
export function sourceAdvice(spec: string | undefined): string[] {
  const advice = `It installs "ruledeck@${version}" from your npm registry. Unless that is this tool, delete the job and run this again with --package.`;
  return spec === undefined ? [advice] : [];
}

/** Adds to the file that the project has, and keeps all that is in it. */
export function setUpCi(root: string, system: CiSystem, spec?: string): Promise<CiSetUp> {
  if (scopeAt(root) === 'user') {
    throw new Failure('unusable', 'The user scope has no CI. Run this in a project.');
  }
  const prefix = git(root, ['rev-parse', '--show-prefix']).stdout.trim();
  if (prefix) {
    throw new Failure(
      'refused',
      `This workspace is the folder ${prefix} of its repository. Add "ruledeck -C ${prefix} check" to the job there by hand.`,
    );
  }
  const { path, edit, next } = PLANS[system](root, runCommand(spec));
  return operate(root, { label: `ci ${system}` }, {}, (operation) => {
    const changes = editOf(root, path, (bytes) =>
      editText(bytes, (text) => (runsAlready(text, 'check|lint') ? text : edit(text))),
    );
    const isHook = path.endsWith('/pre-commit');
    const withMode = (change: Change): Change =>
      isHook && change.before.type === 'none' && change.after.type === 'file'
        ? { ...change, after: { ...change.after, mode: 0o755 } }
        : change;
    applyOrRefuse(operation, changes.map(withMode));
    return { path, written: summarize(operation.made), next };
  });
}

/** A comment does not count, nor does another command that names the source folder. */
function runsAlready(text: string, commands: string): boolean {
  return new RegExp(`^(?![ \\t]*#).*(?<!\\.)\\bruledeck\\b[^&;|\\n]* (${commands})\\b`, 'm').test(text);
}

interface Plan {
  path: string;
  edit: (text: string) => string;
  next?: string;
}

function appended(text: string, more: string): string {
  return (
    text +
    `${text === '' ? '' : /[\r\n]$/.test(text) ? '\n' : '\n\n'}${more}`.replaceAll('\n', lineEndOf(text))
  );
}

function newWorkflow(name: string, workflow: string): Plan {
  const path = `.github/workflows/${name}.yml`;
  const edit = (text: string): string => {
    if (text.trim() === '') return workflow;
    throw new Failure('refused', `${path} is another workflow. Rename it, and run this again.`);
  };
  return { path, edit };
}

function newGitlabJobs(name: string, jobs: (stage: string) => string): Plan {
  const edit = (text: string): string => {
    const { fields } = parseMapping(text);
    if (fields.some(({ key }) => key === name)) {
      throw new Failure(
        'refused',
        `.gitlab-ci.yml has another job called "${name}". Rename it, and run this again.`,
      );
    }
    const stages = [fields.find(({ key }) => key === 'stages')?.value ?? 'test'].flat().map(String);
    return appended(text, jobs(stages.includes('test') ? 'test' : (stages[0] ?? 'test')));
  };
  return { path: '.gitlab-ci.yml', edit };
}

function newHookLine(path: string, line: string): Plan {
  const edit = (text: string): string => {
    const [shebang = ''] = /^#!.*/.exec(text || '#!/bin/sh') ?? [];
    if (shebang && !/\b(a|ba|da|k|z)?sh\b/.test(shebang)) {
      throw new Failure('refused', `${path} is no shell script. Have it run this, by hand: ${line}`);
    }
    // Above the rest, which may end with `exit` or `exec`.
    const rest = shebang ? text.slice(shebang.length).replace(/^\r?\n/, '') : text;
    return [...(shebang ? [shebang] : []), line, rest].join(lineEndOf(text));
  };
  return { path, edit };
}

/** The repository of a manifest need not have a source, so this is outside the history. It only ever adds. */
export function setUpFleetCi(root: string, system: 'github' | 'gitlab', jobs: FleetJobs): CiSetUp {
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

const PLANS: Record<CiSystem, (root: string, run: string) => Plan> = {
  github: (_root, run) => newWorkflow('ruledeck', githubWorkflow(run)),
  gitlab: (_root, run) => newGitlabJobs('ruledeck', (stage) => gitlabJob(run, stage)),
  // Ruledeck never writes in .git, so the hook goes where the project keeps those that it shares.
  'pre-commit'(root, run) {
    const folder = statOf(root, '.husky')
      ? '.husky'
      : git(root, ['config', 'core.hooksPath'])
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
