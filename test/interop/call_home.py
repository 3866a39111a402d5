"""Waits for a node to call home, logs in over that connection, and prints its sessions."""
import os
import socket

from ncclient import manager

with socket.create_server(("127.0.0.1", 4334)) as listener:
    connection, (address, _) = listener.accept()
with manager.connect_ssh(host=address, sock=connection, username="admin", hostkey_verify=False,
                         password=os.environ["SR_AGENT_ADMIN_PASSWORD"]) as node:
    print(node.get(("xpath", "/netconf-state/sessions")).data_xml)
