import { blankOut, structureOf } from '../formats/markdown';

const SUPPRESSION = /(?:<!--|#|\/\/)\s*ruledeck-disable(-next-line|-line)?(?![\w-])((?:[ ,]+[a-z][a-z-]*)*)/;

/** Whether a comment in `lines` switches this check off, for this line or for the whole file. */
export function isSuppressed(code: string, line: number, lines: string[]): boolean {
  return lines.some((text, index) => {
    const [found, reach, listed = ''] =
      (text.includes('ruledeck-disable') && SUPPRESSION.exec(withoutCodeSpans(text.trim()))) || [];
    const codes = listed.split(/[ ,]+/).filter(Boolean);
    // Markdown formatters put a blank line below a comment.
    const next = index + 2 + Number(lines[index + 1]?.trim() === '');
    return (
      found !== undefined &&
      (codes.length === 0 || codes.includes(code)) &&
      (!reach || line === (reach === '-line' ? index + 1 : next))
    );
  });
}

/** Blanks out inline code, because a suppression comment in backticks is only an example. */
function withoutCodeSpans(line: string): string {
  return line.includes('`') ? blankOut(line, structureOf(line).codeSpans) : line;
}
