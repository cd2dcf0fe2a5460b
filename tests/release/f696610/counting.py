"""The tests whose gas is in gas-snapshot.json."""


def test_raising(chain):
    counter = chain.publish("counter")
    counter.counter["raise"]("counter", by=5)
    assert counter.counter.value(counter.address) == 5


def test_paying(chain):
    chain.fund("ace", 10**9)
    assert chain.submit("ace", "0x1::aptos_account::transfer", "0xb0b", 1).success
