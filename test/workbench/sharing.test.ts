import assert from 'node:assert/strict';
import { pathToFileURL } from 'node:url';
import axe from 'axe-core';
import { launchBrowser, type Workbench } from '../../scripts/tools/workbench';
import { Folder, eventually } from '../support/folder';
import { packOrigin } from '../support/repositories';
import { accessibilityFaults, picture, useVsCode } from './session';

const MARKUP = '<img src=x onerror=alert(1)>';

describe('profiles, packs and the user scope, in the installed extension', () => {
  const home = Folder.with({ '.codex/AGENTS.md': 'By hand.\n' });
  const open = useVsCode({ home: home.root });
  let [bench, project, origin]: [Workbench, Folder, Folder] = [] as never;
  const type = async (text: string) => {
    await bench.page.locator('.quick-input-box input').fill(text);
    await bench.page.keyboard.press('Enter');
  };
  const press = async (row: string, button: string) => {
    await bench.row(row).hover();
    await bench.row(row).getByRole('button', { name: button }).click();
  };

  before(async () => {
    origin = packOrigin({
      [`acme/rules/${MARKUP}.md`]: 'HOSTILE\n',
      'acme/hooks.yaml': 'hooks:\n  format: { event: Stop, command: npm run format }\n',
    });
    const profiles = `profiles:\n  "${MARKUP} $(bug)": [rules/web]\n`;
    project = Folder.project(
      ['claude'],
      { 'rules/web.md': 'WEB\n', 'rules/api.md': 'API\n' },
      profiles,
    ).synced();
    bench = await open(project.root);
    await bench.showPanel();
  });

  it('switches the profile from the panel and from the status bar', async () => {
    await bench.openAndPick(() => bench.row('Profile').click(), 'img', MARKUP);
    await bench.row('api').getByText('by profile').waitFor();
    assert.deepEqual(project.outputsWith('API'), []);
    const indicator = bench.page.locator('.statusbar-item', { hasText: MARKUP });
    assert.equal(await indicator.locator('.codicon-bug, img').count(), 0);
    await bench.openAndPick(() => indicator.click(), 'none');
    await eventually(() => assert.equal(project.outputsWith('API').length, 1));
  });

  it('adds a pack, whose names stay text and whose hook waits for approval', async () => {
    await bench.command('Ruledeck: Add pack');
    await bench.page.getByText('A git URL or a folder').first().waitFor();
    await type(`${pathToFileURL(origin.root)}#main:acme`);
    await bench.row(MARKUP).waitFor();
    await bench.row('format').getByText('unapproved').waitFor();
    assert.deepEqual(
      [await bench.panel.locator('img').count(), project.outputsWith('npm run format')],
      [0, []],
    );
    await bench.row('format').hover();
    await picture(bench, 'pack');
    assert.deepEqual(await accessibilityFaults(bench), []);
    await press('format', 'Approve');
    await bench.page.getByRole('dialog').getByText('npm run format').waitFor();
    await bench.page.getByRole('dialog').getByRole('button', { name: 'Approve' }).click();
    await eventually(() =>
      assert.deepEqual(project.outputsWith('npm run format'), ['.claude/settings.json']),
    );
  });

  it('previews an update, applies it, and removes the pack', async () => {
    origin.write({ 'acme/rules/new.md': 'BRAND NEW\n' }).commit();
    await press('acme', 'Update');
    await bench.page.locator('.view-lines', { hasText: /\+BRAND\sNEW/ }).waitFor();
    await bench.page.getByPlaceholder('Read the changes').waitFor();
    await picture(bench, 'pack-update');
    assert.deepEqual(project.outputsWith('BRAND NEW'), []);
    await bench.pick('Update acme');
    await bench.row('new').waitFor();
    await press('acme', 'Remove');
    await bench.page.getByRole('dialog').getByRole('button', { name: 'Remove' }).click();
    await eventually(() =>
      assert.deepEqual([project.has('.ruledeck/packs'), project.outputsWith('HOSTILE')], [false, []]),
    );
  });

  it('has the user scope as a group, which follows the disk and toggles', async () => {
    await bench.command('Ruledeck: Set up my user rules');
    await bench.row('User').locator('.twistie').click();
    home.write({ '.ruledeck/rules/mine.md': 'FOR ALL PROJECTS\n' });
    await bench.row('mine').getByRole('button', { name: 'missing' }).waitFor();
    await bench.command('Ruledeck: Sync agent rules');
    await eventually(() => assert.match(home.read('.codex/AGENTS.md'), /^By hand\..*FOR ALL PROJECTS/s));
    await bench.row('mine').locator('.badge').waitFor({ state: 'detached' });
    await picture(bench, 'user');
    await bench.row('mine').getByRole('checkbox').click();
    await eventually(() => assert.equal(home.read('.codex/AGENTS.md'), 'By hand.\n'));
  });
});

describe('the adoption page, in a real browser', () => {
  it('shows every state, keeps hostile names text, and passes axe in both themes', async () => {
    const packs = [{ name: 'acme', has: '1111111111', latest: '2222222222' }];
    const repositories = [
      { name: 'acme/web', state: 'current', packs: [{ ...packs[0], has: packs[0].latest }] },
      { name: 'acme/api', state: 'pending', packs, request: 'https://example.com/pull/7' },
      { name: MARKUP, state: 'behind', packs, request: 'javascript:alert(1)' },
      {
        name: 'acme/docs',
        state: 'drifted',
        packs,
        detail: `rules/</table><script>alert(1)</script>.md changed by hand.`,
      },
      {
        name: 'acme/old',
        state: 'failed',
        packs: [],
        detail: 'git clone: fatal: not found',
        request: 'https://example.com/"onmouseover="alert(1)',
      },
    ];
    const folder = Folder.with({ 'a.json': JSON.stringify({ version: 1, shard: [1, 1], repositories }) });
    folder.expect(0, 'fleet report a.json');
    const browser = await launchBrowser();
    try {
      for (const colorScheme of ['light', 'dark'] as const) {
        const page = await browser.newPage({ colorScheme, viewport: { width: 1100, height: 560 } });
        await page.goto(pathToFileURL(folder.path('adoption.html')).href);
        assert.deepEqual(await page.getByRole('rowheader').allInnerTexts(), [
          'acme/old',
          'acme/docs',
          MARKUP,
          'acme/api',
          'acme/web',
        ]);
        assert.equal(await page.locator('img, script, [onmouseover], a[href^=javascript]').count(), 0);
        await picture({ page }, `adoption-${colorScheme}`);
        await page.evaluate(axe.source);
        assert.deepEqual(
          await page.evaluate('axe.run().then(({ violations }) => violations.map(({ id }) => id))'),
          [],
        );
      }
    } finally {
      await browser.close();
    }
  });
});
