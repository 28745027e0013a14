"""Clients that try a server's limits, and give the errors that came back."""

import contextlib
import json
import socket
import threading
import time

from _limit_inputs import line, words


def errors_on(connection):
    replies = [json.loads(reply) for reply in connection.makefile("rb")]
    errors = [reply["message"] for reply in replies if reply["type"] == "error"]
    return "\n".join(errors) or ("" if replies else "there was no reply")


def exchange(port, lines):
    with socket.create_connection(("127.0.0.1", port)) as connection:

        def send():
            with contextlib.suppress(OSError):
                for text in lines:
                    connection.sendall(text.encode())
                connection.shutdown(socket.SHUT_WR)

        threading.Thread(target=send).start()
        return errors_on(connection)


def crowd(port, size):
    """All but the last connection are in the middle of an utterance."""
    with contextlib.ExitStack() as others:
        for _ in range(size - 1):
            other = others.enter_context(socket.create_connection(("127.0.0.1", port)))
            other.sendall(line(partial=words(5)).encode())
            other.recv(1)
        return exchange(port, [line(text="ja")])


def late(seconds, *lines):
    time.sleep(seconds)
    yield from lines


def tokened(size):
    return late(size, line(type="auth", token="key"), line(text="ja"))
