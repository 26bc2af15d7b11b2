from pydcg.notations.features.transforms import legend as legend  # SHIM
