/** What a lab last gave one node. Whatever else the node's configuration says is a user's edit. See docs/storage.md. */
import fs from 'node:fs';
import path from 'node:path';
import { codeOf, InputError, messageOf } from '../common/errors.js';
import { appendToFile } from '../common/files.js';
import { writePrivateFile } from '../common/private-files.js';
import type { Collision, Payload } from '../datastore/index.js';

const FORMAT = 1;

export interface Given {
  readonly edits: readonly Payload[];
  /** So many of the first make it part of the network. The others are from `config`, `tunnels` and the like. */
  readonly generated: number;
}

interface BaselineRecord {
  /** Undefined until its first configuration is whole. */
  readonly applied?: Given;
  /** It was about to be merged. The node may have it or not. */
  readonly pending?: Given;
}

export class NodeBaseline {
  /** Where the edits are noted that went with what the lab removed. */
  readonly droppedFile: string;
  private readonly file: string;

  constructor(
    directory: string,
    private readonly flush: boolean,
  ) {
    this.file = path.join(directory, 'lab-baseline.json');
    this.droppedFile = path.join(directory, 'lab-dropped-edits.jsonl');
  }

  get exists(): boolean {
    return fs.existsSync(this.file);
  }

  read(): BaselineRecord | undefined {
    try {
      const { format, ...record } = JSON.parse(fs.readFileSync(this.file, 'utf8')) as BaselineRecord & {
        format?: number;
      };
      if (format !== FORMAT) throw new Error(`it is not of format ${FORMAT}`);
      const isSound = (given?: Given): boolean => given === undefined || Array.isArray(given.edits);
      if (!isSound(record.applied) || !isSound(record.pending)) throw new Error('it is damaged');
      return record;
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return undefined;
      const way = 'restore it, or remove it and start the lab with the file that it last had';
      throw new InputError(`cannot read ${this.file}: ${messageOf(error)}; ${way}`);
    }
  }

  write(record: BaselineRecord): void {
    writePrivateFile(this.file, `${JSON.stringify({ format: FORMAT, ...record })}\n`, this.flush);
  }

  noteDropped(collisions: readonly Collision[]): void {
    const time = new Date().toISOString();
    const lines = collisions.map(({ path, edited }) => `${JSON.stringify({ format: FORMAT, time, path, edited })}\n`);
    if (lines.length > 0) appendToFile(this.droppedFile, lines.join(''), 0o600);
  }
}
