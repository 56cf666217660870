import os
import random
import struct
from pathlib import Path

requests = Path(os.environ["MALSBENCH_REQUESTS"]).open("wb", 0)  # noqa: SIM115
replies = Path(os.environ["MALSBENCH_REPLIES"]).open("rb")  # noqa: SIM115


def send(*numbers):
    requests.write(struct.pack(f"<{len(numbers)}d", *numbers))


def receive(count):
    return struct.unpack(f"<{count}d", replies.read(8 * count))


send(1)
dim, budget, seed = map(int, receive(3))
lower, upper, rng = receive(dim), receive(dim), random.Random(seed)
for _ in range(budget):
    send(1, *map(rng.uniform, lower, upper))
    receive(2)
