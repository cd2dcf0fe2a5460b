import pytest
from compiled import npm_code

TESTS = """
import mapped, pytest
from compiled import PACKAGES, npm_code

@pytest.fixture(scope="session")
def move_options():
    return {"code": [npm_code(), PACKAGES / "counter"], "addresses": mapped.ADDRESSES}

@pytest.mark.parametrize("by", [1, 2, 101])
def test_raising(chain, by):
    chain.fund("ace", 10**9)
    chain.submit("ace", "counter::counter::raise", by)
"""


@pytest.mark.parametrize("workers", [[], ["-n2"]])
def test_coverage_is_of_all_the_tests(project, workers, request, monkeypatch):
    npm_code()
    monkeypatch.setenv("PYTHONPATH", str(request.config.rootpath / "tests/support"), prepend=":")
    project.makepyfile(TESTS)
    result = project.runpytest("--move-coverage", "--move-lcov=out.info", *workers)
    result.assert_outcomes(passed=3)
    result.stdout.fnmatch_lines(["*counter.move  8/9  88%  3/4  75%*", "Wrote *out.info."])
    written = (project.path / "out.info").read_text().split()
    assert {"FNDA:3,counter::raise", "DA:20,3", "DA:21,2"} <= set(written)


def test_a_path_that_cannot_be_written_is_refused_at_once(project):
    result = project.runpytest("--move-lcov=missing/out.info")
    assert result.ret == pytest.ExitCode.USAGE_ERROR
    result.stderr.fnmatch_lines(["*cannot write it*"])


def test_a_run_with_no_package_says_so(project):
    project.makepyfile("def test_it(chain): pass")
    project.runpytest("--move-coverage").stdout.fnmatch_lines(["No compiled package*"])
