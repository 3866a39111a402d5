import fs from 'node:fs';
import { Option, type Command } from 'commander';
import { LAB_OPTIONS } from '../agent/options.js';
import { InputError } from '../common/errors.js';
import { CHILD_COMMAND } from '../lab/child/protocol.js';
import { parseWait } from './control.js';
import { runLabHere, type RunFlags } from './lab/run.js';
import { printInventory, refuseStartOptions, registerRunning, stopLab } from './lab/running.js';
import { addOptions } from './options.js';

interface LabFlags extends RunFlags {
  readonly detach?: boolean;
  readonly check?: boolean;
  readonly stop?: boolean;
  readonly logFile?: string;
}

const NOT_WITH_CHECK = ['detach', 'stop', 'inventory', 'logFile', 'wait'];

const HELP = `
Example, with a file that says:
  nodes: [A, B, C]
  links: [[A, B], [B, C]]

  sr-agent lab line.yaml --detach --inventory nodes.json
  sr-agent show labels --node B
  sr-agent lab add-link A C --settings '{ metric: 50 }'
  sr-agent lab --stop`;

export function registerLab(program: Command): void {
  const command = program
    .command('lab')
    .description('run a whole network on loopback, without root')
    .argument('[file]', 'the topology, in YAML')
    .addOption(new Option('--check', 'validate the file and every node, and start nothing').conflicts(NOT_WITH_CHECK))
    .option('--detach', 'run it in the background, and return once it is ready')
    .option('--log-file <file>', 'where a detached lab logs (default: lab.log in --data-dir, or a temporary file)')
    .option('--wait <seconds>', 'how long --detach or --stop may take', parseWait)
    .option('--stop', 'stop a running lab: the only one, or that of the file or of --data-dir')
    .option('--inventory <file>', 'keep JSON of the nodes, ports and host keys in this file; - prints it')
    .option('--json', 'the same as --inventory -');
  addOptions(command, LAB_OPTIONS).addHelpText('after', HELP).action(lab);
  registerRunning(command);
  program.command(CHILD_COMMAND, { hidden: true }).action(async () => (await import('../lab/child/run.js')).runChild());
}

async function lab(file: string | undefined, flags: LabFlags, command: Command): Promise<void> {
  if (flags.stop) {
    refuseStartOptions(command, '--stop', 'stop');
    return stopLab({ ...flags, lab: file });
  }
  if (file === undefined) {
    if (flags.inventory !== '-') command.error("error: missing required argument 'file'");
    refuseStartOptions(command, '--inventory - and no file', 'inventory');
    return printInventory(flags);
  }
  if (/^[a-z-]+$/.test(file) && !fs.existsSync(file)) {
    const commands = command.commands.map((each) => each.name()).join(', ');
    throw new InputError(`${file}: no such file, and none of the commands ${commands}`);
  }
  if (flags.check) return (await import('./lab/check.js')).printCheck(file, flags);
  if (!flags.detach) {
    if (flags.logFile !== undefined) command.error("error: option '--log-file <file>' needs --detach");
    if (flags.wait !== undefined) command.error("error: option '--wait <seconds>' needs --detach or --stop");
    return runLabHere(file, flags, { stdout: process.stdout, stderr: process.stderr });
  }
  const { detach, detachedAudience } = await import('./lab/detach.js');
  const audience = detachedAudience();
  return audience ? runLabHere(file, flags, audience) : detach(file, flags);
}
