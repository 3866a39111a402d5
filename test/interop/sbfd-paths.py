"""An S-BFD initiator made of scapy (RFC 7880 7.3.2, RFC 7881 5.1). Probes over MPLS-in-UDP, and prints the answers."""
import json
import socket
import sys

from scapy.contrib.bfd import BFD
from scapy.contrib.mpls import MPLS
from scapy.layers.inet import IP, UDP
from scapy.packet import raw

HERE, AGENT = sys.argv[1:3]
REFLECTOR, PORT = 0xC0000202, 50000


def listen(port):
    udp = socket.socket(socket.AF_INET, socket.SOCK_DGRAM)
    udp.bind((HERE, port))
    udp.settimeout(20)
    return udp


link, answers = listen(6635), listen(PORT)


def probe(number, label, ttl=255, your=REFLECTOR, source=HERE, flags="D"):
    control = BFD(version=1, diag=0, sta=1, flags=flags, detect_mult=3, len=24, my_discriminator=number,
                  your_discriminator=your, min_tx_interval=1000000, min_rx_interval=0, echo_rx_interval=0)
    inner = IP(src=source, dst="127.1.2.3", ttl=1) / UDP(sport=PORT, dport=7784) / control
    link.sendto(raw(MPLS(label=label, s=1, ttl=ttl)) + raw(inner), (AGENT, 6635))


def answer():
    data, sender = answers.recvfrom(100)
    packet = BFD(data)
    return [*sender, packet.your_discriminator, packet.my_discriminator == REFLECTOR, packet.sta, str(packet.flags)]


# None of these is answered, or its answer would be the first below.
probe(91, 16002, your=REFLECTOR + 1)
probe(92, 16002, flags=0)
probe(93, 16002, source="127.7.3.9")
results = {}
for number, (name, label, more) in enumerate([
    ("own label", 16002, {}),
    ("explicit null", 0, {}),
    ("poll", 16002, {"flags": "DP"}),
    ("expired in transit", 16001, {"ttl": 1}),
], 1):
    probe(number, label, **more)
    results[name] = answer()
print(json.dumps(results))
