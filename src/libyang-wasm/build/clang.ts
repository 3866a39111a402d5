/** Runs clang, which is itself WebAssembly. A run blocks its thread, so each `Clang` has a worker. */
import { once } from 'node:events';
import { isMainThread, parentPort, Worker } from 'node:worker_threads';

import type { Tree } from '@yowasp/clang';

import { InputError, messageOf } from '../../common/errors.js';

export type Inputs = Readonly<Record<string, string | Uint8Array>>;

interface Job {
  readonly args: readonly string[];
  readonly inputs: Inputs;
}

export interface ClangOutcome {
  readonly output?: Uint8Array;
  readonly diagnostics: string;
}

export class Clang {
  private readonly worker = new Worker(new URL(import.meta.url), { resourceLimits: { stackSizeMb: 16 } });

  async run(args: readonly string[], inputs: Inputs): Promise<Required<ClangOutcome>> {
    this.worker.postMessage({ args, inputs } satisfies Job);
    const [{ output, diagnostics }] = (await once(this.worker, 'message')) as [ClangOutcome];
    if (output === undefined) throw new InputError(diagnostics);
    return { output, diagnostics };
  }

  async close(): Promise<void> {
    await this.worker.terminate();
  }
}

function nest(inputs: Inputs): Tree {
  const root: Tree = {};
  for (const [file, contents] of Object.entries(inputs)) {
    const folders = file.split('/');
    const name = folders.pop() ?? file;
    folders.reduce((tree, folder) => (tree[folder] ??= {}) as Tree, root)[name] = contents;
  }
  return root;
}

async function execute({ args, inputs }: Job): Promise<ClangOutcome> {
  const { commands, runLLVM } = await import('@yowasp/clang');
  let diagnostics = '';
  const collect = (bytes: Uint8Array | null): void => void (diagnostics += Buffer.from(bytes ?? []).toString());
  const options = { stdout: collect, stderr: collect, decodeASCII: false, fetchProgress: () => undefined };
  try {
    // Without arguments this only loads the compiler, which would otherwise print its progress.
    await runLLVM(undefined, {}, options);
    const files = await commands.clang([...args, '-o', 'output'], nest(inputs), options);
    return { output: files?.output as Uint8Array, diagnostics };
  } catch (error) {
    return { diagnostics: diagnostics || messageOf(error) };
  }
}

if (!isMainThread) {
  parentPort?.on('message', (job: Job) => void execute(job).then((outcome) => parentPort?.postMessage(outcome)));
}
