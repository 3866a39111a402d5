import assert from 'node:assert/strict';
import { gzipSync } from 'node:zlib';

import fc from 'fast-check';

import { decodeText, readTextFile } from '#dist/common/text-file.js';

import { check } from '../support/property.js';
import { tempDir } from '../support/temp-dir.js';

const decode = (bytes) => decodeText(bytes, 'f');
const declared = (encoding, body) => `<?xml version="1.0" encoding="${encoding}"?>\n${body}`;

describe('text files', () => {
  it('property: every Unicode form and line ending gives the same text', () => {
    const lines = fc.array(fc.string({ unit: 'grapheme' }));
    check(
      fc.property(lines, fc.constantFrom('\n', '\r\n', '\r'), fc.constantFrom('', '\uFEFF'), (rest, end, mark) => {
        const saved = mark + ['<a>', ...rest].join(end);
        const forms = [Buffer.from(saved), Buffer.from(saved, 'utf16le'), Buffer.from(saved, 'utf16le').swap16()];
        for (const bytes of forms) assert.equal(decode(bytes), ['<a>', ...rest].join('\n'));
      }),
    );
  });

  it('follows a declared encoding, unless the file was converted since', () => {
    const clean = declared('UTF-8', '<a>Zürich</a>');
    assert.equal(decode(Buffer.from(declared('ISO-8859-1', '<a>Zürich</a>'), 'latin1')), clean);
    assert.equal(decode(Buffer.from(declared('UTF-16', '<a>Zürich</a>'))), clean);
    assert.equal(decode(Buffer.from(`\uFEFF${declared('ISO-8859-1', '<a>Zürich</a>')}`, 'utf16le')), clean);
  });

  it('names the cause instead of guessing', () => {
    assert.throws(() => decode(Buffer.from('a\nZürich', 'latin1')), /f:2: the text is not valid UTF-8/);
    assert.throws(() => decode(Buffer.from(declared('EBCDIC', ''))), /f: the encoding EBCDIC is not supported/);
    assert.throws(() => decode(Buffer.from('abcd\n\n\0')), /f:3: a NUL character/);
    assert.throws(() => decode(gzipSync('<a/>')), /f: the file is compressed/);
    assert.throws(() => readTextFile(tempDir()), /is a directory/);
    assert.throws(() => readTextFile(`${tempDir()}/none`), /none: no such file/);
  });
});
