import os
import signal
import threading

import numpy as np
import pytest

import eipa


def dense_solve():
    model = eipa.Model()
    x = model.variables(120, start=1)
    model.subject_to(x[1:60] == np.sin(x[:59]))
    model.minimize((x**4 + x).sum())
    return model.solve(step="dense_qr").solved


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:.*multi-threaded:DeprecationWarning")
def test_a_child_forked_while_another_thread_is_in_blas_can_solve():
    stop = threading.Event()

    def work():
        while not stop.is_set():
            dense_solve()

    thread = threading.Thread(target=work)
    thread.start()
    try:
        for _ in range(40):
            if (child := os.fork()) == 0:
                try:
                    signal.alarm(60)
                    os._exit(not dense_solve())
                finally:
                    os._exit(2)
            assert os.waitpid(child, 0)[1] == 0
    finally:
        stop.set()
        thread.join()
