from pydcg.results.parses import Conflict as Conflict  # SHIM
