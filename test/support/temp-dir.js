import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';

let root;

/** A new empty directory, removed when the process exits. */
export function tempDir() {
  if (!root) {
    root = fs.mkdtempSync(path.join(os.tmpdir(), 'sr-agent-'));
    // Peers that drop their privileges must be able to reach a directory of their own below it.
    fs.chmodSync(root, 0o755);
    process.once('exit', () => fs.rmSync(root, { recursive: true, force: true }));
  }
  return fs.mkdtempSync(path.join(root, 't'));
}
