import os from 'node:os';

import { type Cache, type Files, hashFiles, sha256 } from './cache.js';
import { Clang } from './clang.js';
import { LIBYANG, PCRE2 } from './inputs.js';
import type { Progress } from './progress.js';
import { libraryUnits, RECIPE, sourceTree, under, type Unit } from './recipe.js';
import type { Sources } from './sources.js';

/** A compiler takes about half a GiB. */
const MOST_COMPILERS = Math.max(1, Math.min(os.availableParallelism(), 4, Math.floor(os.totalmem() / 2 ** 30)));

export interface WasmBuild {
  readonly cache: Cache;
  readonly sources: Sources;
  readonly compilerVersion: string;
  /** Our C files, their headers, and exports.txt. */
  readonly glue: Files;
  readonly progress: Progress;
}

interface Job extends Unit {
  readonly inputs: Files;
  /** The name of the result in the cache. */
  readonly object: string;
}

function jobsFor(units: readonly Unit[], tree: Files, compilerVersion: string): Job[] {
  // Whatever is not compiled by itself can be included, as some of PCRE2's .c files are.
  const compiled = new Set(units.map((unit) => unit.file));
  const headers = Object.fromEntries(Object.entries(tree).filter(([name]) => !compiled.has(name)));
  const headersHash = hashFiles(headers);
  return units.map((unit) => {
    const text = tree[unit.file] ?? '';
    const object = `objects/${sha256([compilerVersion, headersHash, unit, text])}.o`;
    return { ...unit, object, inputs: { ...headers, [unit.file]: text } };
  });
}

async function compile(
  jobs: readonly Job[],
  compilers: readonly Clang[],
  { cache, progress }: WasmBuild,
): Promise<void> {
  // The largest go first, so that no compiler is left with a long one at the end.
  const size = (job: Job): number => job.inputs[job.file]?.length ?? 0;
  const queue = jobs.toSorted((a, b) => size(a) - size(b));
  const work = async (clang: Clang): Promise<void> => {
    for (let job = queue.pop(); job !== undefined; job = queue.pop()) {
      if (cache.has(job.object)) continue; // A concurrent build got there first.
      progress.count('compiling libyang to WebAssembly', jobs.length - queue.length, jobs.length, job.file);
      const { output, diagnostics } = await clang.run([...job.flags, '-c', job.file], job.inputs);
      if (diagnostics !== '') progress.line(diagnostics);
      cache.write(job.object, output);
    }
  };
  await Promise.all(compilers.map(work));
}

async function link(jobs: readonly Job[], clang: Clang, { cache, glue, progress }: WasmBuild): Promise<Uint8Array> {
  progress.step('linking libyang.wasm');
  const objects = Object.fromEntries(jobs.map((job) => [`${job.file}.o`, cache.read(job.object)]));
  const names = glue['exports.txt']?.replace(/#.*/g, '').match(/\w+/g) ?? [];
  const args = [...Object.keys(objects), ...RECIPE.linkFlags, ...names.map((name) => `-Wl,--export=${name}`)];
  return (await clang.run(args, objects)).output;
}

async function compileAndLink(build: WasmBuild): Promise<Uint8Array> {
  const tree = sourceTree(await build.sources.library(LIBYANG), await build.sources.library(PCRE2));
  const glue = under('glue', build.glue);
  const glueUnits = Object.keys(glue)
    .filter((file) => file.endsWith('.c'))
    .map((file) => ({ file, flags: RECIPE.glueFlags }));
  // The libraries do not see the glue's headers, so a change to one leaves their objects valid.
  const jobs = [
    ...jobsFor(libraryUnits(tree), tree, build.compilerVersion),
    ...jobsFor(glueUnits, { ...tree, ...glue }, build.compilerVersion),
  ];
  const missing = jobs.filter((job) => !build.cache.has(job.object));
  const first = new Clang();
  const others = missing.length > glueUnits.length ? MOST_COMPILERS - 1 : 0;
  const compilers = [first, ...Array.from({ length: others }, () => new Clang())];
  try {
    await compile(missing, compilers, build);
    return await link(jobs, first, build);
  } finally {
    await Promise.all(compilers.map((clang) => clang.close()));
  }
}

/** libyang, PCRE2 and the glue as one module. If nothing has changed, the compiler is not even loaded. */
export async function buildWasm(build: WasmBuild): Promise<Uint8Array> {
  const key = sha256([build.compilerVersion, LIBYANG.sha256, PCRE2.sha256, RECIPE, hashFiles(build.glue)]);
  const entry = `wasm/${key}.wasm`;
  if (!build.cache.has(entry)) build.cache.write(entry, await compileAndLink(build));
  return build.cache.read(entry);
}
