/** Data on the command line: YAML, and so JSON too, or `@FILE`. */
import { InputError, messageOf } from '../../common/errors.js';
import { readTextFile } from '../../common/text-file.js';

export async function readData(given: string | undefined, called: string): Promise<unknown> {
  if (given === undefined) return undefined;
  const { parseDocument, visit } = await import('yaml');
  const file = given.startsWith('@') ? given.slice(1) : undefined;
  const document = parseDocument(file === undefined ? given : readTextFile(file));
  // As a number, the area 49.0010 would become 49.001.
  visit(document, {
    Scalar(_key, scalar) {
      const { value, source = '' } = scalar;
      if (typeof value !== 'number' || String(value) === source) return;
      if (source.includes('.') || !Number.isSafeInteger(value)) scalar.value = source;
    },
  });
  try {
    if (document.errors[0]) throw document.errors[0];
    return document.toJS() ?? undefined;
  } catch (error) {
    throw new InputError(`${file ?? called} is not YAML: ${messageOf(error).split('\n')[0]!.replace(/:$/, '')}`);
  }
}
