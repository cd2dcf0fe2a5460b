"""Each test sees what its own fixtures made, and nothing else."""

import pytest


def passes(project, count, *options, **files):
    project.makepyfile(**files)
    project.runpytest(*options).assert_outcomes(passed=count)


def test_state_time_version_and_names_are_rolled_back(project):
    test = """
        import pytest
        from move_emu import Chain
        from paying import pay

        @pytest.mark.parametrize("turn", range(3))
        def test(chain, turn):
            new = Chain()
            assert (chain.time, chain.version) == (new.time, new.version)
            assert chain.address("bee") == new.address("bee")
            assert list(chain.state.items()) == list(new.state.items())
            pay(chain)
            chain.advance(5)
            chain.impersonate("0xb0b", "bee")
    """
    passes(project, 3, test_it=test)


def test_a_test_that_fails_is_rolled_back(project):
    project.makepyfile("""
        def test_first(chain):
            chain.fund("ace", 1)
            raise RuntimeError
        def test_second(chain):
            assert chain.balance("ace") == 0
    """)
    project.runpytest().assert_outcomes(failed=1, passed=1)


FIXTURES = """
    import pytest

    made = []

    def giving(name, scope):
        @pytest.fixture(name=name, scope=scope)
        def fixture(chain):
            made.append(name)
            chain.fund(name, 1)
            return chain.balance("wide") + chain.balance("other")
        return fixture

    a, b = giving("wide", "session"), giving("other", "session")
    c, d = giving("narrow", "module"), giving("own", "function")

    def holders(chain):
        return {n: b for n in ("wide", "other", "narrow", "own") if (b := chain.balance(n))}
"""


def test_fixtures_of_any_scope_show_only_to_the_tests_that_ask(project):
    project.makeconftest(FIXTURES)
    test = """
        from conftest import holders

        def test_1(chain, narrow): assert holders(chain) == {"narrow": 1}
        def test_2(chain, narrow, wide): assert holders(chain) == {"narrow": 1, "wide": 1}
        def test_3(chain, own, wide): assert holders(chain) == {"own": 1, "wide": 1}
        def test_4(chain): assert holders(chain) == {}
        def test_5(wide, other): assert (wide, other) == (1, 2)
        def test_6(other, wide): assert (wide, other) == (2, 1)
    """
    passes(project, 12, test_a=test, test_b=test)


def test_a_fixture_is_set_up_once_for_tests_that_share_it(project):
    project.makeconftest(FIXTURES)
    test = """
        from conftest import made

        def test_1(chain, wide): pass
        def test_2(tmp_path, wide, chain, own): pass
        def test_unrelated(): pass
        def test_3(wide, own): assert made == ["wide", "own", "own"]
    """
    passes(project, 4, test_it=test)


@pytest.mark.parametrize("argument", ["", "chain"])
def test_fixtures_asked_for_at_run_time_are_rolled_back(project, argument):
    project.makeconftest(FIXTURES)
    test = f"""
        import pytest
        from conftest import holders

        @pytest.mark.parametrize("name", ["wide", "wide", "narrow", "own", "wide"])
        def test(request, name, {argument}):
            chain = request.getfixturevalue("chain")
            chain.fund("other", 7)
            request.getfixturevalue(name)
            assert holders(chain) == {{name: 1, "other": 7}}
    """
    passes(project, 5, test_it=test)


def test_teardown_sees_what_the_test_did(project):
    test = """
        import pytest

        @pytest.fixture
        def audited(chain):
            yield
            assert chain.balance("ace") == 3

        def test(chain, audited):
            chain.fund("ace", 3)
    """
    passes(project, 1, test_it=test)


def test_reverting_to_before_a_fixture_does_not_spoil_later_tests(project):
    test = """
        import pytest

        @pytest.fixture(scope="module")
        def early(chain):
            snapshot = chain.snapshot()
            chain.fund("ace", 3)
            return snapshot

        @pytest.mark.parametrize("turn", range(2))
        def test(chain, early, turn):
            assert chain.balance("ace") == 3
            chain.revert(early)
    """
    passes(project, 2, test_it=test)


def test_each_hypothesis_example_is_rolled_back(project):
    test = """
        import pytest
        from hypothesis import example, given, settings, strategies as st

        @pytest.fixture(scope="module")
        def rich(chain):
            return chain.fund("ace", 100)

        @settings(derandomize=True, deadline=None, max_examples=10)
        @given(amount=st.integers(1, 10**6))
        @example(amount=5)
        def test_function(chain, rich, amount):
            chain.fund(rich, amount)
            assert chain.balance(rich) == 100 + amount

        class TestClass:
            @pytest.mark.parametrize("name", ["ace", "bee"])
            @settings(derandomize=True, deadline=None, max_examples=10)
            @given(amount=st.integers(1, 10**6))
            def test_method(self, chain, name, amount):
                chain.fund(name, amount)
                assert chain.balance(name) == amount
    """
    passes(project, 3, test_it=test)


def test_options_can_be_overridden_in_one_file(project):
    plain = "def test(chain): assert chain.network.name == 'aptos-1.50'"
    older = """
        import pytest

        @pytest.fixture(scope="session", params=["aptos-1.4", "aptos-1.2"])
        def move_options(move_options, request):
            return move_options | {"network": request.param}

        def test(chain, move_options, market):
            assert chain.network.name == move_options["network"]
            assert market.chain is chain
    """
    passes(project, 4, test_a=plain, test_b=older, test_c=plain)
