import fs from 'node:fs';
import v8 from 'node:v8';
import vm from 'node:vm';
import { bytecodeFile, sealOf } from '../common/bundle.js';

/** Keeps the bytecode of all the script's functions beside it. Stack traces get `filename`, wherever it is installed. */
export function keepBytecode(file: string, filename: string): void {
  const source = fs.readFileSync(file);
  v8.setFlagsFromString('--no-lazy');
  const script = new vm.Script(source.toString(), { filename });
  // Before it is taken, since it fits only the flags that are set then.
  v8.setFlagsFromString('--lazy');
  const bytecode = script.createCachedData();
  fs.writeFileSync(bytecodeFile(file), Buffer.concat([sealOf(source, bytecode), bytecode]));
}
