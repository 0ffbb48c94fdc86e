from chunkparse.text.debris.respelling import respelt
from chunkparse.text.tokeniser import tokenise
from tests.text.support import decoded


def test_stored_tokens_are_read_as_meant():
    tokens, _ = tokenise(decoded("It isnâ€™t <b>Zo&euml;</b>. The gov-\nernment knows", "A well-\nknown Ã", "© sign"))
    assert "|".join(respelt(tokens).words()) == "It|is|n’t||Zoë||.|The|government|knows|A|well|-|known|Ã|©|sign"
