"""gunicorn's settings. `serve` adds the address and the number of processes."""

worker_class = "gthread"
threads = 6
preload_app = True
timeout = 120
graceful_timeout = 5
loglevel = "warning"
control_socket_disable = True
