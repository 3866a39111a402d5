import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { until } from './until.js';

/** A program that a test started, with all that it has printed so far. */
export class Child {
  stdout = '';
  stderr = '';
  /** The exit code or the signal, once it has ended. */
  status;

  constructor([program, ...args], { input, env, ...options } = {}) {
    this.process = spawn(program, args, { env: { ...process.env, ...env }, ...options });
    this.process.stdout?.setEncoding('utf8').on('data', (text) => (this.stdout += text));
    this.process.stderr?.setEncoding('utf8').on('data', (text) => (this.stderr += text));
    // A quick program may be gone before its input is written.
    if (input !== undefined) this.process.stdin.on('error', () => undefined).end(input);
    const kill = () => this.process.kill('SIGKILL');
    process.setMaxListeners(0).on('exit', kill);
    this.exited = new Promise((resolve) => {
      this.process.once('error', (error) => resolve((this.status = error.message)));
      this.process.once('close', (code, signal) => resolve((this.status ??= code ?? signal)));
    }).finally(() => process.off('exit', kill));
  }

  get pid() {
    return this.process.pid;
  }

  /** Waits until either stream matches, and returns the match. Fails at once if the program ends first. */
  async printed(pattern, options) {
    const match = () => pattern.exec(this.stdout) ?? pattern.exec(this.stderr);
    const story = () => `${this.process.spawnargs.join(' ')} did not print ${pattern}\n${this.stdout}${this.stderr}`;
    await until(() => assert.ok(match() || this.status !== undefined, story()), { interval: 10, ...options });
    return match() ?? assert.fail(`${story()}\nIt ended with ${this.status}.`);
  }

  stop(signal = 'SIGTERM') {
    this.process.kill(signal);
    return this.exited;
  }
}

/** Runs a program to its end without blocking this process, which may be serving it. */
export async function run(argv, options) {
  const child = new Child(argv, { input: '', ...options });
  await child.exited;
  return child;
}
