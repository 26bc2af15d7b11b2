from pydcg.parsers.chart.termination import Bound

Allowance = Bound  # SHIM
