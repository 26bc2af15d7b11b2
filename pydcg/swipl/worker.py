from pydcg.swipl.process import SHARED as SHARED  # SHIM
