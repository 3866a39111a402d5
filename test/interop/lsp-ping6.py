"""An IPv6 ingress made of scapy, on Ethernet. Sends LSP pings and BFD to ::1, and prints what came back as JSON."""
import json
import socket
import struct
import sys

from scapy.contrib.bfd import BFD
from scapy.contrib.mpls import MPLS
from scapy.layers.inet import UDP
from scapy.layers.inet6 import IPv6, IPv6ExtHdrHopByHop, RouterAlert
from scapy.layers.l2 import Ether
from scapy.packet import raw

INTERFACE, HERE_MAC, AGENT_MAC, HERE, AGENT = sys.argv[1:6]


def listen(port):
    udp = socket.socket(socket.AF_INET6, socket.SOCK_DGRAM)
    udp.bind((HERE, port))
    udp.settimeout(20)
    return udp


replies, multihop = listen(50000), listen(4784)
link = socket.socket(socket.AF_PACKET, socket.SOCK_RAW, socket.htons(0x8847))
link.bind((INTERFACE, 0x8847))
link.settimeout(20)


def send(labels, port, payload, to="::1", ttl=255, option=False):
    stack = b"".join(raw(MPLS(label=label, s=int(at == len(labels)), ttl=ttl)) for at, label in enumerate(labels, 1))
    ip = IPv6(src=HERE, dst=to, hlim=1)
    if option:
        ip /= IPv6ExtHdrHopByHop(options=[RouterAlert(value=69)])
    ethernet = Ether(src=HERE_MAC, dst=AGENT_MAC, type=0x8847 if labels else 0x86DD)
    link.send(raw(ethernet) + stack + raw(ip / UDP(sport=50000, dport=port) / payload))


def tlv(kind, value):
    return struct.pack("!HH", kind, len(value)) + value


def ping(labels, prefix=AGENT, more=b"", **how):
    target = tlv(1, tlv(35, socket.inet_pton(socket.AF_INET6, prefix) + bytes([128, 0, 0, 0])))
    send(labels, 3503, struct.pack("!HHBBBBII16x", 1, 1, 1, 2, 0, 0, 0xC0FFEE, 1) + target + more, **how)
    return list(replies.recv(2000)[6:8])


stacks = [[], [16002], [2], [2, 16002], [16002, 2], [1], [1, 16002], [16002, 1], [1, 2], [2, 1, 16002, 1, 2]]
results = {
    "egress": [ping(labels) for labels in stacks],
    "mapped": ping([1, 16002], to="::ffff:127.0.0.1"),
    "with the option": ping([16002], option=True),
    "transit": [ping([16001], HERE, ttl=1), ping([1, 16001], HERE), ping([16002, 1, 16001], HERE)],
    "wrong FEC": ping([1, 16002], HERE),
    "unknown label": ping([1, 17777]),
}

ping([16002], more=tlv(15, struct.pack("!I", 7)))
your = BFD(multihop.recv(100)).my_discriminator
for labels, state, expected in [([], 1, 2), ([1, 16002], 3, 3)]:
    send(labels, 3784, BFD(sta=state, my_discriminator=7, your_discriminator=your, detect_mult=30, flags=0,
                           min_tx_interval=1000000, min_rx_interval=50000, echo_rx_interval=0))
    while BFD(multihop.recv(100)).sta != expected:
        pass

send([1, 16001, 99], 2000, b"data")
top = MPLS(link.recv(2000)[14:])
results["forwarded"] = [top.label, top.ttl, top.payload.label]
print(json.dumps(results))
