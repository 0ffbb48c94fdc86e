import numpy as np

from chunkparse.native.jit import kernel
from chunkparse.text.splitter.features import FEATURE_COUNT
from chunkparse.text.splitter.network import VALUES, says_end, shipped_network


@kernel
def decide(network, features, count):
    return says_end(network, features, count)


def test_the_vector_code_agrees_with_plain_arithmetic():
    network, random = shipped_network(), np.random.default_rng(0)
    assert len(network.rows) == FEATURE_COUNT * VALUES
    for count in random.integers(1, FEATURE_COUNT + 1, 200):
        features = random.integers(0, 6, FEATURE_COUNT).astype(np.uint8)
        hidden = network.rows[np.arange(count) * VALUES + features[:count]].sum(axis=0, dtype=np.int64)
        score = int(hidden.clip(min=0) @ network.output)
        assert decide(network._replace(threshold=score - 1), features, count)
        assert not decide(network._replace(threshold=score), features, count)
