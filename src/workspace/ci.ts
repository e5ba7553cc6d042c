import { version } from '../../package.json';
import type { Change } from '../model/output';
import { isSafePath } from '../model/paths';
import { Failure } from '../model/problem';
import type { Written } from '../model/report';
import { githubWorkflow, gitlabJob, hookLine, preCommitRepo, shellWord } from '../source/ci-files';
import { editText } from '../source/edit-entry';
import { syntaxOf } from '../source/settings/syntax';
import { lineEndOf } from '../source/text';
import { parseMapping } from '../source/yaml';
import { statOf } from './disk';
import { git } from './git';
import { applyOrRefuse, operate, summarize } from './operation';
import { editOf } from './source-edit';

export type CiSystem = 'github' | 'gitlab' | 'pre-commit';

export interface CiSetUp {
  path: string;
  /** Empty when the file runs Ruledeck already. */
  written: Written[];
  next?: string;
}

/** `spec` is what npm is to install: a version, a tarball or a git URL. */
export function runCommand(spec = `ruledeck@${version}`): string {
  return `npx --yes --package ${shellWord(spec)} ruledeck`;
}

/** Adds to the file that the project has, and keeps all that is in it. */
export function setUpCi(root: string, system: CiSystem, spec?: string): Promise<CiSetUp> {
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
      editText(bytes, (text) => (/ruledeck.* (check|lint)/.test(text) ? text : edit(text))),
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

const PLANS: Record<CiSystem, (root: string, run: string) => Plan> = {
  github: (_root, run) => ({
    path: '.github/workflows/ruledeck.yml',
    edit(text) {
      if (text.trim() === '') return githubWorkflow(run);
      throw new Failure(
        'refused',
        '.github/workflows/ruledeck.yml is another workflow. Rename it, and run this again.',
      );
    },
  }),

  gitlab: (_root, run) => ({
    path: '.gitlab-ci.yml',
    edit(text) {
      const { fields } = parseMapping(text);
      if (fields.some(({ key }) => key === 'ruledeck')) {
        throw new Failure(
          'refused',
          '.gitlab-ci.yml has another job called "ruledeck". Rename it, and run this again.',
        );
      }
      const stages = [fields.find(({ key }) => key === 'stages')?.value ?? 'test'].flat().map(String);
      return appended(text, gitlabJob(run, stages.includes('test') ? 'test' : (stages[0] ?? 'test')));
    },
  }),

  // Ruledeck never writes in .git, so the hook goes where the project keeps those that it shares.
  'pre-commit'(root, run) {
    const folder = statOf(root, '.husky')
      ? '.husky'
      : git(root, ['config', 'core.hooksPath'])
          .stdout.trim()
          .replace(/^\.\/|\/$/g, '');
    if (folder && isSafePath(folder) && !folder.startsWith('~') && !statOf(root, '.pre-commit-config.yaml')) {
      // Above the rest, which may end with `exit` or `exec`.
      const edit = (text: string): string =>
        (text || '#!/bin/sh\n').replace(/^(#!.*\n)?/, (start) => start + hookLine(run) + lineEndOf(text));
      return { path: `${folder}/pre-commit`, edit };
    }
    const next = 'Run "pre-commit install" once in each clone. It keeps a hook that you have already.';
    return {
      path: '.pre-commit-config.yaml',
      edit: (text) => syntaxOf('.yaml').add(text, ['repos'], preCommitRepo(run)),
      next,
    };
  },
};
