import {
  isPrompt,
  type Activation,
  type Keys,
  type Priority,
  type Prompt,
  type TextItem,
  type TextKind,
} from '../model/item';
import type { Problem, Severity } from '../model/problem';
import type { Channel } from '../targets/types';
import type { TreeFile } from './tree';

/** One place where a rule, skill, command or subagent was found. */
export interface Copy {
  kind: TextKind;
  name: string;
  /** The file in which the copy was found. */
  path: string;
  /** `leftover` is what a generated file holds beyond the source that it was generated from. */
  from: 'agent' | 'peer' | 'leftover' | 'source';
  channel?: Channel;
  /** The agents that got this copy. Absent means all. */
  readers?: string[];
  description: string;
  activation: Activation;
  globs: string[];
  dir?: string;
  priority?: Priority;
  enabled?: boolean;
  prompt?: Pick<Prompt, 'tools' | 'model' | 'keys'>;
  targetKeys: Record<string, Keys>;
  /** Keys of a skill's front matter that were meant for the other tool. They become `readers` and `targetKeys`. */
  peerKeys?: string[];
  /** The comment lines of the copy's front matter. */
  comments: string[];
  body: string;
  /** A rule's file, or a skill's SKILL.md and then its side files. */
  files: TreeFile[];
  /** Files that do nothing but import this copy's file. */
  pointers: string[];
  /** The copy imports a file that keeps another tool's block, so its import lines stay behind. */
  keepsImports?: boolean;
  /** `item` is set if the copy is an item of the source, and `isKnown` if the copy was imported before. */
  item?: TextItem;
  isKnown?: boolean;
}

export function ruleCopy(file: TreeFile, rest: Pick<Copy, 'name' | 'from' | 'body'> & Partial<Copy>): Copy {
  const blank = { description: '', globs: [], targetKeys: {}, comments: [], pointers: [] };
  return { kind: 'rule', path: file.path, activation: 'always', files: [file], ...blank, ...rest };
}

export function copyOfItem(item: TextItem): Copy {
  const { kind, name, file, targets, description, activation, globs, dir, targetKeys, body } = item;
  const text = { description, activation, globs, dir, targetKeys, body };
  const priority = item.kind === 'rule' ? item.priority : undefined;
  return {
    kind,
    name: isPrompt(item) ? item.called : name,
    path: file,
    from: 'source',
    readers: targets,
    priority,
    prompt: isPrompt(item) ? item : undefined,
    ...text,
    comments: [],
    files: [],
    pointers: [],
    item,
  };
}

export function isPersonal(path: string): boolean {
  return /(^|\/)([^/]*\.local(\.[^/]*)?|\.env)$/i.test(path);
}

export type Reporter = (severity: Severity, file: string, message: string, code?: string) => void;

export function reportingTo(problems: Problem[]): Reporter {
  return (severity, file, message, code = 'not-imported') => {
    if (!problems.some((known) => known.file === file && known.message === message)) {
      problems.push({ severity, code, file, line: 1, message });
    }
  };
}

export const PERSONAL = 'It is personal, so it stays out of the shared source.';
export const NOT_TEXT = 'It is not text, so it stays where it is. Save it as UTF-8, and import again.';
