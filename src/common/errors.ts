// An import would load all that it can give, at every start.
const { getSystemErrorMap } = process.getBuiltinModule('node:util');

/** A fault in what the user gave us, such as a file or a port. Its message is the whole story: no stack is shown. */
export class InputError extends Error {
  override readonly name: string = 'InputError';
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a Node system error, such as ENOENT. */
export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

/** The system refused a call of Node's. */
export function isSystemError(error: unknown): error is NodeJS.ErrnoException & { errno: number; syscall: string } {
  return error instanceof Error && 'errno' in error && 'syscall' in error;
}

/** As in `no space left on device (ENOSPC)`. */
export function describeErrno(errno: number): string {
  const [code, words] = getSystemErrorMap().get(-Math.abs(errno)) ?? [`errno ${errno}`, 'system error'];
  return `${words} (${code})`;
}

/** Like `messageOf`, for a sentence that names the file itself. */
export function reasonOf(error: unknown): string {
  return isSystemError(error) ? describeErrno(error.errno) : messageOf(error);
}
