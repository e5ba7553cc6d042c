import { chromium, type Browser, type FrameLocator, type Locator, type Page } from 'playwright-core';
import { requireChromium } from './system';

export function launchBrowser(): Promise<Browser> {
  const args = [
    '--disable-gpu',
    '--disable-quic',
    '--disable-background-networking',
    '--disable-component-update',
    '--disable-sync',
  ];
  return chromium.launch({ executablePath: requireChromium(), args });
}

export const THEMES = { dark: 'Dark Modern', light: 'Light Modern', 'high-contrast': 'Dark High Contrast' };

/** Works the real workbench as a person would. */
export class Workbench {
  readonly panel: FrameLocator;

  constructor(readonly page: Page) {
    this.panel = page
      .frameLocator('iframe.webview.ready[src*="extensionId=ruledeck.ruledeck"]')
      .frameLocator('#active-frame');
  }

  /** `place` is a folder, or a `.code-workspace` file. */
  static async open(
    browser: Browser,
    origin: string,
    place: string,
    deviceScaleFactor = 1,
  ): Promise<Workbench> {
    const page = await browser.newPage({ viewport: { width: 1280, height: 800 }, deviceScaleFactor });
    page.setDefaultTimeout(60_000);
    await page.goto(
      `${origin}/?${place.endsWith('.code-workspace') ? 'workspace' : 'folder'}=${encodeURIComponent(place)}`,
    );
    // The web workbench now and then starts with none of a workspace file's folders. A reload cures that.
    for (let tries = 1; tries < 5; tries++) {
      const hasFolders = await page
        .locator('.explorer-folders-view')
        .waitFor({ timeout: 20_000 })
        .then(
          () => true,
          () => false,
        );
      if (hasFolders) break;
      await page.reload();
    }
    return new Workbench(page);
  }

  get activityIcon(): Locator {
    return this.page.locator('.activitybar .action-item', {
      has: this.page.locator('a[aria-label^="Ruledeck"]'),
    });
  }

  async showPanel(): Promise<void> {
    await this.activityIcon.click();
    await this.panel.locator('.row, .welcome').first().waitFor();
  }

  /** The row whose label is exactly this. */
  row(label: string): Locator {
    return this.panel
      .getByRole('treeitem')
      .filter({ has: this.panel.locator('span.label').and(this.panel.getByText(label, { exact: true })) });
  }

  async pick(text: string, row: string = text.replace(/^>/, '')): Promise<void> {
    await this.page.locator('.quick-input-box input').fill(text);
    await this.page.locator('.quick-input-list .monaco-list-row').filter({ hasText: row }).first().click();
  }

  /** The workbench hands the focus back to a webview after a delay, which closes a list that has opened meanwhile. */
  async openAndPick(open: () => Promise<void>, text: string, row?: string): Promise<void> {
    for (let triesLeft = 2; ; triesLeft--) {
      await open();
      try {
        await this.pick(text, row);
        return;
      } catch (error) {
        if (triesLeft === 0 || (await this.page.locator('.quick-input-box input').isVisible())) throw error;
      }
    }
  }

  command(title: string): Promise<void> {
    return this.openAndPick(() => this.page.keyboard.press('F1'), `>${title}`);
  }

  async setTheme(theme: keyof typeof THEMES): Promise<void> {
    await this.command('Preferences: Color Theme');
    await this.page.locator('.quick-input-box input[placeholder*="Color Theme"]').waitFor();
    await this.pick(THEMES[theme]);
    await this.panel.locator(`body.vscode-${theme}`).waitFor();
  }

  async setSidebarWidth(width: number): Promise<void> {
    const box = await this.page.locator('.part.sidebar').boundingBox();
    if (!box) throw new Error('The side bar is closed.');
    await this.page.mouse.move(box.x + box.width, 400);
    await this.page.mouse.down();
    await this.page.mouse.move(box.x + width, 400, { steps: 4 });
    await this.page.mouse.up();
  }
}
