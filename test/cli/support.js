import assert from 'node:assert/strict';
import { Child, run } from '../support/child.js';
import { CLI } from '../support/node.js';
import { tempDir } from '../support/temp-dir.js';

/** A user with a home of their own, whose commands find only the nodes that announce themselves in `runtime`. */
export function commandLine(runtime = tempDir()) {
  const home = tempDir();
  const env = { HOME: home, XDG_STATE_HOME: home, SSH_AUTH_SOCK: '', SR_AGENT_RUNTIME_DIR: runtime };
  const attempt = (args, options) => run([...CLI, ...args], { ...options, env: { ...env, ...options?.env } });
  async function output(args, options) {
    const { status, stdout, stderr } = await attempt(args, options);
    assert.equal(status, 0, stderr + stdout);
    return stdout;
  }
  return {
    env,
    output,
    json: async (args) => JSON.parse(await output([...args, '--json'])),
    start: (args) => new Child([...CLI, ...args], { env }),
    async fails(args, expected, pattern, options) {
      const { status, stdout, stderr } = await attempt(args, options);
      assert.equal(status, expected, stderr + stdout);
      assert.match(stderr + stdout, pattern);
    },
  };
}
