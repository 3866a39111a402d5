/** `audit` has a bundle of its own, since loading the node's code takes longer than auditing most captures. */
import { registerAudit } from '../audit.js';
import { runCommands } from '../program.js';
import { exitOnceWritten } from './short-run.js';

export const runProgram = (): Promise<void> => runCommands([registerAudit]).then(exitOnceWritten);
