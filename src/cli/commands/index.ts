// The code that main.ts loads only once a command runs. It is a bundle of its own.
// Each command takes the folder that it starts in, and returns its exit code.

export * from './import-adopt';
export * from './core';
export * from './in-place';
export { reportFailure } from '../failure';
export * from './fleet';
export { keepHeapSmall } from '../heap';
export * from './checks';
export { namesFor } from '../completion-values';
export { startFolder } from '../paths';
export * from './packs';
