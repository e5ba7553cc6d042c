import { looksLikeFile, mapImports } from '../../formats/markdown';
import type { Gap } from '../types';

// How a command's text takes what was typed after it. The source has `$ARGUMENTS`, `$1` for the first word,
// `\$1` for those very characters, and !`command` for a command's output.

export interface ArgumentStyle {
  write(body: string): { text: string; gaps: Gap[] };
  read(text: string): string;
}

/** `$50` and `$5.00` are money. */
const POSITIONAL = /(?<!\\)\$[1-9](?![.,]?\d)/;
const SHELL = /!`([^`\n]+)`/g;

export const AS_WRITTEN: ArgumentStyle = { write: (text) => ({ text, gaps: [] }), read: (text) => text };

export const WITHOUT_ESCAPE: ArgumentStyle = {
  ...AS_WRITTEN,
  write(text) {
    const literal = /\\\$(\d+|ARGUMENTS)|\$0|\$\d[.,]?\d+/.exec(text)?.[0];
    const gaps: Gap[] = literal
      ? [{ severity: 'warning', text: `cannot keep ${literal} as text, and fills it in.` }]
      : [];
    if (POSITIONAL.test(text)) {
      gaps.push({
        severity: 'info',
        text: 'cannot stop the last numbered argument at one word, so it takes the rest.',
      });
    }
    return { text, gaps };
  },
};

const WORDS_LEGEND = '\n\n`$1`, `$2` and so on stand for the words of: {{args}}';

/**
 * The style with `{{args}}`, `!{command}` and `@{file}`. These forms have no escape, so a Markdown backslash keeps text
 * that looks like them from being run.
 */
export const BRACED: ArgumentStyle = {
  write(body) {
    const inert = body.replace(/([!@]\\*|\{\\*(?=\{args\}\}))\{/g, '$1\\{');
    const text = mapImports(inert, (path) => (/[{}]/.test(path) ? `@${path}` : `@{${path}}`))
      .replace(SHELL, (found, command: string) => (hasPairedBraces(command) ? `!{${command}}` : found))
      .replace(/(?<!\\)\$ARGUMENTS/g, '{{args}}');
    const gap: Gap = {
      severity: 'info',
      text: 'cannot fill in single arguments, so a line tells the model what $1 means.',
    };
    return POSITIONAL.test(body)
      ? { text: text + WORDS_LEGEND, gaps: [gap] }
      : { text: text.replace(/\\(?=\$([1-9]|ARGUMENTS))/g, ''), gaps: [] };
  },
  read: (text) =>
    (text.includes(WORDS_LEGEND)
      ? text.replace(WORDS_LEGEND, '')
      : text.replace(/\$(?=[1-9](?![.,]?\d)|ARGUMENTS)/g, '\\$&')
    )
      .replaceAll('{{args}}', () => '$ARGUMENTS')
      .replace(/!\{((?:[^{}`\n]|\{[^{}`\n]*\})+)\}/g, '!`$1`')
      .replace(/@\{([^{}\s]+)\}/g, (_found, path: string) =>
        looksLikeFile(path) ? `@${path}` : `@./${path}`,
      )
      .replace(/([!@]\\*|\{\\*(?=\\\{args\}\}))\\\{/g, '$1{'),
};

function hasPairedBraces(command: string): boolean {
  return /^([^{}]|\{[^{}]*\})*$/.test(command);
}

const LEGEND =
  '\n\n`$ARGUMENTS` stands for the text that the user gave with this command, and `$1`, `$2` and so on for its words.';

/** For an agent that only adds the typed text to the message. */
export const EXPLAINED: ArgumentStyle = {
  write(body) {
    const takesArguments = POSITIONAL.test(body) || body.includes('$ARGUMENTS');
    const gaps = [
      ...(takesArguments ? ['cannot fill in arguments, so a line tells the model what they stand for.'] : []),
      ...(body.search(SHELL) >= 0 ? ['cannot run !`…` first, so the model gets it as text.'] : []),
    ];
    return {
      text: takesArguments ? body + LEGEND : body,
      gaps: gaps.map((text) => ({ severity: 'info', text })),
    };
  },
  read: (text) => text.replace(LEGEND, '').replaceAll('${input:args}', () => '$ARGUMENTS'),
};
