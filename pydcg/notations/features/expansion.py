from pydcg.notations.dcg.reader import expand as expand  # SHIM
