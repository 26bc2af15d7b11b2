"""What a module declares of its meta-predicates."""

import os

from pydcg.notations.dcg.imports import ImportedFrom
from pydcg.notations.dcg.meta_predicates import exported_modes


def test_an_edited_module_is_read_again(files):
    for time, mode in enumerate([0, 2]):
        path = files(m=f":- module(m, [run/1]).\n:- meta_predicate run({mode}).\n")
        os.utime(path, (time, time))
        assert exported_modes(ImportedFrom(path, ("run", 1))) == (mode,)
