import fs from 'node:fs';
import path from 'node:path';
import { run } from './cache';

export function findOnPath(program: string): string | undefined {
  const endings = process.platform === 'win32' ? ['.cmd', '.exe'] : [''];
  return (process.env.PATH ?? '')
    .split(path.delimiter)
    .flatMap((folder) => endings.map((ending) => path.join(folder, program + ending)))
    .find((file) => fs.existsSync(file));
}

export function canInstallPrograms(): boolean {
  return process.getuid?.() === 0 && findOnPath('apt-get') !== undefined;
}

/** Installs the Debian package of each program that is missing, or says how to. */
export function requirePrograms(packageByProgram: Record<string, string>): void {
  const missing = Object.entries(packageByProgram)
    .filter(([program]) => !findOnPath(program))
    .map(([, debianPackage]) => debianPackage);
  if (missing.length === 0) return;

  if (!canInstallPrograms()) {
    throw new Error(
      `Please install ${missing.join(', ')}. On Debian: sudo apt-get install ${missing.join(' ')}`,
    );
  }
  console.log(`Installing ${missing.join(', ')} with apt-get.`);
  const env = { ...process.env, DEBIAN_FRONTEND: 'noninteractive' };
  run('apt-get', ['update', '-qq'], '/', env);
  run('apt-get', ['install', '-y', '-qq', ...missing], '/', env);
}

export function requireChromium(): string {
  if (process.env.RULEDECK_CHROMIUM) return process.env.RULEDECK_CHROMIUM;
  requirePrograms({ chromium: 'chromium' });
  return findOnPath('chromium') ?? 'chromium';
}
