"""PJ's lab 1, as a solution that was handed in as a folder."""

import re
import sys

KINDS: dict[str, str] = {
    "=": "OP_PRIDRUZI", "+": "OP_PLUS", "-": "OP_MINUS", "*": "OP_PUTA", "/": "OP_DIJELI",
    "(": "L_ZAGRADA", ")": "D_ZAGRADA", "za": "KR_ZA", "od": "KR_OD", "do": "KR_DO", "az": "KR_AZ",
}

for number, line in enumerate(sys.stdin, 1):
    code: str = line.split("//")[0]
    for text in re.findall(r"za|od|do|az|[A-Za-z][A-Za-z0-9]*|[0-9]+|\S", code):
        print(KINDS.get(text, "BROJ" if text.isdigit() else "IDN"), number, text)
