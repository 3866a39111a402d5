import os from 'node:os';
import path from 'node:path';

/** The user's state directory, by each system's convention. */
export function defaultDataDir(): string {
  const { XDG_STATE_HOME, LOCALAPPDATA } = process.env;
  if (XDG_STATE_HOME) return path.join(XDG_STATE_HOME, 'sr-agent');
  if (process.platform === 'win32' && LOCALAPPDATA) return path.join(LOCALAPPDATA, 'sr-agent');
  const parent = process.platform === 'darwin' ? 'Library/Application Support' : '.local/state';
  return path.join(os.homedir(), parent, 'sr-agent');
}
