/**
 * Runs a script of `dist/bundled/` with the bytecode that the build has kept for it. Node 20 can do that for a script,
 * and not for a module.
 */
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import vm from 'node:vm';
import * as errors from './errors.js';
import { packageFile } from './package-file.js';

/** cli/main.ts is outside the bundle and must know the classes of its errors, so these are not bundled. */
export const SHARED: Readonly<Record<string, object>> = { 'errors.js': errors, 'package-file.js': { packageFile } };

/** What a bundle is given in place of installed packages, by the names that it imports. */
export type Loaders = Readonly<Record<string, () => unknown>>;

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
export function runBundle(name: string, loaders: Loaders = {}): unknown {
  const file = bundleFile(name);
  const installed = createRequire(file);
  const require = (wanted: string): unknown => SHARED[wanted] ?? loaders[wanted]?.() ?? installed(wanted);
  const module = { exports: {} };
  (loadScript(file).runInThisContext() as Bundle)(module, Object.assign(require, { resolve: installed.resolve }));
  return module.exports;
}
