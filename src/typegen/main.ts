/** The build's step that writes src/yang/generated/. It runs before the rest of the source is checked. */
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { fileURLToPath } from 'node:url';

import { modelOptions } from '../agent/models.js';
import { InputError } from '../common/errors.js';
import { replaceFile } from '../common/files.js';
import { generateTypes } from './index.js';

const ROOT = fileURLToPath(new URL('../../', import.meta.url));
const TYPES = path.join(ROOT, 'src/yang/generated/schemas.ts');
const STAMP = path.join(ROOT, 'src/yang/generated/inputs.sha256');
/** What makes the types from the modules. */
const TOOLS = ['assets', 'dist/libyang-wasm', 'dist/yang/schema', 'dist/typegen'].map((name) => path.join(ROOT, name));

const sets = { rfc: modelOptions('rfc', true).models, draft: modelOptions('draft', true).models };

const textOf = (file: string): string | undefined => (fs.existsSync(file) ? fs.readFileSync(file, 'utf8') : undefined);

function hashOfInputs(): string {
  const hash = createHash('sha256').update(JSON.stringify(sets));
  for (const folder of new Set([...sets.rfc.directories, ...sets.draft.directories, ...TOOLS])) {
    const names = fs.readdirSync(folder).filter((name) => /\.(yang|js|wasm)$/.test(name));
    for (const name of names.sort()) hash.update(name).update(fs.readFileSync(path.join(folder, name)));
  }
  return hash.digest('hex');
}

function write(file: string, text: string): void {
  fs.mkdirSync(path.dirname(file), { recursive: true });
  if (textOf(file) !== text) replaceFile(file, text, { shared: true, flush: false });
}

try {
  const inputs = hashOfInputs();
  if (textOf(STAMP) !== inputs || !fs.existsSync(TYPES)) {
    write(TYPES, generateTypes(sets));
    write(STAMP, inputs);
  }
} catch (error) {
  if (!(error instanceof InputError)) throw error;
  console.error(error.message);
  process.exitCode = 1;
}
