import assert from 'node:assert/strict';
import fs from 'node:fs';
import path from 'node:path';
import axe from 'axe-core';
import type { Browser } from 'playwright-core';
import { startServer, type Server, type ServerOptions } from '../../scripts/tools/code-server';
import { PROJECT, VSIX, exampleIn } from '../../scripts/tools/project';
import { Workbench, launchBrowser } from '../../scripts/tools/workbench';
import { Folder, eventually } from '../support/folder';

const PICTURES = path.join(PROJECT, 'test-results');

export const example = () => new Folder(exampleIn(Folder.with().root));

/** A workbench that fails to start says nothing about the extension, so it gets one more try. No test does. */
function starting<Started>(start: () => Promise<Started>) {
  return start().catch((error: Error) => {
    console.log(`The workbench did not start, and is tried once more: ${error.message}`);
    return start();
  });
}

/** Within a `describe`: a real VS Code with the packaged extension installed, in a real browser. */
export function useVsCode(options: Partial<ServerOptions> = {}) {
  let server: Server;
  let browser: Browser;
  let bench: Workbench | undefined;
  const pageErrors: string[] = [];

  before(async function () {
    this.timeout(0);
    const settings = { 'workbench.colorTheme': 'Dark Modern', ...options.settings };
    server = await starting(() =>
      startServer({ home: Folder.with().root, vsix: VSIX, ...options, settings }),
    );
    browser = await starting(launchBrowser);
  });
  afterEach(async function () {
    if (bench && this.currentTest?.isFailed()) {
      await picture(bench, `failed ${this.currentTest.title.replace(/\W+/g, ' ')}`);
    }
  });
  after(async () => {
    await browser?.close();
    await server?.stop();
    assert.deepEqual(pageErrors, []);
  });

  return async (place: string) => {
    await bench?.page.close();
    bench = await starting(() => Workbench.open(browser, server.origin, place));
    bench.page.setDefaultTimeout(20_000);
    bench.page.on('pageerror', ({ stack = '' }) => stack.includes('dist/webview') && pageErrors.push(stack));
    bench.page.on('console', (message) => {
      if (/Content Security Policy/.test(message.text()) && /dist\/webview/.test(message.location().url)) {
        pageErrors.push(message.text());
      }
    });
    return bench;
  };
}

export async function picture(bench: Pick<Workbench, 'page'>, name: string) {
  fs.mkdirSync(PICTURES, { recursive: true });
  await bench.page.screenshot({ path: path.join(PICTURES, `${name}.png`) });
}

/** A webview's page is transparent, so axe is shown the side bar's colour that people see behind it. */
export async function accessibilityFaults(bench: Workbench): Promise<string[]> {
  const body = bench.panel.locator('body');
  const frame = (await (await body.elementHandle())!.ownerFrame())!;
  await frame.evaluate(axe.source);
  return frame.evaluate(`(async () => {
    document.body.style.background = 'var(--vscode-sideBar-background)';
    const { violations } = await axe.run('main');
    return violations.flatMap(({ id, nodes }) => nodes.map((node) => id + ': ' + node.html.slice(0, 120) + ' ' + node.failureSummary));
  })()`);
}

/** A menu closes when an editor that is still opening takes the focus, so `open` may be called again. */
export async function runFromMenu(bench: Workbench, title: string, open: () => Promise<unknown>) {
  const entry = bench.page.getByRole('menuitem', { name: title });
  await eventually(async () => {
    if (!(await entry.isVisible())) await open();
    await entry.hover({ timeout: 5000 });
    // The workbench ignores clicks in a menu's first moments.
    await bench.page.waitForTimeout(300);
    await entry.click({ timeout: 5000 });
  });
}
