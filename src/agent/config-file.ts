/** Reads a configuration from a file, and says what a file is that holds something else. */
import { InputError } from '../common/errors.js';
import { readTextFile, refuseMarkdownFence } from '../common/text-file.js';
import { payloadOf, type Payload } from '../datastore/index.js';

const STARTS_AS_DATA = /^\s*[<{[]/;

const CONFIGURATION: string = 'a configuration';
const LAB_FILE = 'this is a lab file, not a configuration; `sr-agent lab` takes it';
/** YAML in braces starts as JSON does, but its keys need no quotes. */
const LAB_IN_BRACES = /^\s*\{[^"]*\bnodes *:/;

const MISTAKES: readonly (readonly [RegExp, string])[] = [
  [/^\s*(sub)?module\s+\S+\s*\{/m, 'this is a YANG module, not a configuration; give its folder as --yang-dir'],
  [/^ *["']?nodes["']? *:/m, LAB_FILE],
  [/^(---|[\w:-]+:)(\s|$)/m, 'this looks like YAML; a configuration is XML or JSON'],
];

/** A fault is an InputError that starts with the name of the file. `what` is what it should hold. */
export function readConfigFile(file: string, what = CONFIGURATION): Payload {
  const payload = payloadOf(readTextFile(file));
  const text = 'xml' in payload ? payload.xml : payload.json;
  const start = text.slice(0, 10_000);
  refuseMarkdownFence(file, start);
  if (LAB_IN_BRACES.test(start)) throw new InputError(`${file}: ${LAB_FILE.replace(CONFIGURATION, what)}`);
  const mistake = STARTS_AS_DATA.test(text) ? undefined : MISTAKES.find(([pattern]) => pattern.test(start));
  if (mistake) throw new InputError(`${file}: ${mistake[1].replace(CONFIGURATION, what)}`);
  return payload;
}
