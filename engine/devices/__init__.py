"""Device models: each class is both a table's row and that device's equations.

Every module here is imported, so a new model needs its class and nothing else.
"""

from importlib import import_module
from pkgutil import walk_packages

for _module in walk_packages(__path__, f"{__name__}."):
    import_module(_module.name)
