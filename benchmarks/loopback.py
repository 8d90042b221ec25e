"""A genrbi server on loopback, and a small, bounded load generator for it."""

import collections
import contextlib
import itertools
import selectors
import socket
import subprocess
import sys
import time

HOST = "127.0.0.1"


@contextlib.contextmanager
def server(database, *options, program=("-m", "genrbi")):
    """Yields the port and the process."""
    with socket.socket() as probe:
        probe.bind((HOST, 0))
        port = probe.getsockname()[1]
    command = [sys.executable, *program, "serve", "--database", str(database), "--port", str(port), *options]
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    try:
        for _ in range(6000):  # A first start compiles the kernels.
            if process.poll() is not None:
                raise SystemExit("The server did not start.")
            with contextlib.suppress(OSError), socket.create_connection((HOST, port)):
                break
            time.sleep(0.1)
        yield port, process
    finally:
        process.terminate()
        process.wait()


def load(port, paths, connections, seconds, on_body=None):
    """Keep each connection busy with GETs for a fixed time: the count of each status, and every latency."""
    requests = itertools.cycle([f"GET {path} HTTP/1.1\r\nHost: {HOST}\r\n\r\n".encode() for path in paths])
    statuses, latencies = collections.Counter(), []
    with selectors.DefaultSelector() as selector, contextlib.ExitStack() as sockets:
        for _ in range(connections):
            connection = sockets.enter_context(socket.create_connection((HOST, port)))
            connection.sendall(next(requests))
            selector.register(connection, selectors.EVENT_READ, [b"", time.perf_counter()])
        end = time.perf_counter() + seconds
        while selector.get_map():
            ready = selector.select(30)
            if not ready:
                raise TimeoutError("The server stopped answering.")
            for key, _ in ready:
                state, data = key.data, key.fileobj.recv(65536)
                if not data:
                    raise ConnectionError("The server closed a connection.")
                state[0] += data
                head, found, body = state[0].partition(b"\r\n\r\n")
                if not found or len(body) < int(head.partition(b"content-length: ")[2].partition(b"\r")[0]):
                    continue
                now = time.perf_counter()
                statuses[int(head[9:12])] += 1
                latencies.append(now - state[1])
                if on_body:
                    on_body(body)
                state[:] = b"", now
                if now < end:
                    key.fileobj.sendall(next(requests))
                else:
                    selector.unregister(key.fileobj)
    return statuses, latencies
