import type { Command } from 'commander';
import { NODE_OPTIONS } from '../agent/options.js';
import { defaultDataDir } from '../common/data-dir.js';
import { formatEndpoint } from '../common/endpoint.js';
import { commonOptions, runUntilSignal, showPassword, type DaemonFlags } from './daemon.js';
import { addOptions } from './options.js';

const HELP = `
The password of admin is SR_AGENT_ADMIN_PASSWORD. Without it, the first start makes one and prints it once.

Examples:
  sr-agent serve --config router.xml
  sr-agent serve --listen 0.0.0.0:830 --data-dir /var/lib/sr-agent --metrics 127.0.0.1:9830`;

export function registerServe(program: Command): void {
  const command = program.command('serve').description('run one node');
  addOptions(command, NODE_OPTIONS, { listen: '127.0.0.1:2022', 'data-dir': defaultDataDir() });
  command.addHelpText('after', HELP).action(serve);
}

function serve(flags: DaemonFlags): Promise<void> {
  return runUntilSignal(async () => {
    const { startAgent } = await import('../agent/node.js');
    const options = commonOptions(flags, 'info');
    const agent = await startAgent(options);
    const { host, port } = agent.address;
    if (agent.metricsAddress) options.log?.info({ address: formatEndpoint(agent.metricsAddress) }, 'serving metrics');
    showPassword(agent.generatedPassword);
    process.stderr.write(`connect with: ssh -p ${port} admin@${host} -s netconf\n`);
    process.stdout.write(`listening on ${formatEndpoint(agent.address)}\n`);
    return agent;
  });
}
