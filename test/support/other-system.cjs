/** Loaded with --require, into every thread, it takes away what OTHER_SYSTEM's system lacks. */
const dgram = require('node:dgram');
const fs = require('node:fs');
const { constants } = require('node:os');

const system = process.env.OTHER_SYSTEM;
const LINUX_ONLY = /\b(recvmmsg|sendmmsg|eventfd|epoll_\w+|ppoll|malloc_trim)\(/;
const refusal = (code, syscall) =>
  Object.assign(new Error(`${syscall} ${code}`), { code, syscall, errno: -constants.errno[code] });

const { dlopen } = process;
process.dlopen = (module, file, ...rest) => {
  if (!file.includes('koffi')) return dlopen(module, file, ...rest);
  if (system !== 'no-system-calls') throw new Error(`${file}: invalid ELF header`);
  dlopen(module, file, ...rest);
  const { load } = module.exports;
  module.exports.load = (name) => {
    const library = load(name);
    return { func: (signature) => library.func(signature.replace(LINUX_ONLY, '$1_is_hidden(')) };
  };
};

if (system === 'darwin' || system === 'win32') {
  Object.defineProperty(process, 'platform', { value: system });
}

// Loopback has 127.0.0.1 alone.
if (system === 'darwin') {
  const { bind } = dgram.Socket.prototype;
  dgram.Socket.prototype.bind = function (port, address, ...rest) {
    if (address === '127.0.0.1') return bind.call(this, port, address, ...rest);
    process.nextTick(() => this.emit('error', refusal('EADDRNOTAVAIL', 'bind')));
    return this;
  };
}

if (system === 'win32') delete process.getuid;

const { fsyncSync } = fs;
fs.fsyncSync = (descriptor) => {
  if (fs.fstatSync(descriptor).isDirectory()) throw refusal(system === 'win32' ? 'EPERM' : 'EINVAL', 'fsync');
  fsyncSync(descriptor);
};
