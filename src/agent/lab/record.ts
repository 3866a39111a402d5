/** What a lab notes in its data directory. */
import fs from 'node:fs';
import path from 'node:path';
import { codeOf, InputError, messageOf } from '../../common/errors.js';

export interface LabRecord {
  readonly format: 1;
  /** Of the lab's addresses. */
  readonly block: number;
  /** A hash of what the user wrote. It is left out until every node has stored its configuration. */
  readonly source?: string;
}

const fileIn = (dataDir: string): string => path.join(dataDir, 'lab.json');

export function readRecord(dataDir: string): LabRecord | undefined {
  try {
    const record = JSON.parse(fs.readFileSync(fileIn(dataDir), 'utf8')) as Partial<LabRecord>;
    if (record.format !== 1 || !record.block) throw new Error('it is not of format 1');
    return record as LabRecord;
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw new InputError(`cannot read ${fileIn(dataDir)}: ${messageOf(error)}`);
  }
}

export function writeRecord(dataDir: string, record: LabRecord): void {
  try {
    fs.mkdirSync(dataDir, { recursive: true, mode: 0o700 });
    fs.writeFileSync(`${fileIn(dataDir)}.new`, `${JSON.stringify(record)}\n`, { flush: true });
    fs.renameSync(`${fileIn(dataDir)}.new`, fileIn(dataDir));
  } catch (error) {
    throw new InputError(`cannot use the data directory ${dataDir}: ${messageOf(error)}`);
  }
}
