"""Ends a run with a line that says what was skipped, and why."""

import collections


def pytest_unconfigure(config):
    terminal = config.pluginmanager.get_plugin("terminalreporter")
    files_by_reason = collections.defaultdict(list)
    for report in terminal.stats.get("skipped", ()) if terminal else ():
        _file, _line, message = report.longrepr
        reason = message.removeprefix("Skipped: ").partition("\n")[0]
        files_by_reason[reason].append(report.nodeid.partition("::")[0])
    if files_by_reason and not hasattr(config, "workerinput"):
        commonest_first = sorted(files_by_reason.items(), key=lambda pair: -len(pair[1]))
        parts = (f"{_tests_in(files)}, as {reason}" for reason, files in commonest_first)
        terminal.write_line(f"Skipped {'; '.join(parts)}.", yellow=True)


def _tests_in(files):
    count, others = len(files), len(set(files)) - 1
    commonest = max(files, key=files.count)
    return f"{count} in {commonest}" + (f" and {others} more" if others else "")
