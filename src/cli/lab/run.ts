/** Runs a lab in this process, and tells how far it has come. */
import { createLogger } from '../../agent/logs.js';
import type { LabWarning } from '../../agent/lab-changes.js';
import { formatEndpoint } from '../../common/endpoint.js';
import type { LabService } from '../../lab/service.js';
import { commonOptions, logFormatOf, runUntilSignal, showPassword, type DaemonFlags } from '../daemon.js';
import { ProgressDisplay } from '../lab-progress.js';
import { formatJson } from '../terminal.js';
import type { Audience } from './audience.js';
import { watchReadiness } from './watch.js';

export interface RunFlags extends DaemonFlags {
  readonly inventory?: string;
  readonly json?: boolean;
  readonly wait?: number;
}

export function runLabHere(file: string, flags: RunFlags, audience: Audience): Promise<void> {
  const deadline = flags.wait === undefined ? undefined : 1000 * flags.wait;
  return runUntilSignal(async () => {
    const { hostLab } = await import('../../lab/index.js');
    const { stdout, stderr, logFile } = audience;
    const format = logFormatOf(flags, stderr);
    const asJson = format === 'json' ? createLogger({ level: 'info', format }, stderr) : undefined;
    const display =
      flags.logLevel === 'silent'
        ? new ProgressDisplay({ write: () => undefined })
        : new ProgressDisplay(stderr, asJson);
    const options = commonOptions(flags, 'warn', {
      get writableLength() {
        return process.stderr.writableLength;
      },
      write(text) {
        display.erase();
        process.stderr.write(text);
      },
    });
    const onProgress = display.update.bind(display);
    const inventory = flags.inventory === '-' ? undefined : flags.inventory;
    // Those of the start follow the lines of the nodes.
    const early: LabWarning[] = [];
    let tell = (warning: LabWarning): void => void early.push(warning);
    const onWarning = (warning: LabWarning): void => tell(warning);
    let service!: LabService;
    const host = { logFile, canDoWithoutControl: true, attach: (attached: LabService) => (service = attached) };
    const running = await hostLab({ ...options, file, onProgress, onWarning, inventory, control: true }, host).catch(
      (error: unknown) => {
        display.close();
        throw error;
      },
    );
    display.erase();

    const printsInventory = flags.json || flags.inventory === '-';
    const lines = printsInventory ? stderr : stdout;
    showPassword(running.generatedPassword, stderr);
    for (const { name, address, metricsAddress } of running.nodes) {
      lines.write(`node ${name} listening on ${formatEndpoint(address)}\n`);
      if (metricsAddress) lines.write(`node ${name} serves metrics on ${formatEndpoint(metricsAddress)}\n`);
    }
    // Programs parse standard output. A detached lab logs to a file, so whoever waits for it would see nothing.
    const isLogShown = !audience.release && flags.logLevel !== 'error' && flags.logLevel !== 'silent';
    tell = ({ message }) => {
      if (isLogShown) return;
      display.erase();
      stderr.write(`warning: ${message}\n`);
    };
    for (const warning of early.splice(0)) tell(warning);
    const announce = (): void => {
      const printInventory = (): unknown => stdout.write(`${formatJson(service.inventory())}\n`);
      lines.write('lab ready\n');
      if (printsInventory) printInventory();
      if (printsInventory && !audience.release) service.changed.on(printInventory);
      audience.release?.();
    };

    // A lab that does not get ready must not keep out the commands that would show why.
    let settle!: () => void;
    const settled = new Promise<void>((resolve) => (settle = resolve));
    let failure: Error | undefined;
    const remind = (reason: string): void => {
      options.log?.warn({ reason }, 'the lab is not ready');
      settle();
    };
    void watchReadiness(running, display, { deadline, isDetached: audience.release !== undefined, remind }).then(
      (end) => {
        display.close();
        if (end === 'ready') announce();
        if (end instanceof Error) failure = end;
        if (failure) void running.close().then(settle);
        else settle();
      },
    );
    return { settled, close: () => running.close(), stopped: running.stopped.then((cause) => cause ?? failure) };
  });
}
