/** A lab's data directory: one directory for each node, and lab.json, which says what they were configured from. */
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { codeOf, InputError, messageOf } from '../common/errors.js';
import { replaceFile } from '../common/files.js';
import { storedModelSet } from '../datastore/index.js';
import type { NodePlan } from './plan.js';

interface LabRecord {
  readonly format: 1;
  /** Of the lab's addresses. */
  readonly block: number;
  /** A hash of what the user wrote. It is left out until every node has stored its configuration. */
  readonly source?: string;
}

export class LabDirectory {
  private readonly file: string;
  private readonly record: LabRecord | undefined;

  constructor(private readonly dataDir: string) {
    this.file = path.join(dataDir, 'lab.json');
    this.record = this.read();
  }

  /** The addresses that the stored configuration uses. */
  get block(): number | undefined {
    return this.record?.block;
  }

  /** No start has yet succeeded here. */
  get isNew(): boolean {
    return this.record?.source === undefined;
  }

  of(node: NodePlan): string {
    return path.join(this.dataDir, node.name);
  }

  needsConfiguration(node: NodePlan): boolean {
    return this.isNew || !this.holds(node);
  }

  /** Refuses a directory that holds anything but this lab. Call the result once every node is configured. */
  claim(nodes: readonly NodePlan[], block: number, written: unknown): () => void {
    const source = createHash('sha256').update(JSON.stringify(written)).digest('hex');
    if (this.record ? !this.isNew && this.record.source !== source : nodes.some((node) => this.holds(node))) {
      const fault = `${this.dataDir} holds configuration that is not from this lab file as it is now`;
      throw new InputError(`${fault}; remove it, or give another --data-dir`);
    }
    if (this.isNew) this.write({ format: 1, block });
    return () => this.write({ format: 1, block, source });
  }

  private holds(node: NodePlan): boolean {
    return storedModelSet(this.of(node)) !== undefined;
  }

  private read(): LabRecord | undefined {
    try {
      const record = JSON.parse(fs.readFileSync(this.file, 'utf8')) as Partial<LabRecord>;
      if (record.format !== 1 || !record.block) throw new Error('it is not of format 1');
      return record as LabRecord;
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return undefined;
      throw new InputError(`cannot read ${this.file}: ${messageOf(error)}`);
    }
  }

  private write(record: LabRecord): void {
    try {
      fs.mkdirSync(this.dataDir, { recursive: true, mode: 0o700 });
    } catch (error) {
      throw new InputError(`cannot use the data directory ${this.dataDir}: ${messageOf(error)}`);
    }
    replaceFile(this.file, `${JSON.stringify(record)}\n`);
  }
}
