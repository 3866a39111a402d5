/**
 * The commands. Each is a file that reads its arguments, calls agent/ or netconf/, and prints. It loads those only when
 * it runs, so that no command waits for another's code. main.ts is the executable.
 */
import { registerAudit } from './audit.js';
import { registerCheck } from './check.js';
import { registerExport } from './export.js';
import { registerFault } from './fault.js';
import { registerLab } from './lab.js';
import { registerPing } from './ping.js';
import { runCommands } from './program.js';
import { registerServe } from './serve.js';
import { registerShow } from './show.js';
import { registerUser } from './user.js';
import { registerWhatIf } from './what-if.js';

export { formatTable } from './table.js';
export { formatJson } from './terminal.js';

export const runProgram = (): Promise<void> =>
  runCommands([
    registerServe,
    registerCheck,
    registerLab,
    registerFault,
    registerShow,
    registerAudit,
    registerWhatIf,
    registerPing,
    registerUser,
    registerExport,
  ]);
