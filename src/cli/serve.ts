import { Option, type Command } from 'commander';
import { defaultDataDir } from '../common/data-dir.js';
import { formatEndpoint, parseEndpoint } from '../common/endpoint.js';
import { addDaemonOptions, commonOptions, runUntilSignal, showPassword, type DaemonFlags } from './daemon.js';
import { asUsage } from './usage.js';

interface ServeFlags extends DaemonFlags {
  readonly listen: string;
  readonly models?: 'rfc' | 'draft';
  readonly config?: string;
  readonly yangDir?: string[];
  readonly startup?: boolean;
  readonly callHome?: string[];
  readonly metrics?: string;
}

const HELP = `
The password of admin is SR_AGENT_ADMIN_PASSWORD. Without it, the first start makes one and prints it once.

Examples:
  sr-agent serve --config router.xml
  sr-agent serve --listen 0.0.0.0:830 --data-dir /var/lib/sr-agent --metrics 127.0.0.1:9830`;

const endpoint = (text: string): string => asUsage(text, parseEndpoint);
const repeated = (text: string, earlier: string[] = []): string[] => [...earlier, text];

export function registerServe(program: Command): void {
  const command = program
    .command('serve')
    .description('run one node')
    .option('--listen <host:port>', 'where NETCONF listens; port 0 picks a free one', endpoint, '127.0.0.1:2022')
    .option('--data-dir <dir>', 'configuration, keys, accounts and the replay log', defaultDataDir())
    .addOption(new Option('--models <set>', "default: the data directory's, else rfc").choices(['rfc', 'draft']))
    .option('--config <file>', 'the first configuration, XML or JSON, used when the data directory has none')
    .option('--yang-dir <dir>', 'more modules to serve; may be repeated', repeated)
    .option('--startup', 'offer a startup datastore; without it, running survives a restart')
    .option('--call-home <host:port>', 'call this client (RFC 8071); may be repeated', (text, earlier?: string[]) =>
      repeated(endpoint(text), earlier),
    )
    .option('--metrics <host:port>', 'serve Prometheus metrics at /metrics', endpoint);
  addDaemonOptions(command, 'info').addHelpText('after', HELP).action(serve);
}

function serve(flags: ServeFlags): Promise<void> {
  const { listen, models, startup, callHome, metrics, config: configFile, yangDir: yangDirs } = flags;
  return runUntilSignal(async () => {
    const { startAgent } = await import('../agent/node.js');
    const options = commonOptions(flags);
    const agent = await startAgent({ ...options, listen, models, startup, callHome, metrics, configFile, yangDirs });
    const { host, port } = agent.address;
    if (agent.metricsAddress) options.log?.info({ address: formatEndpoint(agent.metricsAddress) }, 'serving metrics');
    showPassword(agent.generatedPassword);
    process.stderr.write(`connect with: ssh -p ${port} admin@${host} -s netconf\n`);
    process.stdout.write(`listening on ${formatEndpoint(agent.address)}\n`);
    return agent;
  });
}
