/** What a lab last gave one node. Whatever else the node's configuration says is a user's edit. See docs/storage.md. */
import fs from 'node:fs';
import path from 'node:path';
import { codeOf, InputError, messageOf } from '../common/errors.js';
import { NETCONF } from '../common/namespaces.js';
import { writePrivateFile } from '../common/private-files.js';
import type { Payload } from '../datastore/index.js';
import { lowestFree } from './ledger.js';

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
  private readonly file: string;

  constructor(
    private readonly directory: string,
    private readonly flush: boolean,
  ) {
    this.file = path.join(directory, 'lab-baseline.json');
  }

  get exists(): boolean {
    return fs.existsSync(this.file);
  }

  read(): BaselineRecord | undefined {
    try {
      const { format, ...record } = JSON.parse(fs.readFileSync(this.file, 'utf8')) as BaselineRecord & {
        format?: number;
      };
      refuseLaterFormat(this.file, format, FORMAT);
      if (format !== FORMAT) throw new Error(`it is not of format ${FORMAT}`);
      const isSound = (given?: Given): boolean => given === undefined || Array.isArray(given.edits);
      if (!isSound(record.applied) || !isSound(record.pending)) throw new Error('it is damaged');
      return record;
    } catch (error) {
      if (codeOf(error) === 'ENOENT') return undefined;
      if (error instanceof InputError) throw error;
      const way = 'restore it, or remove it and start the lab with the file that it last had';
      throw new InputError(`cannot read ${this.file}: ${messageOf(error)}; ${way}`);
    }
  }

  write(record: BaselineRecord): void {
    writePrivateFile(this.file, `${JSON.stringify({ format: FORMAT, ...record })}\n`, this.flush);
  }

  /** Stores the edit that makes again what goes with something that the lab removes. Returns the file. */
  keepDropped(xml: string): string {
    const numbered = (number: number): string => path.resolve(this.directory, `dropped-edits-${number}.xml`);
    const file = numbered(lowestFree(1, (number) => fs.existsSync(numbered(number))));
    writePrivateFile(file, `<config xmlns="${NETCONF}">${xml}</config>\n`, this.flush);
    return file;
  }
}

/** Such a file is not damaged, so nobody must be told to remove it. */
export function refuseLaterFormat(file: string, format: unknown, latest: number): void {
  if (typeof format !== 'number' || format <= latest) return;
  throw new InputError(
    `${file} has format ${format}, and this version reads up to format ${latest}; use a later sr-agent`,
  );
}
