/**
 * Makes libyang.wasm and the standard modules from their sources. inputs.ts says what is fetched, sources.ts from
 * where, and recipe.ts how it is compiled. main.ts is the build's step. See docs/building.md.
 */
export { Cache, hashFiles } from './cache.js';
export { debianOrigin, pickMirror } from './debian.js';
export { download } from './download.js';
export { folderOrigin, publisherOrigin } from './origin.js';
export { Progress } from './progress.js';
export { cutModule } from './rfc-text.js';
export { originsFor, Sources } from './sources.js';
