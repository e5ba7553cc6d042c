import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { CLI } from '../../scripts/tools/project';
import { Folder, TEST_ENV } from '../support/folder';

describe('completion, in a real bash', () => {
  const project = Folder.project(
    ['codex'],
    { 'rules/style.md': 'A', 'rules/x $(touch ran).md': 'B', '.ruledeck/packs/acme/rules/a.md': 'C' },
    'profiles: { web: [rules] }\n',
  );
  const offered = (line: string) => {
    const script = `ruledeck() { "$NODE" "$CLI" "$@"; }; eval "$(ruledeck completion bash)"; COMP_POINT=\${#COMP_LINE}; _ruledeck; printf '%s\\n' "\${COMPREPLY[@]}"`;
    const env = { ...TEST_ENV, NODE: process.execPath, CLI, COMP_LINE: `ruledeck ${line}` };
    return execFileSync('bash', ['-c', script], { cwd: project.root, env, encoding: 'utf8' })
      .split('\n')
      .filter(Boolean);
  };

  it('offers commands, flags and their values', () => {
    assert.deepEqual(
      ['sy', 'pack u', 'sync --d', 'lint --format gi', '-C . context cl', 'diff '].map(offered),
      [['sync'], ['update', 'unpin'], ['--dry-run'], ['github', 'gitlab'], ['claude', 'cline'], []],
    );
  });

  it('goes on after a comma', () => assert.deepEqual(offered('sync --only codex,cla'), ['codex\\,claude']));

  it("offers the project's own names, as text", () => {
    assert.deepEqual(['profile use ', 'pack update ', 'disable acme:r'].map(offered), [
      ['web', 'none'],
      ['acme'],
      ['rules/a'],
    ]);
    assert.deepEqual(
      [offered('enable rules/'), project.has('ran')],
      [['rules/style', 'rules/x\\ \\$\\(touch\\ ran\\)'], false],
    );
  });
});
