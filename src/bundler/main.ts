/**
 * The last step of the build does ahead of time what every start would do. It joins the code of the commands and of each
 * thread into one file of `dist/bundled/`, since Node takes a millisecond to find and link a module and a start has
 * hundreds. It compiles that code to bytecode, and the YANG modules to the images of `dist/images/`.
 */
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, type BuildOptions, type Plugin } from 'esbuild';
import { modelOptions } from '../agent/models.js';
import { bundleFile, SHARED } from '../common/bundle.js';
import { packageFile } from '../common/package-file.js';
import { keepImages } from '../libyang-wasm/index.js';
import { keepBytecode } from './bytecode.js';

const dist = fileURLToPath(packageFile('dist'));

const shared: Plugin = {
  name: 'shared',
  setup(bundling) {
    bundling.onResolve({ filter: /^\./ }, ({ path: wanted, resolveDir }) => {
      const name = path.relative(path.join(dist, 'common'), path.join(resolveDir, wanted));
      return name in SHARED ? { path: name, external: true } : undefined;
    });
  },
};

async function bundle(name: string, entry: string, options: BuildOptions): Promise<void> {
  await build({
    absWorkingDir: dist,
    entryPoints: [`./${entry}`],
    outfile: bundleFile(name),
    bundle: true,
    platform: 'node',
    packages: 'external',
    logLevel: 'warning',
    ...options,
  });
}

/** In the form that `runBundle` takes. */
async function script(name: string, entry: string): Promise<void> {
  await bundle(name, entry, {
    format: 'cjs',
    banner: { js: '(function (module, require) {"use strict";' },
    footer: { js: '})' },
    supported: { 'dynamic-import': false },
    logOverride: { 'empty-import-meta': 'error' },
    plugins: [shared],
  });
  keepBytecode(bundleFile(name));
}

fs.rmSync(path.join(dist, 'bundled'), { recursive: true, force: true });
await script('commands', 'cli/index.js');
await script('datastore-thread', 'datastore/worker/main.js');
// It awaits at its top level, which only a module can.
await bundle('packet-thread', 'dataplane/thread/main.js', { format: 'esm' });

const sets = ['rfc', 'draft'] as const;
keepImages(sets.flatMap((set) => [false, true].map((startup) => modelOptions(set, startup).models)));
