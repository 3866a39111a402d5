"""An ingress made of scapy. Sends LSP pings and BFD over MPLS-in-UDP, and prints what came back as JSON."""
import json
import socket
import sys

from scapy.contrib.bfd import BFD
from scapy.contrib.mpls import MPLS
from scapy.fields import ByteField, FieldLenField, IntField, IPField, LongField, PacketListField, ShortField, StrLenField
from scapy.layers.inet import IP, UDP, IPOption_Router_Alert
from scapy.packet import Packet, raw

HERE, AGENT = sys.argv[1:3]


class Tlv(Packet):
    fields_desc = [
        ShortField("type", 0),
        FieldLenField("length", None, length_of="value"),
        StrLenField("value", b"", length_from=lambda tlv: tlv.length),
    ]

    def extract_padding(self, rest):
        return b"", rest


class PrefixSid(Packet):
    fields_desc = [IPField("prefix", AGENT), ByteField("length", 32), ByteField("protocol", 0), ShortField("reserved", 0)]


class Echo(Packet):
    fields_desc = [
        ShortField("version", 1), ShortField("flags", 1),
        ByteField("type", 1), ByteField("mode", 2), ByteField("code", 0), ByteField("subcode", 0),
        IntField("handle", 0xC0FFEE), IntField("sequence", 1), LongField("stamp", 0), LongField("received", 0),
        PacketListField("tlvs", [], Tlv),
    ]


def tlv(kind, *parts):
    return Tlv(type=kind, value=b"".join(raw(part) for part in parts))


def listen(port):
    udp = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    udp.bind((HERE, port))
    udp.settimeout(20)
    return udp


link, replies, multihop = listen(6635), listen(50000), listen(4784)


def send(port, payload, label=16002, ttl=255, **ip):
    packet = MPLS(label=label, ttl=ttl) / IP(src=HERE, dst="127.9.8.7", ttl=1, **ip) / UDP(sport=50000, dport=port)
    link.sendto(raw(packet / payload), (AGENT, 6635))


def ping(*tlvs, **labels):
    send(3503, Echo(tlvs=list(tlvs)), options=[IPOption_Router_Alert()], **labels)
    reply = Echo(replies.recv(2000))
    assert (reply.type, reply.handle) == (2, 0xC0FFEE)
    return [reply.code, reply.subcode, [each.type for each in reply.tlvs]]


def labelled_bfd(wanted):
    while True:
        packet = MPLS(link.recv(2000))
        inner = IP(raw(packet)[4:])
        bfd = BFD(raw(inner[UDP].payload))
        if wanted(bfd):
            return inner, bfd


def control(state, your):
    return BFD(sta=state, my_discriminator=7, your_discriminator=your, detect_mult=30, flags=0,
               min_tx_interval=1000000, min_rx_interval=50000, echo_rx_interval=0)


target = tlv(1, tlv(34, PrefixSid()))
discriminator = tlv(15, (7).to_bytes(4, "big"))
stack = tlv(31740, MPLS(label=16001, s=1))
results = {
    "egress": ping(target),
    "unknown prefix": ping(tlv(1, tlv(34, PrefixSid(prefix="192.0.2.77")))),
    "unknown label": ping(target, label=17777, ttl=1),
    "transit": ping(tlv(1, tlv(34, PrefixSid(prefix=HERE))), label=16001, ttl=1),
    "no target": ping(),
    "unknown TLV": ping(target, tlv(3000, b"abcd")),
    "reverse path without discriminator": ping(target, tlv(16384)),
    "multicast reverse path": ping(target, discriminator, tlv(16384, tlv(17, bytes(20)))),
    "unknown reverse path": ping(target, discriminator, tlv(16384, tlv(34, PrefixSid(prefix="192.0.2.77")))),
    "two label stacks": ping(target, discriminator, tlv(31740, stack, stack)),
    "bootstrap": ping(target, discriminator),
}
first = BFD(multihop.recv(100))
results["over IP"] = [first.sta, first.your_discriminator]

ping(target, discriminator, tlv(16384, tlv(34, PrefixSid(prefix=HERE))))
send(3784, control(1, 0))
labelled_bfd(lambda bfd: bfd.sta == 2)
send(3784, control(3, first.my_discriminator))
inner, up = labelled_bfd(lambda bfd: bfd.sta == 3)
results["on the reverse path"] = [inner.src, inner.dst.split(".")[0], inner.ttl, inner[UDP].dport, up.your_discriminator]
print(json.dumps(results))
