import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { IS_OLDEST, installVsCode } from './install-vscode';

export interface ServerOptions {
  /** A scratch folder for its settings, extensions and logs. */
  home: string;
  vsix?: string;
  /** Without one, anyone on this machine can connect, which is for test runs only. */
  password?: string;
  /** Opens folders in Restricted Mode. */
  askForTrust?: boolean;
  /** Lets the URL name a test suite to run in the extension host. */
  runsTests?: boolean;
  settings?: Record<string, unknown>;
}

export interface Server {
  origin: string;
  stopped: Promise<unknown>;
  stop(): Promise<unknown>;
}

const QUIET_SETTINGS = {
  'workbench.startupEditor': 'none',
  'workbench.secondarySideBar.defaultVisibility': 'hidden',
  'workbench.enableExperiments': false,
  'workbench.tips.enabled': false,
  'chat.disableAIFeatures': true,
  'telemetry.telemetryLevel': 'off',
  'extensions.autoCheckUpdates': false,
  'extensions.ignoreRecommendations': true,
  'files.autoSave': 'off', // as on the desktop
  'security.workspace.trust.startupPrompt': 'never',
};

/** Starts the VS Code from npm on a free loopback port. It ends with this process at the latest. */
export async function startServer(options: ServerOptions): Promise<Server> {
  const { home, vsix, password } = options;
  const { node, entry } = installVsCode();
  fs.mkdirSync(path.join(home, 'user/User'), { recursive: true });
  fs.writeFileSync(
    path.join(home, 'user/User/settings.json'),
    JSON.stringify({ ...QUIET_SETTINGS, ...options.settings }),
  );

  const base = [
    entry,
    '--config',
    '/dev/null',
    '--user-data-dir',
    `${home}/user`,
    '--extensions-dir',
    `${home}/extensions`,
  ];
  // Built from nothing, because variables such as PORT would override the flags.
  const env = {
    PATH: process.env.PATH,
    LANG: 'C.UTF-8',
    HOME: home,
    EXTENSIONS_GALLERY: '{}',
    PASSWORD: password,
  };
  if (vsix) execFileSync(node, [...base, '--install-extension', vsix], { env, stdio: 'pipe' });

  const flags = [
    ...['--bind-addr', '127.0.0.1:0', '--auth', password ? 'password' : 'none'],
    ...[
      '--disable-telemetry',
      '--disable-update-check',
      '--disable-proxy',
      '--disable-getting-started-override',
    ],
    ...(options.askForTrust ? [] : ['--disable-workspace-trust']),
    ...(options.runsTests && !IS_OLDEST ? ['--vscode-option', 'enable-smoke-test-driver'] : []),
  ];
  const child = spawn(node, [...base, ...flags], { env, detached: true });
  const stopped = once(child, 'exit');
  const kill = (): void => {
    try {
      if (child.pid) process.kill(-child.pid, 'SIGKILL');
    } catch {
      // It has ended already.
    }
  };
  const exit = (): void => process.exit(130);
  process.once('exit', kill).once('SIGINT', exit).once('SIGTERM', exit).once('SIGHUP', exit);

  const origin = await new Promise<string>((resolve, reject) => {
    let log = '';
    for (const stream of [child.stdout, child.stderr]) {
      stream.on('data', (chunk: Buffer) => {
        log = (log + chunk.toString()).slice(-10_000);
        const address = /listening on (http:\/\/127\.0\.0\.1:\d+)/.exec(log)?.[1];
        if (address) resolve(address);
      });
    }
    void stopped.then(() => reject(new Error(`VS Code ended before it listened:\n${log}`)));
  });
  const stop = (): Promise<unknown> => {
    process.off('exit', kill).off('SIGINT', exit).off('SIGTERM', exit).off('SIGHUP', exit);
    kill();
    return stopped;
  };
  return { origin, stopped, stop };
}
