"""ncclient against the plugin of fixtures/fan. It saves what it gets in a folder, for yanglint."""
import pathlib
import sys

from ncclient import manager
from ncclient.operations import RPCError
from ncclient.xml_ import to_ele, to_xml

port, password, folder = sys.argv[1:]
FAN = 'xmlns="urn:example:fan"'
RPC = '<rpc xmlns="urn:ietf:params:xml:ns:netconf:base:1.0" message-id="1">%s</rpc>'


def save(name, text):
    pathlib.Path(folder, name + '.xml').write_text(text)


with manager.connect(host='127.0.0.1', port=int(port), username='admin', password=password,
                     hostkey_verify=False, allow_agent=False, look_for_keys=False) as session:
    session.create_subscription()
    data = session.get([f'<fan {FAN}/>', f'<trays {FAN}/>', f'<sensors {FAN}/>']).data
    save('data', ''.join(to_xml(each).split('?>', 1)[1] for each in data))
    for name, request in {
        'spin': f'<spin {FAN}><sensor>1</sensor></spin>',
        'reset': f'<action xmlns="urn:ietf:params:xml:ns:yang:1"><trays {FAN}><tray><name>a</name><reset/></tray></trays></action>',
    }.items():
        save(name, RPC % request)
        save(name + '-reply', session.dispatch(to_ele(request)).xml)
    for name in ['removed', 'stuck']:
        save(name, session.take_notification(timeout=30).notification_xml)
    try:
        session.dispatch(to_ele(f'<spin {FAN}><by>9000</by></spin>'))
    except RPCError as error:
        print(error.tag, error.app_tag, error.message)
