"""Seeded damage to valid inputs, which reaches deeper into a parser than random bytes do."""

import random

EDGES = (b"\0", b"\1", b"\x7f", b"\x80", b"\xff", b"\xff\xff\xff\xff\x07", b"\6" * 40)


def mutations(samples, count, fragments=EDGES):
    """Strings or bytes, each a sample with up to three stretches cut, repeated or replaced."""
    rng = random.Random(0)
    for _ in range(count):
        data = rng.choice(samples)
        for _ in range(rng.randint(1, 3)):
            start = rng.randint(0, len(data))
            end = start + rng.choice((0, 1, 1, 1, 2, 8, len(data)))
            elsewhere = rng.randint(0, len(data))
            choices = data[:0], data[start:end] * 2, data[elsewhere:][:1], rng.choice(fragments)
            data = data[:start] + rng.choice(choices) + data[end:]
        yield data
