"""Move's own `#[test]` functions: finding, running and pricing them. See docs/move-tests.md.

`suites.read` finds the tests of a build, `loading` puts that build on a chain, and `running` runs
tests there. Each step can be used without the later ones.
"""
