/** Reads a configuration from a file, and says what a file is that holds something else. */
import { InputError } from '../common/errors.js';
import { readTextFile } from '../common/text-file.js';
import { payloadOf, type Payload } from '../datastore/types.js';

const STARTS_AS_DATA = /^\s*[<{[]/;

const MISTAKES: readonly (readonly [RegExp, string])[] = [
  [/^\s*```/, 'the file starts with a Markdown fence; remove the lines with ```'],
  [/^\s*(sub)?module\s+\S+\s*\{/m, 'this is a YANG module, not a configuration; give its folder as --yang-dir'],
  [/^ *["']?nodes["']? *:/m, 'this is a lab file, not a configuration; `sr-agent lab` takes it'],
  [/^(---|[\w:-]+:)(\s|$)/m, 'this looks like YAML; a configuration is XML or JSON'],
];

/** A fault is an InputError that starts with the name of the file. */
export function readConfigFile(file: string): Payload {
  const payload = payloadOf(readTextFile(file));
  const text = 'xml' in payload ? payload.xml : payload.json;
  const mistake = STARTS_AS_DATA.test(text)
    ? undefined
    : MISTAKES.find(([pattern]) => pattern.test(text.slice(0, 10_000)));
  if (mistake) throw new InputError(`${file}: ${mistake[1]}`);
  return payload;
}
