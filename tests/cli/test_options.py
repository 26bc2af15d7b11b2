from pydcg.cli.options import TokenMode
from pydcg.tokens.tokenize import MODES


def test_the_command_line_offers_every_token_mode():
    assert tuple(TokenMode) == MODES
