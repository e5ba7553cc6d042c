import assert from 'node:assert/strict';
import { ignoreComment } from '../../src/extension/ignore-comment';

describe('the quick fix that ignores a finding', () => {
  const LINES = ['', '---', 'globs: gone/**', '---', '  Text.', '```sh', 'make gone', '```'];
  const at = (line: number, file = 'a.md') => ignoreComment(LINES, { line, code: 'x', file });

  it('writes a comment of the language at that line, also in front matter below a blank line', () => {
    assert.deepEqual(
      [at(3), at(5), at(7), at(1, 'mcp.yaml')],
      [
        { line: 3, text: '# ruledeck-disable-next-line x\n' },
        { line: 5, text: '  <!-- ruledeck-disable-next-line x -->\n' },
        { line: 7, text: '# ruledeck-disable-next-line x\n' },
        { line: 1, text: '# ruledeck-disable-next-line x\n' },
      ],
    );
  });

  it('puts nothing above the front matter', () => {
    const atTheEnd = { line: 9, text: '\n<!-- ruledeck-disable x -->\n' };
    assert.deepEqual([at(1), at(2)], [atTheEnd, atTheEnd]);
  });
});
