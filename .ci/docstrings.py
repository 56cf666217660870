"""For the site: turns the lines "name : meaning" of our docstrings into a list in Markdown."""

import re

import griffe


class ParametersAsLists(griffe.Extension):
    def on_instance(self, *, obj: griffe.Object, **others: object) -> None:
        if obj.docstring:
            text = re.sub(r"^(\w+)\n-{3,}\n", r"**\1**\n\n", obj.docstring.value, flags=re.M)
            text = re.sub(r"^(\w+(?:, \w+)*) : ", r"- `\1`: ", text, flags=re.M)
            obj.docstring.value = re.sub(r"^>>> (.+\n?)+", r"```\n\g<0>\n```\n", text, flags=re.M)
