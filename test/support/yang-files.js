/** Small modules, and folders of them. */
import fs from 'node:fs';
import path from 'node:path';
import { tempDir } from './temp-dir.js';

export const yang = (name, body = '', namespace = `urn:${name}`) =>
  `module ${name} { yang-version 1.1; namespace "${namespace}"; prefix ${name}; ${body} }`;
export const imports = (name, revision) =>
  `import ${name} { prefix ${name}; ${revision ? `revision-date ${revision};` : ''} }`;
export const leaf = (name, type = 'string', more = '') => `leaf ${name} { type ${type}; ${more} }`;

/** A new directory with these files, by their paths. */
export function tree(files, directory = tempDir()) {
  for (const [name, text] of Object.entries(files)) {
    fs.mkdirSync(path.dirname(path.join(directory, name)), { recursive: true });
    fs.writeFileSync(path.join(directory, name), text);
  }
  return directory;
}
