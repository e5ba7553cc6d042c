import { rootGlobsOf } from '../formats/globs';
import { codeSpan } from '../formats/markdown';
import type { Rule } from '../model/item';
import type { Section } from '../model/output';
import { oneLine } from '../model/phrases';

// The words that tell an agent when a rule applies, where the agent has no native form for that. They end up in
// outputs, so they are a format: this module writes and reads them.

const ABOUT_FILES = 'Before changing files';
const AT_START = 'Before you start on any task';

export const INDEX_HEADING: Section = {
  key: 'index',
  text: 'Rules to read when they apply, unless already loaded. Paths start at the project root.',
  oneLine: true,
};

export function indexLine(rule: Rule): string {
  return `- ${occasion(rule)}, read ${codeSpan(rule.file)}.`;
}

export function withLeadIn(rule: Rule, body: string): string {
  return `${occasion(rule)}, follow this:\n\n${body}`;
}

function occasion(rule: Rule): string {
  const where = rule.dir === undefined ? '' : ` in ${codeSpan(`${rule.dir}/`)}`;
  switch (rule.activation) {
    case 'always':
      return where ? `${ABOUT_FILES}${where}` : AT_START;
    case 'glob':
      return `${ABOUT_FILES} that match ${rootGlobsOf(rule).map(codeSpan).join(', ')}`;
    case 'auto':
      return `When the task${where} fits "${oneLine(rule.description)}"`;
    case 'manual':
      return `Only when the user asks for the rule ${codeSpan(rule.name)}${where}`;
  }
}

const LEAD_IN = /^(Before changing files|When the task|Only when the user asks) .*, follow this:\n*/;

const INDEX_LINE =
  /^- (?:Before changing files that match (.*)|When the task(?: in `.*?`)? fits "(.*)"), read `[^`]*`\.$/;

/** The inverse of `withLeadIn`: splits an inline rule into its opening line and its body. */
export function splitLeadIn(text: string): { leadIn: string; body: string } {
  const leadIn = LEAD_IN.exec(text)?.[0] ?? '';
  return { leadIn: leadIn.trim(), body: text.slice(leadIn.length) };
}

/** What an index line says of its rule. Undefined for a line that is no longer in our words. */
export function readIndexLine(text: string): { globs?: string[]; description?: string } | undefined {
  const [line, globs, description] = INDEX_LINE.exec(text) ?? [];
  if (!line || (globs !== undefined && !/^`[^`]+`(, `[^`]+`)*$/.test(globs))) return undefined;
  return { globs: globs?.slice(1, -1).split('`, `'), description };
}

export function isIndexLine(line: string): boolean {
  return /^- (Before changing files|Before you start on|When the task|Only when the user asks) .*, read `/.test(
    line,
  );
}

interface IndexLine {
  /** The words that say when to read the rule. */
  occasion: string;
  /** The rule's source file. Empty for a line that is not in our words. */
  path: string;
  globs?: string[];
  folder?: string;
  isAboutFiles: boolean;
}

/** All that an index line on disk tells an agent. */
export function parseIndexLine(text: string): IndexLine {
  const [, occasion = '', path = ''] = /^- (.*), read `([^`]+)`\.$/.exec(text) ?? [];
  const folder = / in `(.*?)\/`/.exec(occasion)?.[1];
  return {
    occasion,
    path,
    globs: readIndexLine(text)?.globs,
    folder,
    isAboutFiles: occasion.startsWith(ABOUT_FILES),
  };
}
