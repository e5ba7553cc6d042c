import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import { THEMES, type Workbench } from '../../scripts/tools/workbench';
import { Folder, eventually, withHeader } from '../support/folder';
import { accessibilityFaults, example, picture, runFromMenu, useVsCode } from './session';

const REACT = '.cursor/rules/frontend/react.mdc';

describe('the installed extension', () => {
  const home = Folder.with();
  const open = useVsCode({ home: home.root });
  const stored = (word: string) =>
    fs
      .readdirSync(home.path('user'), { recursive: true, encoding: 'utf8' })
      .filter((name) => path.basename(name).includes(word))
      .map((name) => home.read(`user/${name}`));
  let bench: Workbench;
  let project: Folder;

  const labels = () => bench.panel.locator('.row span.label').allTextContents();
  const toggle = (label: string) => bench.row(label).getByRole('checkbox').click();
  const isChecked = (label: string, value: string) =>
    eventually(async () => assert.equal(await bench.row(label).getAttribute('aria-checked'), value));
  const activeLabel = () => bench.panel.locator('.row.active span.label').textContent();
  const statusItem = () => bench.page.locator('.statusbar-item[id$="ruledeck.status"]');
  const press = async (...keys: string[]) => {
    for (const key of keys) await bench.page.keyboard.press(key);
  };

  describe('on the example', () => {
    before(async () => {
      project = example().edit(REACT, 'route loaders', 'MY EDIT');
      bench = await open(project.root);
    });

    it('counts drift in the activity bar and the status bar before the panel was ever opened', async () => {
      await bench.activityIcon.locator('.badge-content', { hasText: '1' }).waitFor();
      await statusItem().filter({ hasText: 'Rules: 1' }).waitFor();
      await statusItem().click();
      await bench.row('react').waitFor();
    });

    it('shows kinds, folders and items, and rolls the badge up', async () => {
      assert.deepEqual(await labels(), [
        ...[
          'Rules',
          'backend',
          'api',
          'migrations',
          'frontend',
          'accessibility',
          'react',
          'overview',
          'security-review',
          'style',
          'testing',
        ],
        ...[
          'Skills',
          'add-endpoint',
          'release-notes',
          'Commands',
          'fix-issue',
          'Subagents',
          'reviewer',
          'Unmanaged files',
          'Agents',
        ],
      ]);
      assert.match(
        (await bench.row('react').getAttribute('aria-label'))!,
        /^react, edited, glob, ~\d+ tokens, Components and state$/,
      );
      assert.deepEqual(await bench.panel.locator('.row:has(.badge) span.label').allTextContents(), [
        'Rules',
        'frontend',
        'react',
      ]);
    });

    it('shows the changed lines under the row, and the diff editor', async () => {
      await bench.row('react').getByRole('button', { name: 'edited' }).click();
      await bench.panel.locator('.excerpt .on-disk', { hasText: 'MY EDIT' }).waitFor();
      await bench.panel.locator('.excerpt .wanted', { hasText: 'route loaders' }).waitFor();
      await bench.page.locator('.monaco-diff-editor .view-line', { hasText: /MY\sEDIT/ }).waitFor();
    });

    it('lists the output per agent under an item', async () => {
      await bench.row('react').locator('.twistie').click();
      await bench.row('Cursor').getByText('edited').waitFor();
      assert.match((await bench.row('Codex').textContent())!, /index line in AGENTS.md/);
    });

    for (const theme of Object.keys(THEMES) as (keyof typeof THEMES)[]) {
      it(`fits 250 px and passes axe in the ${theme} theme`, async () => {
        await bench.setTheme(theme);
        await bench.setSidebarWidth(250);
        await bench.row('frontend').click();
        await bench.row('frontend').click();
        await bench.page.mouse.move(700, 500);
        await bench.page.waitForTimeout(500);
        await picture(bench, theme);
        const sizes = await bench.panel.locator('main').evaluate((main) => ({
          width: main.clientWidth,
          overflowing: [...main.querySelectorAll('.badge, .option, .card')].filter(
            (part) => part.getBoundingClientRect().right > main.clientWidth,
          ).length,
        }));
        assert.ok(sizes.width <= 252);
        assert.equal(sizes.overflowing, 0);
        assert.deepEqual(await accessibilityFaults(bench), []);
      });
    }

    it('narrows to drift, and by words', async () => {
      await bench.setTheme('dark');
      await bench.setSidebarWidth(320);
      const onlyDrift = bench.panel.getByRole('button', { name: 'Only drift' });
      await onlyDrift.click();
      assert.deepEqual(await labels(), ['Rules', 'frontend', 'react']);
      await onlyDrift.click();
      const filter = bench.panel.getByRole('textbox', { name: 'Filter' });
      await filter.fill('typescript money');
      assert.deepEqual(await labels(), ['Rules', 'style']);
      await filter.fill('zzz');
      await bench.panel.getByText('Nothing matches').waitFor();
      await press('Escape');
      await bench.row('Agents').waitFor();
    });

    it('overwrites from the diff editor, undoes from the notification, and overwrites inline', async () => {
      await bench.page.locator('.editor-actions').getByRole('button', { name: 'Overwrite' }).click();
      await bench.row('react').getByText('edited').waitFor({ state: 'detached' });
      assert.deepEqual(project.outputsWith('MY EDIT'), []);
      await bench.page.locator('.notification-toast').getByRole('button', { name: 'Undo' }).click();
      await bench.row('react').getByRole('button', { name: 'edited' }).click();
      await bench.panel.getByRole('button', { name: 'Overwrite' }).click();
      await bench.panel.locator('.badge').first().waitFor({ state: 'detached' });
      assert.deepEqual(project.outputsWith('MY EDIT'), []);
      await bench.activityIcon.locator('.badge-content').waitFor({ state: 'hidden' });
      await bench.row('react').locator('.twistie').click();
      await bench.command('Notifications: Clear All Notifications');
    });

    it("makes a rule's outputs vanish and return with its toggle", async () => {
      await toggle('testing');
      await eventually(() =>
        assert.deepEqual([project.outputsWith('# Tests'), project.outputsWith('rules/testing')], [[], []]),
      );
      await isChecked('testing', 'false');
      await bench.panel
        .getByRole('status')
        .filter({ hasText: 'Disabled rules/testing for the team' })
        .waitFor();
      await toggle('testing');
      await eventually(() => assert.equal(project.outputsWith('# Tests').length, 2));
    });

    it('toggles a folder as a whole', async () => {
      await toggle('frontend');
      await isChecked('accessibility', 'false');
      assert.deepEqual(project.outputsWith('packages/web/'), []);
      await toggle('react');
      await isChecked('frontend', 'mixed');
      assert.equal(await bench.row('frontend').getByRole('checkbox').getAttribute('aria-checked'), 'mixed');
      await toggle('frontend');
      await isChecked('accessibility', 'true');
    });

    it('keeps a "Just me" toggle out of the source, and warns of the committed outputs', async () => {
      const source = project.read('.ruledeck/rules/style.md');
      await bench.panel.getByRole('radio', { name: 'Just me' }).click();
      await toggle('style');
      await bench.panel.getByText('Your personal toggles change files').waitFor();
      assert.deepEqual(
        [project.outputsWith('Code style'), project.read('.ruledeck/rules/style.md')],
        [[], source],
      );
      await bench.panel.getByRole('radio', { name: 'Team' }).click();
      await isChecked('style', 'true');
      await bench.row('style').getByText('off for you').waitFor();
      await picture(bench, 'personal');
      await bench.panel.getByRole('button', { name: 'Reset' }).click();
      await eventually(() => assert.equal(project.outputsWith('Code style').length, 2));
    });

    it('updates the outputs, without a word, when a rule is saved', async () => {
      await bench.row('style').click();
      await bench.page.locator('.editor-instance .view-line', { hasText: 'priceInCents' }).click();
      await press('Control+End');
      await bench.page.keyboard.type('TYPED');
      await press('Control+s');
      await eventually(() =>
        assert.deepEqual(project.outputsWith('TYPED'), ['.claude/CLAUDE.md', 'AGENTS.md']),
      );
      assert.equal(await bench.page.locator('.notification-toast').count(), 0);
    });

    it('shows an outside change as a badge, which the palette command settles', async () => {
      project.edit('.ruledeck/rules/overview.md', 'grocery', 'PULLED');
      await bench.row('overview').getByText('stale').waitFor();
      assert.deepEqual(project.outputsWith('PULLED'), []);
      await bench.command('Ruledeck: Sync agent rules');
      await bench.row('overview').getByText('stale').waitFor({ state: 'detached' });
      assert.equal(project.outputsWith('PULLED').length, 2);
    });

    it('is one Tab stop, and works by keyboard alone', async () => {
      await bench.command('Ruledeck: Filter rules and skills');
      await bench.panel.locator('vscode-text-field:focus-within').waitFor();
      await press('Tab', 'Tab', 'Tab');
      await bench.panel.locator('.tree:focus').waitFor();
      assert.equal(await bench.panel.locator('.tree [tabindex], .tree button').count(), 0);

      const walk: [string[], string][] = [
        [['End'], 'Agents'],
        [['Home'], 'Rules'],
        [['ArrowRight', 'ArrowRight'], 'api'],
        [['ArrowRight', 'ArrowRight'], 'Claude Code'],
        [['ArrowLeft', 'ArrowLeft', 'ArrowDown'], 'migrations'],
        [['ArrowLeft', 'ArrowLeft', 'ArrowDown'], 'frontend'],
        [['ArrowUp', 'Enter', 'ArrowDown'], 'api'],
        [['s', 't'], 'style'],
      ];
      for (const [keys, label] of walk) {
        await press(...keys);
        assert.equal(await activeLabel(), label, keys.join(' '));
      }
      await press('Space');
      await eventually(() => assert.deepEqual(project.outputsWith('Code style'), []));
      await bench.panel.getByRole('status').filter({ hasText: 'Disabled rules/style' }).waitFor();
      assert.equal(
        await bench.panel.locator('.tree:focus').getAttribute('aria-activedescendant'),
        await bench.row('style').getAttribute('id'),
      );
      assert.ok(await bench.row('style').getByRole('button', { name: 'Rename' }).isVisible());
      await runFromMenu(bench, 'Enable', () => press('Shift+F10'));
      await isChecked('style', 'true');
    });

    it('creates, renames and deletes from the context menu', async () => {
      const answer = async (text: string) => {
        await bench.page.locator('.quick-input-box input').fill(text);
        await press('Enter');
      };
      const menuOf = (label: string) => () => bench.row(label).click({ button: 'right' });
      await runFromMenu(bench, 'New rule...', menuOf('backend'));
      await answer('backend/jobs');
      await bench.page.locator('.tab', { hasText: 'jobs.md' }).waitFor();

      await runFromMenu(bench, 'Rename...', () =>
        menuOf('jobs')().then(() => picture(bench, 'context-menu')),
      );
      await answer('backend/queues');
      await eventually(() => assert.equal(project.outputsWith('rules/backend/queues').length, 2));

      await runFromMenu(bench, 'Delete...', menuOf('queues'));
      await bench.page.locator('.monaco-dialog-box').getByRole('button', { name: 'Delete' }).click();
      await bench.row('queues').waitFor({ state: 'detached' });
      assert.deepEqual(
        [project.has('.ruledeck/rules/backend/queues.md'), project.outputsWith('queues')],
        [false, []],
      );
    });

    it('lists unmanaged files, and switches agents', async () => {
      await bench.command('Ruledeck: Collapse all');
      await eventually(async () =>
        assert.deepEqual(await labels(), [
          'Rules',
          'Skills',
          'Commands',
          'Subagents',
          'Unmanaged files',
          'Agents',
        ]),
      );
      await bench.row('Unmanaged files').click();
      await bench.row('my-shortcuts.mdc').waitFor();
      await bench.row('Agents').locator('span.label').click();
      await toggle('Cursor');
      await eventually(() =>
        assert.deepEqual(
          project.outputs().filter((name) => name.startsWith('.cursor')),
          ['.cursor/rules/my-shortcuts.mdc'],
        ),
      );
      await toggle('Qwen Code');
      await eventually(() => assert.ok(project.has('.qwen/rules/testing.md')));
    });

    it('remembers what was open after being hidden', async () => {
      await bench.command('View: Show Explorer');
      await bench.page.locator('.explorer-folders-view').waitFor();
      await bench.showPanel();
      await bench.row('Qwen Code').waitFor();
      assert.equal(await bench.row('Rules').getAttribute('aria-expanded'), 'false');
    });
  });

  it('shows broken items with their error, and hostile text as text', async () => {
    const markup = '<img src=x onerror=alert(1)>';
    project = Folder.project(['codex', 'cursor'], {
      [`rules/${markup}.md`]: withHeader(`description: "<b>bold</b> $(bug)"\nglobs: a/**`, 'TEXT'),
      'rules/leaky.md': withHeader('targets: [codex]', 'x'.repeat(33_000)),
    }).synced();
    project
      .edit(`.cursor/rules/${markup}.mdc`, 'TEXT', '<script>alert(1)</script>')
      .write({ '.ruledeck/rules/bad.md': withHeader('priority: top', 'X') });
    bench = await open(project.root);
    await bench.showPanel();
    await bench.row(markup).getByRole('button', { name: 'edited' }).click();
    await bench.panel.getByText('<script>alert(1)</script>').waitFor();
    await bench.row(markup).getByText('<b>bold</b>').waitFor();
    assert.equal(await bench.panel.locator('main :is(img, b, script)').count(), 0);
    await bench.row('bad').getByText('broken').waitFor();
    await bench.panel.locator('.note', { hasText: 'Line 2: "priority" must be one of' }).waitFor();
    await bench.panel.locator('.note', { hasText: 'Codex reads 32 KiB' }).waitFor();
    await picture(bench, 'problems');
    assert.deepEqual(await accessibilityFaults(bench), []);
  });

  it('takes a newcomer from the empty state to a first rule', async () => {
    project = Folder.with({ '.claude/settings.json': '{}' });
    bench = await open(project.root);
    await bench.showPanel();
    await bench.panel.getByText('has files for Claude Code').waitFor();
    assert.equal(await bench.panel.getByRole('button').count(), 1);
    await picture(bench, 'empty');
    await bench.panel.getByRole('button', { name: 'Set Up Ruledeck' }).click();
    await bench.panel.getByRole('button', { name: 'New Rule' }).click();
    await bench.page.locator('.quick-input-box input').fill('first');
    await press('Enter');
    await bench.row('first').getByText('missing').waitFor();
    await bench.page.locator('.editor-instance .view-line', { hasText: 'First' }).click();
    await press('Control+End', 'x', 'Control+s');
    await eventually(() => assert.deepEqual(project.outputsWith('# First'), ['.claude/CLAUDE.md']));
  });

  it('fills the panel of a later window from its note, unless a file has changed since', async () => {
    project = example();
    const said = (pattern: RegExp) =>
      eventually(() => assert.match(stored('Ruledeck.log').join(''), pattern));
    const name = path.basename(project.root);
    const notes = () => stored('report-').filter((text) => text.includes('rules/only-here'));
    project.write({ '.ruledeck/rules/only-here.md': 'Here.\n' }).synced();
    await open(project.root);
    await eventually(() => assert.equal(notes().length, 1));

    bench = await open(project.root);
    await said(new RegExp(`${name}: recalled \\d+ items`));
    await bench.showPanel();
    await toggle('only-here');
    await eventually(() => assert.deepEqual(project.outputsWith('Here.'), []));

    await bench.page.close();
    bench = await open(project.edit(REACT, 'route loaders', 'route LOADERS').root);
    await statusItem().filter({ hasText: 'Rules: 1' }).waitFor();
  });

  it('gives each folder of a multi-root workspace its own branch, and draws only the rows in view', async () => {
    const many = Object.fromEntries(
      [...Array(2000).keys()].map((n) => [`rules/r${String(n).padStart(4, '0')}.md`, `RULE_${n}_\n`]),
    );
    const small = Folder.project(['codex'], { 'rules/r0000.md': 'SMALL' }).synced();
    const large = Folder.project(['cursor'], many).synced();
    const folders = [
      { name: 'small', path: small.root },
      { name: 'bare', path: Folder.with().root },
      { name: 'large', path: large.root },
    ];
    bench = await open(
      Folder.with({ 'all.code-workspace': JSON.stringify({ folders }) }).path('all.code-workspace'),
    );
    await bench.showPanel();
    await bench.row('r0001').waitFor();
    await bench.row('bare').getByText('not set up').waitFor();
    await picture(bench, 'multi-root');
    assert.ok((await labels()).length < 60);

    await bench.row('r0000').last().getByRole('checkbox').click();
    await eventually(() =>
      assert.deepEqual([large.outputsWith('RULE_0_'), small.outputsWith('SMALL')], [[], ['AGENTS.md']]),
    );
    await press('End', 'ArrowUp', 'ArrowUp', 'Space');
    const scrollTop = () => bench.panel.getByRole('tree').evaluate((tree) => tree.scrollTop);
    const before = await scrollTop();
    await bench.panel.getByRole('status').filter({ hasText: 'Disabled rules/r1999' }).waitFor();
    assert.deepEqual([await scrollTop(), await activeLabel()], [before, 'r1999']);
  });
});
