/**
 * The last step of the build: it joins what the commands and the two threads load into a few files of `dist/bundled/`.
 * Node takes about a millisecond to find and link each module, and a start has hundreds.
 */
import fs from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, type Plugin } from 'esbuild';
import { modelOptions } from '../agent/models.js';
import { packageFile } from '../common/package-file.js';
import { keepImages } from '../libyang-wasm/index.js';

const ENTRIES = {
  commands: 'cli/index.js',
  'datastore-thread': 'datastore/worker/main.js',
  'packet-thread': 'dataplane/thread/main.js',
};

/** cli/main.ts is outside the bundle, and must know the classes of its errors. */
const sharedErrors: Plugin = {
  name: 'shared-errors',
  setup(bundling) {
    const path = '#dist/common/errors.js';
    bundling.onResolve({ filter: /\/errors\.js$/ }, ({ path: name, resolveDir }) =>
      /common[\\/]errors\.js$/.test(join(resolveDir, name)) ? { path, external: true } : undefined,
    );
  },
};

const dist = fileURLToPath(packageFile('dist'));
const outdir = join(dist, 'bundled');
fs.rmSync(outdir, { recursive: true, force: true });
// Each by itself, since threads share no code and a shared file would be one more to load.
for (const [name, entry] of Object.entries(ENTRIES)) {
  await build({
    absWorkingDir: dist,
    entryPoints: { [name]: `./${entry}` },
    outdir,
    bundle: true,
    splitting: true,
    format: 'esm',
    platform: 'node',
    packages: 'external',
    plugins: [sharedErrors],
    logLevel: 'warning',
  });
}

keepImages(
  (['rfc', 'draft'] as const).flatMap((set) => [false, true].map((startup) => modelOptions(set, startup).models)),
);
