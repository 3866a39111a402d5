import { Accounts } from '#dist/management/accounts/index.js';
import { connect } from '#dist/netconf/client/index.js';
import { fixture } from '../../support/node.js';

export const FAN = 'xmlns="urn:example:fan"';
export const yangDirs = [fixture('fan')];

const loopback = (name, description) =>
  `<interface><name>${name}</name><description>${description}</description><type>ianaift:softwareLoopback</type></interface>`;

export const CONFIG = `
  <trays ${FAN}>
    <tray><name>a</name><speed>700</speed><blade><name>1</name></blade><blade><name>2</name></blade></tray>
    <tray><name>b</name></tray>
  </trays>
  <interfaces xmlns="urn:ietf:params:xml:ns:yang:ietf-interfaces" xmlns:ianaift="urn:ietf:params:xml:ns:yang:iana-if-type">
    ${loopback('one', 'optical')}${loopback('two', 'copper')}
  </interfaces>`;

export const action = (inside) => `<action xmlns="urn:ietf:params:xml:ns:yang:1">${inside}</action>`;
export const spin = (input = '') => `<spin ${FAN}>${input}</spin>`;

export async function guestOf({ dataDir, address }) {
  await new Accounts(dataDir).put('guest', { password: 'guest-password' });
  return connect({ ...address, user: 'guest', password: 'guest-password' });
}
