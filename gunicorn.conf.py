"""Settings that `gunicorn app:server` picks up from this folder."""

import os

# With one thread, a worker would hang on the idle connections that browsers open ahead of need.
threads = 4
# Open connections would hold up a restart for the default 30 s. Runs lose nothing: they start again.
graceful_timeout = 3
# Nothing here uses the control socket, and servers of one user would contend for its path.
control_socket_disable = True

for _variable in ("OPENBLAS_NUM_THREADS", "OMP_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ.setdefault(_variable, "1")  # small matrices run fastest on one thread
