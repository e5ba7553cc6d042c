import { findFences } from '../formats/front-matter';
import { codeBlockByLine } from '../formats/markdown';
import { unlessBadInput, type Problem } from '../model/problem';

/**
 * The comment that switches a finding off, and the line that it goes above. The line after the last means the end of
 * the file.
 */
export function ignoreComment(
  lines: string[],
  { line, code, file }: Pick<Problem, 'line' | 'code' | 'file'>,
): { line: number; text: string } {
  const isYaml = /\.ya?ml$/.test(file);
  const header = isYaml ? undefined : unlessBadInput(() => findFences(lines));
  // Nothing may stand above the front matter, so a finding there is ignored for the whole file.
  if (header && line - 1 <= header.open) {
    return { line: lines.length + 1, text: `\n<!-- ruledeck-disable ${code} -->\n` };
  }
  const isInHeader = header !== undefined && line - 1 <= header.close;
  const isInCode = codeBlockByLine(lines.join('\n'))[line - 1] !== undefined;
  const words = `ruledeck-disable-next-line ${code}`;
  const indent = /^\s*/.exec(lines[line - 1] ?? '')?.[0] ?? '';
  return {
    line,
    text: `${indent}${isYaml || isInHeader || isInCode ? `# ${words}` : `<!-- ${words} -->`}\n`,
  };
}
