import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from chunkparse.parsers.teacher.pieces import Marks, Pieces, lay_out
from chunkparse.trees.tokens import offsets_of

MARKS = Marks(start=-1, stop=-2, pad=-3, unknown=-4, mask=-5)


@given(st.lists(st.integers(1, 40), min_size=1, max_size=4), st.integers(3, 20))
def test_each_piece_is_read_once_with_room_on_both_sides(lengths, window):
    ids = np.arange(sum(lengths))
    rows = lay_out(Pieces(ids, ids, np.arange(len(ids) + 1), offsets_of(lengths)), range(len(lengths)), MARKS, window)
    flat = rows.ids.ravel()
    assert rows.ids.shape[1] <= window and (rows.is_used == (rows.ids != MARKS.pad)).all()
    assert flat[rows.pieces].tolist() == ids.tolist()
    assert set(flat[rows.starts]) == {MARKS.start} and set(flat[rows.stops]) == {MARKS.stop}
    assert flat[rows.starts + 1].tolist() == offsets_of(lengths)[:-1].tolist()
    assert flat[rows.stops - 1].tolist() == (offsets_of(lengths)[1:] - 1).tolist()
    inner = np.setdiff1d(ids, np.append(offsets_of(lengths), offsets_of(lengths) - 1))
    if window >= 8:
        assert (flat[rows.pieces[inner] - 1] == inner - 1).all() and (flat[rows.pieces[inner] + 1] == inner + 1).all()
