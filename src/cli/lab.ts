import type { Command } from 'commander';
import { createLogger } from '../agent/logs.js';
import { LAB_OPTIONS } from '../agent/options.js';
import type { Lab } from '../agent/types.js';
import { messageOf } from '../common/errors.js';
import type { Logger } from '../common/log.js';
import { formatEndpoint } from '../common/endpoint.js';
import { commonOptions, logFormatOf, runUntilSignal, showPassword, type DaemonFlags } from './daemon.js';
import { ProgressDisplay } from './lab-progress.js';
import { addOptions } from './options.js';

const REMINDER_MS = 15_000;

const HELP = `
Example, with a file that says:
  nodes: [A, B, C]
  links: [[A, B], [B, C]]

  sr-agent lab line.yaml
  sr-agent show labels --node B`;

export function registerLab(program: Command): void {
  const command = program
    .command('lab')
    .description('run a whole network on loopback, without root')
    .argument('<file>', 'the topology, in YAML');
  addOptions(command, LAB_OPTIONS).addHelpText('after', HELP).action(lab);
}

function lab(file: string, flags: DaemonFlags): Promise<void> {
  return runUntilSignal(async () => {
    const { startLab } = await import('../lab/index.js');
    const { stderr } = process;
    const asJson = logFormatOf(flags) === 'json' ? createLogger({ level: 'info', format: 'json' }, stderr) : undefined;
    const display =
      flags.logLevel === 'silent'
        ? new ProgressDisplay({ write: () => undefined })
        : new ProgressDisplay(stderr, asJson);
    const options = commonOptions(flags, 'warn', {
      get writableLength() {
        return stderr.writableLength;
      },
      write(text) {
        display.erase();
        stderr.write(text);
      },
    });
    const onProgress = display.update.bind(display);
    const running = await startLab({ ...options, file, onProgress }).catch((error: unknown) => {
      display.close();
      throw error;
    });
    display.erase();
    showPassword(running.generatedPassword);
    for (const { name, address, metricsAddress } of running.nodes) {
      process.stdout.write(`node ${name} listening on ${formatEndpoint(address)}\n`);
      if (metricsAddress) process.stdout.write(`node ${name} serves metrics on ${formatEndpoint(metricsAddress)}\n`);
    }
    // A lab that does not get ready must not keep out the commands that would show why.
    const settled = new Promise<void>((resolve) => void announceWhenReady(running, display, options.log, resolve));
    return { ...running, settled };
  });
}

async function announceWhenReady(
  running: Lab,
  display: ProgressDisplay,
  log: Logger | undefined,
  onVerdict: () => void,
): Promise<void> {
  let stopped = false;
  void running.stopped.then(() => (stopped = true));
  while (!stopped) {
    try {
      await running.ready(REMINDER_MS);
      display.close();
      process.stdout.write('lab ready\n');
      break;
    } catch (error) {
      if (stopped || display.isAdvancing) continue;
      log?.warn({ reason: messageOf(error) }, 'the lab is not ready');
      onVerdict();
    }
  }
  display.close();
  onVerdict();
}
