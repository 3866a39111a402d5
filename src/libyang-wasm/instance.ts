/** One instance of libyang.wasm and its memory. It has no files, no environment and no output. */
import { createHash } from 'node:crypto';
import fs from 'node:fs';

import { packageFile } from '../common/package-file.js';

/** An address in the instance's memory. */
export type Pointer = number;

/** A function of the glue. Pointers, ids and truth values are all numbers. */
export type Glue = (...parameters: number[]) => number;

export interface YangError {
  readonly message: string;
  /** An instance path, or else a schema path. */
  readonly path?: string;
  readonly appTag?: string;
  readonly line?: number;
}

export type ModuleFinder = (name: string, revision: string | undefined) => string | undefined;

const EBADF = 8;
const ENOSYS = 52;

const SHORT_TEXT = 64;
const PAGE_BYTES = 65536;
/** The stack is at the start of the memory. */
export const STACK_BYTES = 8 * 2 ** 20;

export function compileWasm(): { readonly module: WebAssembly.Module; readonly digest: string } {
  const bytes = fs.readFileSync(packageFile('assets/libyang.wasm'));
  return { module: new WebAssembly.Module(bytes), digest: createHash('sha256').update(bytes).digest('hex') };
}

/** A guarded task was cut short. */
export class Interrupted extends Error {
  override readonly name = 'Interrupted';

  constructor(
    readonly reason: 'deadline' | 'trap',
    message: string,
  ) {
    super(message);
  }
}

/** A RangeError is V8's stack overflowing. */
export function isTrap(error: unknown): boolean {
  return error instanceof WebAssembly.RuntimeError || error instanceof RangeError;
}

export class WasmInstance {
  private readonly exports: WebAssembly.Exports;
  private readonly memory: WebAssembly.Memory;
  private view = Buffer.alloc(0);
  private input: Pointer = 0;
  private inputSize = 0;

  /** With the `snapshot` of an instance of the same `wasm`, it goes on where that one was. */
  constructor(
    readonly wasm: WebAssembly.Module,
    findModule: ModuleFinder,
    snapshot?: Uint8Array,
  ) {
    const find_module = (name: Pointer, revision: Pointer): Pointer => {
      const text = findModule(this.string(name), revision ? this.string(revision) : undefined);
      if (text === undefined) return 0;
      const pointer = this.allocate(Buffer.byteLength(text) + 1);
      this.write(pointer, text);
      return pointer;
    };
    const imports = { wasi_snapshot_preview1: this.wasi(), host: { find_module } };
    this.exports = new WebAssembly.Instance(wasm, imports).exports;
    this.memory = this.exports['memory'] as WebAssembly.Memory;
    if (snapshot) this.restore(snapshot);
    else this.glue('_initialize')();
  }

  /** The snapshot must be no smaller than the memory is now. */
  restore(snapshot: Uint8Array): void {
    this.memory.grow((STACK_BYTES + snapshot.length - this.memory.buffer.byteLength) / PAGE_BYTES);
    this.bytes.set(snapshot, STACK_BYTES);
  }

  /** Between two calls the stack is empty, and the rest of the memory is all of its state. */
  snapshot(): Uint8Array {
    return Buffer.from(this.bytes.subarray(STACK_BYTES));
  }

  glue(name: string): Glue {
    return this.exports[name] as Glue;
  }

  /** Growing the memory detaches the view, so ask again after every call. */
  get bytes(): Buffer {
    if (this.view.length === 0) this.view = Buffer.from(this.memory.buffer);
    return this.view;
  }

  /** Copies a text in, for one call: the next `argument` overwrites it. Two NULs end it. */
  argument(text: string): Pointer {
    const size = text.length * 3 + 2;
    if (size > this.inputSize) {
      this.glue('free')(this.input);
      this.inputSize = Math.max(size, 4096);
      this.input = this.allocate(this.inputSize);
    }
    this.bytes[this.write(this.input, text) + 1] = 0;
    return this.input;
  }

  string(pointer: Pointer): string {
    const { bytes } = this;
    const start = pointer >>> 0;
    return bytes.toString('utf8', start, bytes.indexOf(0, start));
  }

  /** Whether the text there is this one. It may deny that for a text that is not ASCII. */
  holds(pointer: Pointer, text: string): boolean {
    const { bytes } = this;
    const start = pointer >>> 0;
    for (let at = 0; at < text.length; at++) {
      const code = text.charCodeAt(at);
      if (code >= 0x80 || bytes[start + at] !== code) return false;
    }
    return bytes[start + text.length] === 0;
  }

  /** Reads a text that the glue allocated, and frees it. */
  take(pointer: Pointer): string {
    const text = this.string(pointer);
    this.glue('free')(pointer);
    return text;
  }

  /** The errors since the last call. */
  takeErrors(): YangError[] {
    return JSON.parse(this.take(this.glue('take_errors')())) as YangError[];
  }

  private allocate(size: number): Pointer {
    const pointer = this.glue('malloc')(size) >>> 0;
    if (pointer === 0) throw new WebAssembly.RuntimeError('out of memory');
    return pointer;
  }

  /** Returns where its NUL is. */
  private write(pointer: Pointer, text: string): Pointer {
    const { bytes } = this;
    let at = 0;
    // For a short text, the call of `write` costs more than the copying.
    if (text.length <= SHORT_TEXT)
      for (let code; at < text.length && (code = text.charCodeAt(at)) < 0x80; at++) bytes[pointer + at] = code;
    const end = pointer + (at === text.length ? at : bytes.write(text, pointer, text.length * 3));
    bytes[end] = 0;
    return end;
  }

  private wasi(): WebAssembly.ModuleImports {
    const calls: Record<string, Glue> = {
      environ_sizes_get: (count, size) => {
        this.bytes.writeUInt32LE(0, count >>> 0);
        this.bytes.writeUInt32LE(0, size >>> 0);
        return 0;
      },
      // "No directory is open". wasi-libc exits on any other answer.
      fd_prestat_get: () => EBADF,
      proc_exit: (status) => {
        throw new WebAssembly.RuntimeError(`exit(${status})`);
      },
    };
    return new Proxy(calls, { get: (_, name: string) => calls[name] ?? (() => ENOSYS) });
  }
}
