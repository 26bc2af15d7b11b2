from pydcg.terms.unify import fill as fill  # SHIM
from pydcg.terms.unify import is_small as is_small  # SHIM
from pydcg.terms.unify import match as match  # SHIM
