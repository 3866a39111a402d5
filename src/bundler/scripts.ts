/** Bundles in the form that `runBundle` takes, each with its bytecode. */
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { build, type BuildOptions, type Metafile, type Plugin } from 'esbuild';
import { bundleFile, SHARED } from '../common/bundle.js';
import { packageFile } from '../common/package-file.js';
import { keepBytecode } from './bytecode.js';

const DIST = fileURLToPath(packageFile('dist'));
const OPENING = '(function (module, require) {';

export async function bundle(name: string, options: BuildOptions): Promise<Metafile> {
  const common = { absWorkingDir: DIST, bundle: true, platform: 'node', logLevel: 'warning' } as const;
  return (await build({ ...common, ...options, outfile: bundleFile(name), metafile: true })).metafile;
}

async function script(name: string, preamble: string, options: BuildOptions): Promise<Metafile> {
  const wrapping = { format: 'cjs', banner: { js: OPENING + preamble }, footer: { js: '})' } } as const;
  const made = await bundle(name, { ...options, ...wrapping });
  keepBytecode(bundleFile(name), `dist/bundled/${name}.js`);
  return made;
}

const shared: Plugin = {
  name: 'shared',
  setup(bundling) {
    bundling.onResolve({ filter: /^\./ }, ({ path: wanted, resolveDir }) => {
      const name = path.relative(path.join(DIST, 'common'), path.join(resolveDir, wanted));
      return name in SHARED ? { path: name, external: true } : undefined;
    });
  },
};

/** Our own code, from a file of `dist/`. Returns what it imports from outside. */
export async function ownScript(name: string, entry: string): Promise<string[]> {
  const { outputs } = await script(name, '"use strict";', {
    entryPoints: [entry],
    packages: 'external',
    supported: { 'dynamic-import': false },
    logOverride: { 'empty-import-meta': 'error' },
    plugins: [shared],
  });
  return [...new Set(Object.values(outputs).flatMap(({ imports }) => imports.map((each) => each.path)))];
}

/** ssh2's optional native code is built where it is installed, so it is loaded from there. */
const nativeOfSsh2: Plugin = {
  name: 'native-of-ssh2',
  setup(bundling) {
    bundling.onResolve({ filter: /^cpu-features$|\/sshcrypto\.node$/ }, ({ path: wanted }) => ({
      path: wanted.startsWith('.') ? path.posix.join('ssh2/lib/protocol', wanted) : wanted,
      external: true,
    }));
  },
};

/** By this, ssh2 finds its program for Pageant. Nothing else that we use of these packages looks for a file. */
const DIRNAME = 'const __dirname = require("node:path").dirname(require.resolve("ssh2"));';

/** Other people's CommonJS code, as `Loaders`. It is apart from ours because not all of it is in strict mode. */
export async function packagesScript(name: string, imports: readonly string[]): Promise<void> {
  const loaders = imports.map((each) => JSON.stringify(each)).map((each) => `${each}: () => require(${each})`);
  const { inputs } = await script(name, imports.some((each) => each.startsWith('ssh2')) ? DIRNAME : '', {
    stdin: { contents: `module.exports = { ${loaders.join(', ')} };`, resolveDir: DIST },
    plugins: [nativeOfSsh2],
  });
  const folders = Object.keys(inputs).flatMap((file) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(file) ?? []);
  const licences = Array.from(new Set(folders), (folder) => licenceOf(path.resolve(DIST, folder)));
  fs.writeFileSync(`${bundleFile(name)}.licenses.txt`, licences.join('\n\n'));
}

function licenceOf(folder: string): string {
  const read = (file: string): string => fs.readFileSync(path.join(folder, file), 'utf8');
  const { name, version } = JSON.parse(read('package.json')) as { name: string; version: string };
  const file = fs.readdirSync(folder).find((each) => /^licen[cs]e/i.test(each));
  if (!file) throw new Error(`${name} cannot be bundled, since it has no licence file to go with it`);
  return `== ${name} ${version} ==\n\n${read(file)}`;
}
