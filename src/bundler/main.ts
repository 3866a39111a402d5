/**
 * The last step of the build does ahead of time what every start would do. It joins the code of the commands and of each
 * thread into one file of `dist/bundled/`, since Node takes a millisecond to find and link a module and a start has
 * hundreds. It compiles that code to bytecode, and the YANG modules to the images of `dist/images/`.
 */
import fs from 'node:fs';
import { modelOptions } from '../agent/models.js';
import { PACKAGE_BUNDLES } from '../common/bundle.js';
import { packageFile } from '../common/package-file.js';
import { keepImages } from '../libyang-wasm/index.js';
import { bundle, ownScript, packagesScript } from './scripts.js';

fs.rmSync(packageFile('dist/bundled'), { recursive: true, force: true });
const imports = await ownScript('commands', './cli/index.js');
await ownScript('audit', './cli/audit/main.js');
for (const [name, pattern] of Object.entries(PACKAGE_BUNDLES))
  await packagesScript(
    name,
    imports.filter((each) => pattern.test(each)),
  );
await ownScript('datastore-thread', './datastore/worker/main.js');
// It awaits at its top level, which only a module can.
await bundle('packet-thread', { entryPoints: ['./dataplane/thread/main.js'], packages: 'external', format: 'esm' });

const sets = ['rfc', 'draft'] as const;
keepImages(sets.flatMap((set) => [false, true].map((startup) => modelOptions(set, startup).models)));

// npx makes it executable only when it first sees a folder, and not after dist/ has been made anew.
fs.chmodSync(packageFile('dist/cli/main.js'), 0o755);
