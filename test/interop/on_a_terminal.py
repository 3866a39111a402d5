"""Drives ssh as scrapli_netconf does: on a pseudo-terminal, with -tt, and with the password typed at the prompt.

Arguments: the port, the version of NETCONF, and operations. It prints the replies as a JSON array.
"""
import fcntl
import json
import os
import pty
import re
import struct
import sys
import termios

BASE = "urn:ietf:params:xml:ns:netconf:base:1.0"
port, version, *operations = sys.argv[1:]

pid, terminal = pty.fork()
if pid == 0:
    options = ["StrictHostKeyChecking=no", "UserKnownHostsFile=/dev/null", "ServerAliveInterval=30", "SetEnv=LANG=C"]
    os.execvp("ssh", ["ssh", "127.0.0.1", "-p", port, "-l", "admin", "-F", "/dev/null",
                      *(f"-o{option}" for option in options), "-tt", "-s", "netconf"])

unread = b""


def read_through(end):
    global unread
    while end not in unread:
        try:
            unread += os.read(terminal, 65535)
        except OSError:
            sys.exit(f"ssh ended after {unread!r}")
    text, _, unread = unread.partition(end)
    return text


def write(text):
    while text:
        text = text[os.write(terminal, text):]


def unchunk(text):
    message = b""
    while text:
        header = re.match(rb"\n#(\d+)\n", text)
        end = header.end() + int(header[1])
        message, text = message + text[header.end():end], text[end:]
    return message


def ask(message):
    if version == "1.0":
        write(message + b"]]>]]>\n")
        return read_through(b"]]>]]>")
    # The line feed that opens a chunk is sent early: after the hello, and after each reply.
    write(b"#%d\n%b\n##\n" % (len(message), message))
    reply = unchunk(read_through(b"\n##\n"))
    write(b"\n")
    return reply


read_through(b"assword:")
write(os.environ["PASSWORD"].encode() + b"\n")
read_through(b"]]>]]>")
write(f"""
<?xml version="1.0" encoding="utf-8"?>
<hello xmlns="{BASE}">
  <capabilities><capability>urn:ietf:params:netconf:base:{version}</capability></capabilities>
</hello>]]>]]>
""".encode())

replies = []
for number, operation in enumerate(operations):
    # ssh sends window-change for this.
    fcntl.ioctl(terminal, termios.TIOCSWINSZ, struct.pack("4H", 80 + number, 256, 0, 0))
    request = f"""<?xml version='1.0' encoding='utf-8'?>\n<rpc xmlns="{BASE}" message-id="{number}">{operation}</rpc>"""
    replies.append(ask(request.encode()).decode())
print(json.dumps(replies))
sys.exit(os.waitstatus_to_exitcode(os.waitpid(pid, 0)[1]))
