from pydcg.parsers.chart.automaton import borrowed as borrowed  # SHIM
