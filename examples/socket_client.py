"""Feed a server guesses over TCP, with nothing but the standard library.

streamlat serve &
python examples/socket_client.py 127.0.0.1 7700
"""

import json
import socket
import sys
import time

# The recognizer first hears Sunday, and then thinks better of it.
GUESSES = ["am", "am Sonntag", "am Montag habe", "am Montag habe ich", "am Montag habe ich Zeit"]


def main(host: str = "127.0.0.1", port: str = "7700") -> None:
    with socket.create_connection((host, int(port))) as connection:
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

        def send(**message: str) -> None:
            connection.sendall(json.dumps(message).encode() + b"\n")

        send(type="start", id="example", now="2027-03-03T08:00")
        for guess in GUESSES:
            send(type="text", text=guess)
            time.sleep(0.1)
        send(type="end")

        # A program that sends for long should read meanwhile, in a thread or a task.
        for line in connection.makefile(encoding="utf-8"):
            reply = json.loads(line)
            print(f"{reply['type']:8}{reply.get('translation', reply.get('message'))}")
            if reply["type"] == "final":
                print(f"{'times':8}{[each.get('start') for each in reply['times']]}")
                break


if __name__ == "__main__":
    main(*sys.argv[1:])
