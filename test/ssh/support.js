import assert from 'node:assert/strict';
import { once } from 'node:events';
import { systemClock } from '#dist/common/clock.js';
import { DEFAULT_LIMITS } from '#dist/common/limits.js';
import { Accounts } from '#dist/management/accounts/index.js';
import { dial } from '#dist/ssh/client/index.js';
import { startSshServer } from '#dist/ssh/index.js';
import { recordingLogger } from '../support/recording-logger.js';
import { tempDir } from '../support/temp-dir.js';

export const PASSWORD = 'open sesame';

/** Call it in a `describe`. Its servers answer each channel with the name of its user. */
export function sshServers() {
  const servers = [];
  afterEach(() => Promise.all(servers.splice(0).map((server) => server.close())));
  return async ({ limits, dataDir = tempDir(), ...given } = {}) => {
    const { adminPassword, ...options } = { adminPassword: PASSWORD, ...given };
    const accounts = new Accounts(dataDir);
    const log = recordingLogger();
    const server = await startSshServer({
      ...{ listen: { host: '127.0.0.1', port: 0 }, dataDir, clock: systemClock, log, accounts },
      limits: { ...DEFAULT_LIMITS, ...limits },
      onChannel: (channel) => channel.write(channel.user),
      ...options,
    });
    servers.push(server);
    const generatedPassword = await accounts.prepareAdmin(adminPassword)();
    server.advertise();
    return Object.assign(server, { dataDir, generatedPassword, lines: log.lines });
  };
}

export async function logIn(server, options) {
  const subsystem = await dial({ ...server.address, ...options });
  assert.equal(String(await once(subsystem.stream, 'data')), options.user ?? 'admin');
  return subsystem;
}

export const refused = (server, options) => assert.rejects(logIn(server, options), /accepted no key or password/);
