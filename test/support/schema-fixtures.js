import fs from 'node:fs';
import { fixture } from './node.js';

/** The files of fixtures/schema for a model set, by name. Together they set every configuration node. */
export function schemaFixtures(models) {
  const names = fs.readdirSync(fixture('schema')).filter((name) => [models, 'both'].includes(name.split('.')[1]));
  return names.map((name) => [name, fs.readFileSync(fixture(`schema/${name}`), 'utf8')]);
}
