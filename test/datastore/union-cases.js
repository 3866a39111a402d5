/** Data of fixtures/yang/unions. test/interop/yanglint.test.js holds yanglint to the same readings. */
export const net = (inside) => `<net xmlns="urn:test:unions">${inside}</net>`;
export const numbered = (id) => `<numbered><id>${id}</id></numbered>`;
export const named = (name) => `<named><name>${name}</name></named>`;

/** The inside of `<net>`, and some of its members in JSON. Without those, it is not valid. */
export const READINGS = [
  [`${named(9)}<one>9</one>`, { one: '9' }],
  [`${named(9)}${numbered(9)}<one>9</one>`, { one: 9 }],
  [`${named(8)}${numbered(8)}<one>9</one>`],
  [`${named('09')}<one>09</one>`, { one: '09' }],
  [`${named('09')}${numbered(9)}<one>09</one>`, { one: 9 }],
  [`${named(9)}<one>09</one>`],
  [`${numbered(8)}${named(9)}<many>8</many><many>9</many>`, { many: [8, '9'] }],
  [`${named(9)}<port><vlan>9</vlan></port>`, { port: [{ vlan: '9' }] }],
  ['<address>2001:db8::1</address><nested>2001:DB8::1</nested>', { nested: '2001:db8::1' }],
  ['<or-text>9</or-text>', { 'or-text': '9' }],
  [`${numbered(9)}<or-text>9</or-text>`, { 'or-text': 9 }],
  [
    `${numbered(9)}<or-text xmlns:p="urn:test:unions">/p:net/p:numbered[p:id='9']</or-text>`,
    { 'or-text': "/unions:net/numbered[id='9']" },
  ],
];

/** yanglint 2.1.30 crashes on these. */
export const NESTED = [
  [`${named('true')}<nested>true</nested>`, { nested: 'true' }],
  [`${named(9)}<nested>9</nested>`, { nested: '9' }],
  [`${named('2001:DB8::1')}<nested>2001:DB8::1</nested>`, { nested: '2001:DB8::1' }],
];
