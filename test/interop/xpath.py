"""Evaluates XPaths with libxml2. Prints, for each, the leaves that a reply must hold besides the keys on their way."""
import json
import sys

from lxml import etree

document, expressions = json.load(sys.stdin)
tree = etree.ElementTree(etree.fromstring(document))


def leaves(expression):
    # lxml leaves the root node out of its results.
    found = [tree.getroot()] if tree.xpath(f"boolean(({expression})[not(..)])") else tree.xpath(expression)
    elements = [node.getparent() if isinstance(node, str) else node for node in found]
    selected = {leaf for element in elements for leaf in element.iter()}
    return [at for at, leaf in enumerate(tree.xpath("//*[not(*)]")) if leaf in selected]


json.dump([leaves(expression) for expression in expressions], sys.stdout)
