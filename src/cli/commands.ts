// All that main.ts loads only once a command runs. It is a bundle of its own.
// Each command takes the folder that it starts in, and returns its exit code.

export * from './both-ways';
export * from './everyday';
export { reportFailure } from './failure';
export * from './fleet';
export { keepHeapSmall } from './heap';
export * from './insight';
export { namesFor } from './names';
export { startFolder } from './places';
export * from './sharing';
