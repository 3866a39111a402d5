/**
 * Runs a script of `dist/bundled/` with the bytecode that the build has kept for it. Node 20 can do that for a script,
 * and not for a module.
 */
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import vm from 'node:vm';
import * as errors from './errors.js';
import { importFile } from './import-file.js';
import { packageFile } from './package-file.js';

// An import would load all that these two can give, such as Web Crypto, at every start.
const { createHash } = process.getBuiltinModule('node:crypto');
const fs = process.getBuiltinModule('node:fs');

/** cli/main.ts is outside the bundle and must know the classes of its errors, and a bundle cannot import. So these are not bundled. */
export const SHARED: Readonly<Record<string, object>> = {
  'errors.js': errors,
  'import-file.js': { importFile },
  'package-file.js': { packageFile },
};

/**
 * The bundles of others' code, with the imports that each stands for. Not koffi, which is native, nor saxes, which has no
 * licence file.
 */
export const PACKAGE_BUNDLES = {
  packages: /^(pino|ssh2)(\/|$)/,
  'small-packages': /^(commander|ipaddr\.js|sorted-btree)(\/|$)/,
};

/** What one of those exports, by the names that are imported. */
type Loaders = Readonly<Record<string, () => unknown>>;

/** A bundle is the text of this function. */
type Bundle = (module: { exports: unknown }, require: (name: string) => unknown) => void;

export const bundleFile = (name: string): string => fileURLToPath(packageFile(`dist/bundled/${name}.js`));
export const bytecodeFile = (file: string): string => `${file}.bytecode`;

const SEAL_BYTES = 32;
const RUNTIME = [process.version, process.versions.v8, process.platform, process.arch].join();

/** It goes before the bytecode. V8 refuses that of another version or other flags, but trusts it to be whole and ours. */
export const sealOf = (source: Buffer, bytecode: Buffer): Buffer =>
  createHash('sha256').update(RUNTIME).update(source).update(bytecode).digest();

function bytecodeFor(file: string, source: Buffer): Buffer | undefined {
  try {
    const sealed = fs.readFileSync(bytecodeFile(file));
    const bytecode = sealed.subarray(SEAL_BYTES);
    return sealOf(source, bytecode).equals(sealed.subarray(0, SEAL_BYTES)) ? bytecode : undefined;
  } catch {
    return undefined;
  }
}

/** Without bytecode that fits, it is compiled as any script is. */
export function loadScript(file: string): vm.Script {
  const source = fs.readFileSync(file);
  return new vm.Script(source.toString(), { filename: file, cachedData: bytecodeFor(file, source) });
}

/** Returns what it exports. */
export function runBundle(name: string, bundled?: (wanted: string) => unknown): unknown {
  const file = bundleFile(name);
  const installed = createRequire(file);
  const require = (wanted: string): unknown => SHARED[wanted] ?? bundled?.(wanted) ?? installed(wanted);
  const module = { exports: {} };
  (loadScript(file).runInThisContext() as Bundle)(module, Object.assign(require, { resolve: installed.resolve }));
  return module.exports;
}

const loaded = new Map<string, Loaders>();

/** Undefined for a package that is in no bundle. A bundle is run when it is first needed. */
export function bundledPackage(wanted: string): unknown {
  const [name] = Object.entries(PACKAGE_BUNDLES).find(([, imports]) => imports.test(wanted)) ?? [];
  if (name === undefined) return undefined;
  if (!loaded.has(name)) loaded.set(name, runBundle(name) as Loaders);
  return loaded.get(name)![wanted]?.();
}
