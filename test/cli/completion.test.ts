import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import path from 'node:path';
import { CLI } from '../../scripts/tools/project';
import { canInstallPrograms, findOnPath, requirePrograms } from '../../scripts/tools/system';
import { Folder, TEST_ENV } from '../support/folder';
import { IS_WINDOWS } from '../support/platform';

/** Each prints what the shell offers for $LINE, one whole word a line. */
const DRIVERS = {
  bash: `eval "$(ruledeck completion bash)"
COMP_LINE=$LINE COMP_POINT=\${#LINE}
_ruledeck
typed=\${LINE##* }
for reply in "\${COMPREPLY[@]}"; do eval "printf '%s\\n' \${typed%"\${typed##*[:=]}"}$reply"; done`,
  // Only an interactive zsh completes, so this types into one, and has it note what is added.
  zsh: `zmodload zsh/zpty
zpty inner zsh -f -i
zpty -w inner 'source $HOME/typing.zsh'
zpty -r inner screen '*READY*'
zpty -n -w inner "$LINE"$'\\t'
zpty -r inner screen '*DONE*'
zpty -d inner
cat $HOME/offered`,
  fish: `ruledeck completion fish | source
complete -C $LINE | string replace -r '\\t.*' ''
true`,
};

const TYPING_ZSH = `eval "$(ruledeck completion zsh)"
: > $HOME/offered
compadd() {
  local -a found
  builtin compadd -O found "$@"
  print -rl -- $found >> $HOME/offered
}
finished() { print DONE }
comppostfuncs=(finished)
print READY
`;

for (const [shell, driver] of Object.entries(DRIVERS)) {
  describe(`completion, in a real ${shell}`, () => {
    before(function () {
      this.timeout(600_000);
      if (canInstallPrograms()) requirePrograms({ [shell]: shell });
      if (IS_WINDOWS || !findOnPath(shell)) this.skip();
    });

    const project = Folder.project(
      ['codex'],
      {
        'rules/style.md': 'A',
        'rules/x $(touch ran).md': 'B',
        '.ruledeck/packs/acme/rules/a.md': 'C',
        'synced.txt': '',
      },
      'profiles: { web: [rules] }\n',
    );
    const home = Folder.with({
      'bin/ruledeck': { text: `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n`, mode: 0o755 },
      'typing.zsh': TYPING_ZSH,
      'other/.ruledeck/config.yaml': 'targets: [codex]\n',
      'other/.ruledeck/rules/other.md': 'D',
    });
    const offered = (line: string) => {
      const PATH = [home.path('bin'), TEST_ENV.PATH].join(path.delimiter);
      const env = { ...TEST_ENV, HOME: home.root, PATH, TERM: 'xterm', LINE: `ruledeck ${line}` };
      const output = execFileSync(shell, ['-c', driver], {
        cwd: project.root,
        env,
        encoding: 'utf8',
        timeout: 50_000,
      });
      return [...new Set(output.split('\n').filter(Boolean))].sort();
    };
    const offers = (expected: Record<string, string[]>) =>
      assert.deepEqual(
        Object.fromEntries(Object.keys(expected).map((line) => [line, offered(line)])),
        expected,
      );

    it('offers commands, flags and their values, and no files among them', () =>
      offers({
        sy: ['sync'],
        'pack u': ['unpin', 'update'],
        'sync --d': ['--dry-run'],
        'lint --format gi': ['github', 'gitlab'],
        '-C . context cl': ['claude', 'cline'],
        'init --preset py': ['python'],
        'completion z': ['zsh'],
      }));

    it('goes on after a comma and an equals sign', () =>
      offers({ 'sync --only codex,cla': ['codex,claude'], 'lint --format=sa': ['--format=sarif'] }));

    it("offers the project's own names, as text", () => {
      offers({
        'profile use ': ['none', 'web'],
        'pack update ': ['acme'],
        'disable acme:r': ['acme:rules/a'],
        'enable rules/': ['rules/style', 'rules/x $(touch ran)'],
        'enable rules/x\\ ': ['rules/x $(touch ran)'],
        '-C ~/other enable ': ['rules/other'],
      });
      assert.equal(project.has('ran'), false);
    });

    // Bash does this itself, once our function has no answer.
    it('offers files for a path', () => offers({ 'diff sy': shell === 'bash' ? [] : ['synced.txt'] }));
  });
}
