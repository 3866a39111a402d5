/** The build's step that writes src/yang/generated/. It runs before the rest of the source is checked. */
import fs from 'node:fs';
import { fileURLToPath } from 'node:url';

import { modelOptions } from '../agent/models.js';
import { InputError } from '../common/errors.js';
import { replaceFile } from '../common/files.js';
import { generateTypes } from './index.js';

const FOLDER = new URL('../../src/yang/generated/', import.meta.url);
const FILE = fileURLToPath(new URL('schemas.ts', FOLDER));

try {
  const text = generateTypes({ rfc: modelOptions('rfc', true).models, draft: modelOptions('draft', true).models });
  fs.mkdirSync(FOLDER, { recursive: true });
  if (!fs.existsSync(FILE) || fs.readFileSync(FILE, 'utf8') !== text)
    replaceFile(FILE, text, { shared: true, flush: false });
} catch (error) {
  if (!(error instanceof InputError)) throw error;
  console.error(error.message);
  process.exitCode = 1;
}
