"""Drives each operation with ncclient. The argument is a private key that the agent does not know."""
import os
import sys
from contextlib import contextmanager

from ncclient import manager
from ncclient.operations import RPCError
from ncclient.xml_ import new_ele, qualify, to_ele
from lxml import etree

IETF = "urn:ietf:params:xml:ns:yang:"
NMDA = f'xmlns="{IETF}ietf-netconf-nmda" xmlns:ds="{IETF}ietf-datastores"'
SN = f'xmlns="{IETF}ietf-subscribed-notifications"'


def connect():
    return manager.connect(host="127.0.0.1", port=2022, username="admin", key_filename=sys.argv[1],
                           password=os.environ["SR_AGENT_ADMIN_PASSWORD"], hostkey_verify=False)


def config(router_id):
    return f'<config><routing xmlns="{IETF}ietf-routing"><router-id>{router_id}</router-id></routing></config>'


def text(reply, name):
    return to_ele(reply.xml).findtext(".//{*}" + name)


def router_id(source="running"):
    return text(node.get_config(source, ("subtree", f'<routing xmlns="{IETF}ietf-routing"/>')), "router-id")


def call(xml):
    return node.dispatch(to_ele(xml))


@contextmanager
def refused(tag):
    try:
        yield
    except RPCError as error:
        assert error.tag == tag and error.message, error.xml
    else:
        raise AssertionError(f"no {tag}")


node, other = connect(), connect()

node.edit_config(config("192.0.2.1"), target="running", default_operation="merge",
                 test_option="test-then-set", error_option="rollback-on-error")
assert router_id() == "192.0.2.1"
with refused("invalid-value"):
    node.edit_config(config("192.0.2.256"), target="running")
assert text(node.get(("xpath", "/nacm"), with_defaults="report-all"), "enable-nacm") == "true"
assert text(node.get(("xpath", ({"r": IETF + "ietf-routing"}, "/r:routing/r:router-id"))), "router-id") == "192.0.2.1"

node.edit_config(config("192.0.2.2"), target="candidate")
node.validate("candidate")
node.discard_changes()
assert router_id("candidate") == "192.0.2.1"
with refused("invalid-value"):
    node.validate(to_ele(config("none")))
node.edit_config(config("192.0.2.3"), target="candidate")
node.commit(confirmed=True, timeout="60", persist="token")
assert router_id() == "192.0.2.3"
other.cancel_commit("token")
assert router_id() == "192.0.2.1"

node.copy_config("running", "startup")
assert router_id("startup") == "192.0.2.1"
node.delete_config("startup")
assert router_id("startup") is None

other.lock("running")
with refused("lock-denied"):
    node.lock("running")
node.kill_session(other.session_id)
node.lock("running")
node.unlock("running")

assert node.get_schema("ietf-routing", "2018-03-13", "yang").data.lstrip().startswith("module ietf-routing")

call(f'<edit-data {NMDA}><datastore>ds:running</datastore>{config("192.0.2.4")}</edit-data>')
reply = call(f"<get-data {NMDA}><datastore>ds:operational</datastore><xpath-filter>/routing</xpath-filter></get-data>")
assert text(reply, "router-id") == "192.0.2.4"

# What netconf-console builds for --set, --edit-config with a <config> file, and --get -x.
edit = new_ele("config")
etree.SubElement(etree.SubElement(edit, "routing"), "router-id", {qualify("operation"): "merge"}).text = "192.0.2.5"
node.edit_config(edit, target="running")
edit = new_ele("config")
edit.append(to_ele(open("srgb.xml").read()))
node.edit_config(edit, target="running")
reply = node.get(("xpath", " /routing"))
assert (text(reply, "router-id"), text(reply, "size")) == ("192.0.2.5", "8000")

with refused("invalid-value"):
    call('<ping xmlns="urn:sr-agent:yang:sr-agent-oam"><prefix>nowhere</prefix></ping>')

subscription = text(call(f"<establish-subscription {SN}><stream>NETCONF</stream></establish-subscription>"), "id")
call(f"<modify-subscription {SN}><id>{subscription}</id>"
     "<stream-xpath-filter>/netconf-config-change</stream-xpath-filter></modify-subscription>")
node.edit_config(config("192.0.2.6"), target="running")
assert "router-id" in node.take_notification(timeout=30).notification_xml
call(f"<delete-subscription {SN}><id>{subscription}</id></delete-subscription>")
subscription = text(call(f"<establish-subscription {SN}><stream>NETCONF</stream></establish-subscription>"), "id")
call(f"<kill-subscription {SN}><id>{subscription}</id></kill-subscription>")
assert "subscription-terminated" in node.take_notification(timeout=30).notification_xml

node.create_subscription(("subtree", f'<netconf-confirmed-commit xmlns="{IETF}ietf-netconf-notifications"/>'),
                         "NETCONF", start_time="2001-01-01T00:00:00Z")
replayed = []
while "replayComplete" not in (event := node.take_notification(timeout=30)).notification_xml:
    replayed.append(event.notification_ele.findtext(".//{*}confirm-event"))
assert replayed[-2:] == ["start", "cancel"], replayed

node.close_session()
print("done")
