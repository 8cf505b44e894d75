import threading
from concurrent.futures import ThreadPoolExecutor

import matplotlib

from mtinv.plot import _style


def test_a_thread_that_ends_first_does_not_take_the_style_from_another():
    first_began, second_began, first_ended = (threading.Event() for _ in range(3))

    @_style.styled
    def first():
        first_began.set()
        second_began.wait(0.2)  # in vain, if they take turns
        return _style.new_figure(1, 1)

    @_style.styled
    def second():
        second_began.set()
        first_ended.wait()
        figure = _style.new_figure(1, 1)
        figure.text(0, 0, "name")
        return figure

    before = matplotlib.rcParams["font.size"]
    with ThreadPoolExecutor(2) as pool:
        pool.submit(first).add_done_callback(lambda _: first_ended.set())
        first_began.wait()
        figure = pool.submit(second).result()
    assert figure.texts[0].get_fontsize() == 9
    assert matplotlib.rcParams["font.size"] == before
