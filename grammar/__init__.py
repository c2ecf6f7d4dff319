"""The grammar of the .prob language."""

import os

PATH = os.path.join(os.path.dirname(__file__), "prob.lark")
