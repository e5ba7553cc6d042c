import assert from 'node:assert/strict';
import type { Workbench } from '../../scripts/tools/workbench';
import { Folder, eventually, skillFile, withHeader } from '../support/folder';
import { accessibilityFaults, example, picture, useVsCode } from './session';

const GUIDE = '# Guide\n\n- Run the tests before every commit.\n- Never log personal data.\n';
const REACT = '.cursor/rules/frontend/react.mdc';

describe('both ways, in the installed extension', () => {
  const open = useVsCode();
  let bench: Workbench;
  let project: Folder;
  const button = (name: string) => bench.panel.getByRole('button', { name, exact: true });
  const isCalm = () => bench.panel.locator('.badge').first().waitFor({ state: 'detached' });

  describe('a newcomer who wants one central folder', () => {
    before(async () => {
      project = Folder.with({
        'AGENTS.md': `${GUIDE}- Use pnpm.\n`,
        'CLAUDE.md': `${GUIDE}- Ask before deleting.\n`,
        '.cursor/rules/react.mdc': '---\nglobs: *.tsx,*.ts\n---\nREACT\n',
        '.cursor/rules/mine.mdc': '---\nalwaysApply: false\n---\nMINE\n',
        '.cursor/rules/handbook.mdc': `---\nglobs: docs/**\n---\n## Tone\n\n${'Be brief. '.repeat(450)}\n\n## Links\n\nUse few.\n`,
        '.claude/skills/deploy/SKILL.md': skillFile('deploy'),
      });
      bench = await open(project.root);
      await bench.page.setViewportSize({ width: 1280, height: 1100 });
      await bench.showPanel();
    });

    it('gets a preview that follows its checkboxes, and a diff', async () => {
      await button('Import into one folder instead...').click();
      await bench.panel.getByText('Import 5 rules and 1 skill from 3 agents.').waitFor();
      await bench.panel.getByText(/^Files: \d+ changed, [1-9]\d* removed, \d+ added/).waitFor();
      await bench.row('At the next sync').click();
      await bench.row('react.md').waitFor();
      await bench.row('react').getByRole('checkbox').click();
      await bench.row('react.md').waitFor({ state: 'detached' });
      await bench.row('react').getByRole('checkbox').click();
      await bench.row('mine').getByRole('checkbox').click();
      await bench.row('Split 1 large rule').getByRole('checkbox').click();

      const size = bench.panel.locator('.pair', { hasText: 'Gemini CLI' });
      await bench.row('Other agents').click();
      await bench.row('Gemini CLI').getByRole('checkbox').click();
      await size.waitFor();
      await bench.row('Gemini CLI').getByRole('checkbox').click();
      await size.waitFor({ state: 'detached' });
      await bench.row('Other agents').click();

      await button('Show changes').click();
      await bench.page.locator('.multiDiffEditor .view-line').first().waitFor();
      await picture(bench, 'onboarding');
      assert.deepEqual([await accessibilityFaults(bench), project.has('.ruledeck')], [[], false]);
    });

    it('imports, and no toggle or save sets off the first sync unasked', async () => {
      const before = project.outputs().map((name) => [name, project.read(name)]);
      await button('Import').click();
      await bench.row('02-links').waitFor();
      await picture(bench, 'imported');
      assert.ok(!project.has('.ruledeck/rules/mine.md'));

      await bench.row('react').getByRole('checkbox').click();
      await bench.page
        .locator('.monaco-dialog-box', { hasText: 'first sync' })
        .getByRole('button', { name: 'Cancel' })
        .click();
      await bench.row('react').click();
      await bench.page.locator('.editor-instance .view-line', { hasText: 'REACT' }).click();
      await bench.page.keyboard.type('S');
      await bench.page.keyboard.press('Control+s');
      await bench.page.locator('.notification-toast', { hasText: 'Saved, but not synced' }).waitFor();
      assert.deepEqual(
        project.outputs().map((name) => [name, project.read(name)]),
        before,
      );

      await button('Sync now').click();
      await button('Sync now').waitFor({ state: 'detached' });
      assert.ok(!project.has('CLAUDE.md'));
      project.expect(0, 'check');
    });

    it('sees how two copies have drifted, and merges them', async () => {
      await bench.row('agents').getByRole('button', { name: 'drifted' }).click();
      await bench.panel.locator('.excerpt .on-disk', { hasText: 'Ask before deleting' }).waitFor();
      await bench.page.locator('.monaco-diff-editor .view-line', { hasText: /Use\spnpm/ }).waitFor();
      await picture(bench, 'drifted');
      await button('Merge').click();
      await bench.pick('Combine');
      await isCalm();
      assert.deepEqual(project.outputsWith('- Use pnpm.\n- Ask before deleting.'), [
        '.claude/CLAUDE.md',
        'AGENTS.md',
      ]);
    });

    it('imports one unmanaged file from its row', async () => {
      await bench.row('Unmanaged files').locator('span.label').click();
      await bench.row('mine.mdc').hover();
      await bench.row('mine.mdc').getByRole('button', { name: 'Import' }).click();
      await bench.row('mine').waitFor();
    });

    it('gets a preview from the palette too', async () => {
      project.write({ '.clinerules/late.md': 'LATE\n' });
      await bench.command('Ruledeck: Import existing rules and skills');
      await bench.panel.getByText(/^Import 1 rule/).waitFor();
      await button('Cancel').click();
      await bench.row('mine').waitFor();
      assert.ok(!project.has('.ruledeck/rules/late.md'));
    });
  });

  describe('"Keep this edit"', () => {
    before(async () => {
      project = example();
      bench = await open(project.root);
      await bench.showPanel();
    });
    const reachesAll = async (text: string) => {
      await eventually(() =>
        assert.deepEqual(project.outputsWith(text), ['.claude/rules/frontend/react.md', REACT]),
      );
      await isCalm();
    };
    const showChanges = (word: string) => bench.row('react').getByRole('button', { name: word }).click();

    it('works from the badge', async () => {
      project.edit(REACT, 'route loaders', 'FROM_BADGE');
      await showChanges('edited');
      await button('Keep this edit').click();
      await reachesAll('FROM_BADGE');
    });

    it('works from the diff editor', async () => {
      project.edit(REACT, 'FROM_BADGE', 'FROM_DIFF');
      await showChanges('edited');
      await bench.page.locator('.editor-actions').getByRole('button', { name: 'Keep this edit' }).click();
      await reachesAll('FROM_DIFF');
    });

    it('works from the CodeLens of one section', async () => {
      project.edit('AGENTS.md', 'grocery', 'FROM_LENS');
      await bench.page.keyboard.press('F1');
      await bench.pick('AGENTS.md');
      await bench.page.locator('.codelens-decoration a', { hasText: 'Keep this edit' }).waitFor();
      await picture(bench, 'code-lens');
      await bench.page.locator('.codelens-decoration a', { hasText: 'Keep this edit' }).click();
      await eventually(() =>
        assert.deepEqual(project.outputsWith('FROM_LENS'), ['.claude/CLAUDE.md', 'AGENTS.md']),
      );
      await isCalm();
    });

    it('leaves an overlap to the user, in the editor', async () => {
      project
        .edit(REACT, 'FROM_DIFF', 'IN_OUTPUT')
        .edit('.ruledeck/rules/frontend/react.md', 'FROM_DIFF', 'IN_SOURCE');
      await showChanges('conflict');
      await button('Keep this edit').click();
      const acceptBoth = bench.page.locator('.codelens-decoration a', { hasText: 'Accept Both Changes' });
      await acceptBoth.waitFor();
      await picture(bench, 'overlap');
      assert.deepEqual([project.outputsWith('IN_OUTPUT'), project.outputsWith('IN_SOURCE')], [[REACT], []]);
      await acceptBoth.click();
      await bench.page.locator('.tab.dirty').waitFor();
      await bench.command('File: Save All Files');
      await reachesAll('IN_SOURCE');
      await reachesAll('IN_OUTPUT');
    });

    it("offers to keep a formatter's work, under a calm badge", async () => {
      project.edit(REACT, /^- /gm, '* ');
      await showChanges('formatted');
      await button('Keep this formatting').waitFor();
      await picture(bench, 'formatted');
      await button('Keep this formatting').click();
      await reachesAll('* Write');
    });

    it('has a history, with restore from the palette', async () => {
      project.write({ [REACT]: withHeader('globs: x', 'PRECIOUS') }).expect(0, 'sync --force');
      await bench.command('Ruledeck: Restore an overwritten file');
      await bench.page.locator('.quick-input-box input[placeholder^="Put back"]').waitFor();
      await bench.pick('react.mdc', 'sync --force');
      await eventually(() => assert.deepEqual(project.outputsWith('PRECIOUS'), [REACT]));
    });
  });
});
