/** Builds assets/: libyang as WebAssembly, the standard YANG modules, and their licences. None of it is committed. */
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

import { InputError } from '../../common/errors.js';
import { Cache, writeAtomically } from './cache.js';
import { LIBYANG, PCRE2, STANDARDS } from './inputs.js';
import { Progress } from './progress.js';
import { under } from './recipe.js';
import { originsFor, readFiles, Sources } from './sources.js';
import { buildWasm } from './wasm.js';

const ROOT = fileURLToPath(new URL('../../../', import.meta.url));

interface Manifest {
  readonly name: string;
  readonly version: string;
  readonly devDependencies: { readonly '@yowasp/clang': string };
}

function notice(): string {
  const modules = Object.entries(STANDARDS.modules).map(([rfc, names]) => `  RFC ${rfc}: ${names.join(', ')}`);
  return [
    `libyang.wasm holds libyang ${LIBYANG.version} (libyang.txt), PCRE2 ${PCRE2.version} (pcre2.txt), and parts of wasi-libc,`,
    'which is offered under the MIT and Apache 2.0 licences (https://github.com/WebAssembly/wasi-libc).',
    '',
    'The modules in yang/ are code components of the RFCs below. Each carries its own copyright notice, and is under',
    "the BSD licence in section 4.c of the IETF Trust's Legal Provisions (https://trustee.ietf.org/license-info).",
    ...modules,
    '',
  ].join('\n');
}

/** Makes `folder` hold exactly `assets`. A file that is already right is left alone. */
function install(folder: string, assets: Readonly<Record<string, string | Uint8Array>>): void {
  for (const [name, contents] of Object.entries(assets)) {
    const file = path.join(folder, name);
    if (!fs.existsSync(file) || !fs.readFileSync(file).equals(Buffer.from(contents))) writeAtomically(file, contents);
  }
  for (const name of fs.readdirSync(path.join(folder, 'yang'))) {
    if (name.endsWith('.yang') && !(`yang/${name}` in assets)) fs.rmSync(path.join(folder, 'yang', name));
  }
}

async function build(progress: Progress): Promise<void> {
  const cache = Cache.ofUser(process.env);
  const manifest = JSON.parse(fs.readFileSync(path.join(ROOT, 'package.json'), 'utf8')) as Manifest;
  const report = (line: string): void => progress.step(line);
  const origins = originsFor({ env: process.env, userAgent: `${manifest.name}/${manifest.version}`, report });
  const sources = new Sources(cache, origins, report);
  const compilerVersion = manifest.devDependencies['@yowasp/clang'];
  const licences: Record<string, string> = { 'NOTICE.txt': notice() };
  for (const library of [LIBYANG, PCRE2]) {
    licences[`${library.name}.txt`] = (await sources.library(library))[library.licence] ?? '';
  }
  const modules = await sources.modules(STANDARDS);
  const glue = readFiles(path.join(ROOT, 'src/libyang-wasm/c'), /\.(c|h|txt)$/);
  const wasm = await buildWasm({ cache, sources, compilerVersion, glue, progress });
  install(path.join(ROOT, 'assets'), {
    'libyang.wasm': wasm,
    ...under('yang', modules),
    ...under('licenses', licences),
  });
}

const progress = new Progress(process.stderr);
try {
  await build(progress);
} catch (error) {
  if (!(error instanceof InputError)) throw error;
  progress.line(error.message);
  process.exitCode = 1;
} finally {
  progress.clear();
}
