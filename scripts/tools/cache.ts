import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

/** VS Code and the agents take gigabytes, so every checkout on a machine shares one copy. */
const TOOLS_FOLDER = process.env.RULEDECK_TOOLS ?? path.join(os.homedir(), '.cache', 'ruledeck-tools');

/** Runs `install` unless this exact `version` of the tool finished installing before. */
export function installOnce(name: string, version: string, install: (folder: string) => void): string {
  const folder = path.join(TOOLS_FOLDER, name);
  const stamp = path.join(folder, '.installed');
  if (fs.existsSync(stamp) && fs.readFileSync(stamp, 'utf8') === version) return folder;

  console.log(`Installing ${name} into ${folder}. This happens once and takes a few minutes.`);
  const installAfresh = (): void => {
    fs.rmSync(folder, { recursive: true, force: true });
    fs.mkdirSync(folder, { recursive: true });
    install(folder);
  };
  try {
    installAfresh();
  } catch (error) {
    // Among gigabytes of downloads, one may break off.
    console.error(`${(error as Error).message}\nTrying once more.`);
    installAfresh();
  }
  fs.writeFileSync(stamp, version);
  return folder;
}

export function run(
  command: string,
  args: string[],
  cwd: string,
  env: NodeJS.ProcessEnv = process.env,
): void {
  execFileSync(command, args, { cwd, env, stdio: ['ignore', 'ignore', 'inherit'] });
}

/** The environment without what `npm run` added for this project, which would steer a nested npm. */
export function outsideNpm(): NodeJS.ProcessEnv {
  const ofThisProject = /^npm_(package_|lifecycle_|config_(local_prefix|prefix|loglevel)$)/;
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !ofThisProject.test(name)));
}
