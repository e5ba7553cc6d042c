import { lineEndOf } from '../formats/text';
import { parseMapping } from '../formats/yaml';
import { Failure } from '../model/problem';

/**
 * Whether `text` runs Ruledeck with one of `commands`. A comment does not count, nor does another command that names
 * the source folder.
 */
export function runsAlready(text: string, commands: string): boolean {
  return new RegExp(`^(?![ \\t]*#).*(?<!\\.)\\bruledeck\\b[^&;|\\n]* (${commands})\\b`, 'm').test(text);
}

export interface Plan {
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

export function newWorkflow(name: string, workflow: string): Plan {
  const path = `.github/workflows/${name}.yml`;
  const edit = (text: string): string => {
    if (text.trim() === '') return workflow;
    throw new Failure('refused', `${path} is another workflow. Rename it, and run this again.`);
  };
  return { path, edit };
}

export function newGitlabJobs(name: string, jobs: (stage: string) => string): Plan {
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

export function newHookLine(path: string, line: string): Plan {
  const edit = (text: string): string => {
    const [shebang = ''] = /^#!.*/.exec(text || '#!/bin/sh') ?? [];
    if (shebang && !/\b(a|ba|da|k|z)?sh\b/.test(shebang)) {
      throw new Failure('refused', `${path} is no shell script. Have it run this, by hand: ${line}`);
    }
    // Our line goes above the rest of the script, which may end with `exit` or `exec`.
    const rest = shebang ? text.slice(shebang.length).replace(/^\r?\n/, '') : text;
    return [...(shebang ? [shebang] : []), line, rest].join(lineEndOf(text));
  };
  return { path, edit };
}
