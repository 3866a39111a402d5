/** What a client needs to reach a lab's nodes, as JSON. See docs/labs/background.md. */
import fs from 'node:fs';
import path from 'node:path';
import { InputError, reasonOf } from '../common/errors.js';
import { replaceFile } from '../common/files.js';
import type { Endpoint } from '../common/endpoint.js';

export interface InventoryNode extends Endpoint {
  readonly name: string;
  readonly running: boolean;
  readonly hostKeys: readonly string[];
  readonly routerId: string;
  readonly dataDir: string;
  readonly metrics?: Endpoint;
}

/** It holds no secret, so it may be printed. */
export interface Inventory {
  readonly format: 1;
  readonly pid: number;
  readonly dataDir: string;
  readonly logFile?: string;
  readonly user: string;
  /** The file of a private key for `user`. */
  readonly identityFile: string;
  readonly nodes: readonly InventoryNode[];
}

export class InventoryFile {
  private readonly file: string;

  /** It checks the place at once, so that a mistake costs no start. `source` is the lab's own file. */
  constructor(name: unknown, source: string | undefined) {
    if (typeof name !== 'string' || name === '' || name === '-') {
      throw new InputError('inventory must be the name of a file');
    }
    const refusal = (reason: string): Error => new InputError(`cannot write the inventory to ${name}: ${reason}`);
    const exists = fs.existsSync(name);
    // Such as /dev/stdout, which a rename would replace.
    if (exists && !fs.statSync(name).isFile()) throw refusal('it is not a regular file');
    this.file = exists ? fs.realpathSync(name) : path.resolve(name);
    if (source !== undefined && fs.existsSync(source) && this.file === fs.realpathSync(source)) {
      throw refusal("it is the lab's own file");
    }
    try {
      fs.mkdirSync(path.dirname(this.file), { recursive: true, mode: 0o700 });
      fs.accessSync(path.dirname(this.file), fs.constants.W_OK);
    } catch (error) {
      throw refusal(reasonOf(error));
    }
  }

  write({ nodes, ...head }: Inventory, password: string | undefined): void {
    const text = `${JSON.stringify({ ...head, password, nodes }, undefined, 2)}\n`;
    replaceFile(this.file, text, { mode: 0o600, shared: true, flush: false });
  }
}
