import v8 from 'node:v8';

/**
 * Saves a sixth of the peak memory on a large source, and costs a tenth more time. Newer versions of Node are left out,
 * since a V8 that lacked a flag would complain.
 */
export function keepHeapSmall(): void {
  if (parseInt(process.versions.node, 10) <= 24) {
    v8.setFlagsFromString('--semi-space-growth-factor=1 --heap-growing-percent=15');
  }
}
